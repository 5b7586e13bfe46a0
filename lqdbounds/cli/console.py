"""Messages and progress, on standard error."""

import logging
import sys
import textwrap
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress

from lqdbounds.core.progress import Progress, log
from lqdbounds.report.escape import plain

BAR_DELAY = 2
"""Seconds before the bar appears, so that a quick job shows none."""
BAR_PAUSE = 0.2
LOG_PAUSE = 10
"""Seconds between two updates of a terminal's bar, and before the first line of a log."""
LONGEST_LOG_PAUSE = 600
"""A log's pauses double up to this, so that a job of days writes few lines."""


def say(message: str) -> None:
    """In a terminal a message is broken between words. Elsewhere it is one line, for scripts."""
    text = plain(message)
    with suppress(OSError):  # the terminal may have closed
        if sys.stderr.isatty():
            from tqdm import tqdm

            lines = textwrap.fill(text, 80, break_long_words=False, break_on_hyphens=False)
            tqdm.write(lines, file=sys.stderr)  # above the bar, if there is one
        else:
            print(text, file=sys.stderr, flush=True)


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


def show_messages() -> None:
    """Print the library's notices, and each of its warnings once and in words."""
    seen: set[str] = set()

    def show(message: object, *_: object, **__: object) -> None:
        if str(message) not in seen:
            seen.add(str(message))
            say(f"warning: {message}")

    warnings.showwarning = show
    log.handlers = [_Notices()]
    log.propagate = False
    log.setLevel(logging.INFO)


class _Job:
    """What a job has last reported. A thread shows it, so the clock runs in a silent job too."""

    def __init__(self) -> None:
        self.share = 0.0
        self.status = ""
        self.done = threading.Event()

    def report(self, share: float, status: str) -> None:
        self.share = min(share, 1)
        self.status = status

    def draw_bar(self) -> None:
        if self.done.wait(BAR_DELAY):
            return
        from tqdm import tqdm

        layout = "{percentage:3.0f}%|{bar:20}| {elapsed}<{remaining} {desc}"
        with tqdm(total=1, bar_format=layout, smoothing=0, leave=False) as bar:
            bar.start_t -= BAR_DELAY
            while True:
                bar.n = self.share
                bar.set_description_str(plain(self.status))
                if self.done.wait(BAR_PAUSE):
                    return

    def write_lines(self) -> None:
        began = time.monotonic()
        pause = LOG_PAUSE
        while not self.done.wait(pause):
            line = f"{self.share:.0%} done after {time.monotonic() - began:.0f} s"
            say(f"{line}: {self.status}" if self.status else line)
            pause = min(2 * pause, LONGEST_LOG_PAUSE)


@contextmanager
def working() -> Iterator[Progress]:
    """Show a job's progress: as a bar in a terminal, and elsewhere as a plain line now and then.

    What a user's policy prints goes to standard error.
    """
    job = _Job()
    show = job.draw_bar if sys.stderr.isatty() else job.write_lines
    thread = threading.Thread(target=show, daemon=True)
    thread.start()
    try:
        with redirect_stdout(sys.stderr):
            yield job.report
    finally:
        job.done.set()
        thread.join()
