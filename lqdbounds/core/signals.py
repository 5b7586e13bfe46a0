"""Stopping on a signal by unwinding, which ends solvers and removes temporary files."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

STOPPING = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]
"""Ctrl-C, `kill`, and a terminal that closes."""


def signal_main_thread(number: int) -> None:
    """Run this process's handler of a signal. On Windows, `os.kill` would skip it."""
    if sys.platform == "win32":
        signal.raise_signal(number)
    else:
        signal.pthread_kill(threading.main_thread().ident or 0, number)


class Stopped(SystemExit):
    """Its exit status is 128 plus the signal's number."""


@contextmanager
def unwinding_on(*numbers: int) -> Iterator[None]:
    """Leave the block with Stopped on one of these signals. A second signal does not cut in.

    Python discards an exception that is raised in a finaliser or a C callback, and numba's compiler
    runs many of those. The signal is then sent again.
    """
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) is signal.SIG_IGN:
        numbers = tuple(set(numbers) - {signal.SIGHUP})  # under `nohup`, carry on
    received: list[int] = []
    handlers = {number: signal.getsignal(number) for number in numbers}
    hook = sys.unraisablehook

    def install(handler: Any) -> None:
        for number in numbers:
            signal.signal(number, handler)

    def stop(number: int, _: object) -> None:
        install(signal.SIG_IGN)
        received.append(number)
        raise Stopped(128 + number)

    def resend(lost: Any) -> None:
        if isinstance(lost.exc_value, Stopped):
            threading.Timer(0.05, signal_main_thread, received[:1]).start()
            install(stop)
        elif not received:
            hook(lost)

    try:
        sys.unraisablehook = resend
        install(stop)
        yield
    finally:
        if received:  # whatever else the interrupted code has raised since
            install(signal.SIG_IGN)
            raise Stopped(128 + received[0]) from None
        sys.unraisablehook = hook
        for number, handler in handlers.items():
            signal.signal(number, handler)
