"""Stopping on a signal by unwinding, which ends solvers and removes temporary files."""

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Timer
from typing import Any


class Stopped(SystemExit):
    """Its exit status is 128 plus the signal's number."""


@contextmanager
def unwinding_on(*numbers: int) -> Iterator[None]:
    """Leave the block with Stopped on one of these signals. A second signal does not cut in.

    Python discards an exception that is raised in a finaliser or a C callback, and numba's compiler
    runs many of those. The signal is then sent again.
    """
    received: list[int] = []
    handlers, hook = {number: signal.getsignal(number) for number in numbers}, sys.unraisablehook

    def install(handler: Any) -> None:
        for number in numbers:
            signal.signal(number, handler)

    def stop(number: int, _: object) -> None:
        install(signal.SIG_IGN)
        received.append(number)
        raise Stopped(128 + number)

    def resend(lost: Any) -> None:
        if isinstance(lost.exc_value, Stopped):
            Timer(0.05, os.kill, (os.getpid(), received[0])).start()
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
