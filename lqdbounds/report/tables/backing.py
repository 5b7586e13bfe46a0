"""What backs each of our upper bounds, in the words that every table uses."""

from collections.abc import Iterable

WHOLE = "for LQD with whole packets and any ties"
THEOREMS = {
    "C": "Theorem C gives B/θ + K for a policy that is a profile",
    "E": "Theorem E gives B/θ + K for a guarded policy, and assumes nothing of its code",
    "F": f"Theorem F gives ρ_N on N ports, {WHOLE}",
    "G": f"Theorem G gives 1.574, or 1.56 + 0.15/(⌈B/N⌉ − 1) if that is less, {WHOLE}",
}


def backing(theorems: Iterable[str | None]) -> list[str]:
    """A note for each of the theorems with these letters."""
    return [
        f"Our {THEOREMS[letter]}; exact, and then rounded up. Coq has checked it. It is not "
        "peer-reviewed."
        for letter in sorted(set(filter(None, theorems)))
    ]
