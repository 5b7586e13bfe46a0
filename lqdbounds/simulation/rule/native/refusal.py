"""The two ways in which the compiler declines: when it compiles, and when the code runs."""

import re
from pathlib import Path

from numba.core.errors import TypingError

PACKAGE = Path(__file__).resolve().parents[3]
GENERAL_ADVICE = (
    "write it with numbers, arrays, loops and the functions that docs/reference.md lists"
)


class Unsure(Exception):
    """Machine code raises this where Python's value might be another."""


def refusal(advice: str, file: str = "", line: int = 0) -> Exception:
    """An error that says what to write instead. The marks let us find it in numba's long report."""
    place = f'File "{file}", line {line}' if file else ""
    error: Exception = TypingError(f"«{advice}»{place}")
    return error


def explained(error: Exception, file: str, line: int) -> str:
    """The user's line and our advice, from numba's report. `file` and `line` are the method's."""
    text = re.sub(r"\x1b\[\d*m", "", str(error))
    for other_file, other_line in re.findall(r'File "(.+?)", line (\d+)', text):
        is_ours = Path(other_file).resolve().is_relative_to(PACKAGE)
        if not is_ours and "site-packages" not in other_file:
            file = other_file
            line = other_line
            break
    if marked := re.search("«(.+?)»", text, re.DOTALL):
        advice = " ".join(marked[1].split())
    elif "Unknown attribute" in text:  # only a list's own methods are left to numba
        advice = "keep state in arrays that `start` assigns to self, and not in a list"
    elif "re-entrant" in text or "recursi" in text:
        advice = "write a loop in the place of recursion"
    elif "unify" in text:
        advice = "give a variable, and a function's answer, one type in all branches"
    else:
        advice = GENERAL_ADVICE
    return f"{Path(file).name}, line {line} cannot be compiled: {advice}"
