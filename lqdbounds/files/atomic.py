"""Writing a set of files so that a reader finds all the old ones or all the new ones."""

import os
import signal
import sys
import tempfile
import threading
import uuid
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from lqdbounds.errors import CheckError, InputError

if sys.platform != "win32":
    import fcntl

Files = Mapping[Path, str | bytes]


def check_folder(folder: Path) -> None:
    """Refuse, before a job starts, a folder that could not take its results. Creates nothing."""
    try:
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise InputError(f"{folder}: cannot be written to: {error.strerror}") from None


def check_file(path: Path, spare: Path | None = None) -> None:
    """Like `check_folder`, for one file, which must not be the input file `spare`."""
    check_folder(path.parent)
    _refuse_special(path)
    if spare is not None and path.resolve() == spare.resolve():
        raise InputError(f"{path}: the output would replace the input")


def write_files(files: Files) -> None:
    """Write every file beside its target first, then rename them all with interrupts held back."""
    staged: dict[Path, Path] = {}
    try:
        for path, content in files.items():
            _refuse_special(path)
            target = path.resolve()
            target.parent.mkdir(parents=True, exist_ok=True)
            temporary = target.with_name(f".lqdbounds-{uuid.uuid4().hex}.tmp")
            staged[temporary] = target
            with temporary.open("xb") as file:
                file.write(
                    content.encode(errors="replace") if isinstance(content, str) else content
                )
                file.flush()
                os.fsync(file.fileno())
        with _locked({target.parent for target in staged.values()}), _uninterrupted():
            for temporary, path in staged.items():
                temporary.replace(path)
    except OSError as error:
        raise CheckError(f"{path}: cannot be written: {error.strerror}") from None
    finally:
        with _uninterrupted():
            for temporary in staged:
                with suppress(OSError):
                    temporary.unlink()


def _refuse_special(path: Path) -> None:
    if os.path.exists(path) and not os.path.isfile(path):
        raise InputError(f"{path}: cannot be written: it is a folder or a device")


@contextmanager
def _locked(folders: set[Path]) -> Iterator[None]:
    """Keep two runs from interleaving their renames, where the system can lock a folder."""
    with ExitStack() as stack:
        if sys.platform != "win32":
            for folder in sorted(folders):
                with suppress(OSError):
                    descriptor = os.open(folder, os.O_RDONLY)
                    stack.callback(os.close, descriptor)
                    fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Deliver Ctrl-C and SIGTERM only after the block."""
    caught: list[int] = []
    with ExitStack() as stack:
        stack.callback(lambda: signal.raise_signal(caught[0]) if caught else None)
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                if signal.getsignal(number) is not None:
                    earlier = signal.signal(number, lambda number, _: caught.append(number))
                    stack.callback(signal.signal, number, earlier)
        yield
