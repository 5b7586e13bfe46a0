"""Timing a whole process, start-up included."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).parent.parent
LQDBOUNDS = (sys.executable, "-m", "lqdbounds")
Rows = Iterator[tuple[str, str]]


class Measured(NamedTuple):
    seconds: float
    megabytes: float
    """The peak resident memory of the largest single process."""
    output: str

    @property
    def json(self) -> Any:
        return json.loads(self.output)

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:.0f} MB"

    def beside(self, other: "Measured") -> str:
        return f"{self}; {self.seconds / other.seconds:.2f} times as long"


def _once(*command: object) -> Measured:
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    with tempfile.TemporaryFile("w+") as output:
        began = time.perf_counter()
        child = subprocess.Popen(list(map(str, command)), stdout=output, cwd=ROOT, env=environment)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - began
        child.returncode = status
        if status:
            sys.exit(f"failed: {command}")
        output.seek(0)
        unit = 1 if sys.platform == "darwin" else 1024
        return Measured(seconds, usage.ru_maxrss * unit / 1e6, output.read())


def median(runs: list[Measured]) -> Measured:
    """The run of median time."""
    return sorted(runs)[len(runs) // 2]


def process(*command: object, runs: int = 1) -> Measured:
    return median([_once(*command) for _ in range(runs)])


def lqdbounds(*arguments: object, runs: int = 1) -> Measured:
    return process(*LQDBOUNDS, *arguments, runs=runs)
