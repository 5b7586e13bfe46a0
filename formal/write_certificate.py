"""Write Certificate.v: the stored certificate of Theorem G, as data for Replay.v."""

import json
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent
STORED = HERE.parent / "results" / "certificates" / "upper.json"
HEAD = """\
(** results/certificates/upper.json, from write_certificate.py. Replay.v says what it means. *)
Require Import List.
From LQD Require Import Replay.
Import ListNotations.
"""
TAIL = """\
(** The tactic leaves the computation to the kernel, which makes it at Qed. *)
Lemma replayed : refutes rounds = true.
Proof. vm_cast_no_check (eq_refl true). Qed.
"""


def step(given: dict[str, Any]) -> str:
    """Coq takes each row by its distance from the one before."""
    of = {"end": [], "dip": given["of"]}.get(given["kind"], [given["of"]])
    kind = " ".join([given["kind"].capitalize(), *map(str, of)])
    takes = []
    following = 0
    for row, weight in zip(given["rows"], given["weights"], strict=True):
        takes.append(f"(Take {row - following} {weight}")
        following = row + 1
    return f"Step ({kind}) {given['scale']} {''.join(takes)} Done{')' * len(takes)}"


def certificate() -> str:
    rounds = json.loads(STORED.read_text())["rounds"]
    names = [f"round_{number}" for number in range(1, len(rounds) + 1)]
    parts = [HEAD]
    for name, steps in zip(names, rounds, strict=True):
        parts.append(f"Definition {name} := [\n" + ";\n".join(map(step, steps)) + "].\n")
    parts.append(f"Definition rounds := [{'; '.join(names)}].\n")
    parts.append(TAIL)
    return "\n".join(parts)


if __name__ == "__main__":
    (HERE / "Certificate.v").write_text(certificate())
