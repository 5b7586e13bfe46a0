"""Messages and progress, on standard error."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from lqdbounds.progress import Progress
from lqdbounds.report.escape import plain

LONG_JOB = 5
"""Seconds from which a job is announced."""


def say(message: str) -> None:
    print(plain(message), file=sys.stderr, flush=True)


def announce(seconds: float) -> None:
    """Say roughly how long a long job will take."""
    for unit, size in (("days", 86400), ("hours", 3600), ("minutes", 60), ("seconds", 1)):
        if seconds >= max(2 * size, LONG_JOB):
            say(f"This will take roughly {float(f'{seconds / size:.2g}'):.0f} {unit}.")
            return


@contextmanager
def progress_bar(seconds: float = 0) -> Iterator[Progress]:
    """Announce a job of about `seconds`, and show a bar once it has run for two."""
    from tqdm import tqdm

    announce(seconds)
    pause = 0.2 if sys.stderr.isatty() else 10
    layout = "{percentage:3.0f}%|{bar:20}| {elapsed}<{remaining} {desc}"
    with tqdm(
        total=1, bar_format=layout, delay=2, mininterval=pause, miniters=0, smoothing=0, leave=False
    ) as bar:

        def report(share: float, status: str) -> None:
            bar.set_description_str(plain(status), refresh=False)
            bar.update(min(share, 1) - bar.n)

        yield report
