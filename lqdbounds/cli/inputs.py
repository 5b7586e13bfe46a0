"""From a command's arguments to the config, trace or policies that they name."""

import sys
from collections.abc import Collection
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING

from lqdbounds.cli.reading import Reading
from lqdbounds.core import limits
from lqdbounds.core.choices import Ties
from lqdbounds.core.errors import InputError, located
from lqdbounds.core.warn import unused
from lqdbounds.files.kinds import COMPRESSED_SUFFIXES, CONFIG_SUFFIXES, TRACE_SUFFIXES, is_traffic

if TYPE_CHECKING:
    from lqdbounds.files.config import Config
    from lqdbounds.model.policies.interface import NamedPolicy
    from lqdbounds.model.trace import Trace


def check_packet_size(instance: "Config | Trace", packet_size: str | None) -> None:
    read = getattr(instance, "reading", None)
    if not (read and (read.slot_seconds or read.has_bytes)):
        unused("without times or bytes", packet_size=packet_size)


def config(
    path: Path | None,
    k: int | None,
    buffer: int | None,
    ports: int | None,
    cycles: int | None = None,
) -> tuple["Config", str]:
    """The config that a file or --k describes, with the options laid over it, and its name."""
    from lqdbounds.files.config import load_config, make_config

    if (path is None) == (k is None) or (path is None and buffer is None):
        raise InputError("give either a config file, or --k with --buffer")
    if path and path.suffix.lower() in TRACE_SUFFIXES:
        raise InputError(f"{path}: this command takes a YAML config, not a trace")
    given = {"k": k, "buffer": buffer, "ports": ports, "cycles": cycles}
    given = {key: value for key, value in given.items() if value is not None}
    stored = None if path is None else load_config(path)
    with located("the command line"):
        found = make_config(given) if stored is None else stored.model_copy(update=given)
    name = f"phi-{k}-{buffer}" if path is None else path.stem
    return found, name if ports is None else f"{name}-ports-{ports}"


def config_or_trace(
    path: Path | None,
    k: int | None,
    buffer: int | None,
    ports: int | None,
    cycles: int | None,
    options: Reading,
) -> tuple["Config | Trace", int | None, str]:
    """The input, the buffer size if that is a trace, and a name."""
    reading = options.given()
    piped_trace = path and reading and not path.is_file() and path.suffix not in CONFIG_SUFFIXES
    if path is None or not (piped_trace or is_traffic(path)):
        unused("on a schedule", **{key: reading[key] for key in reading if key != "packet_size"})
        found, name = config(path, k, buffer, ports, cycles)
        return found, None, name
    trace, name = traffic(
        path, k, ports, cycles, options
    )  # first, so that a bad file is called that
    if buffer is None:
        raise InputError(f"{path}: a trace needs --buffer")
    return trace, limits.whole("--buffer", buffer, 1, limits.BUFFER), name


def traffic(
    path: Path, k: int | None, ports: int | None, cycles: int | None, options: Reading
) -> tuple["Trace", str]:
    """The trace of a traffic file or a workload, and a name."""
    from lqdbounds.files.traffic.reader import load_trace

    if k is not None or cycles is not None:
        raise InputError(f"{path}: --k and --cycles are for schedules, not for a trace")
    trace = load_trace(path, ports=ports, **options.given())
    if path == Path("-"):
        return trace, "input"
    return trace, (Path(path.stem) if path.suffix in COMPRESSED_SUFFIXES else path).stem


def policies(
    names: Collection[str], ties: Ties | None, alpha: str | None, guard: str | None = None
) -> list["NamedPolicy"]:
    """The policies that --policy names, with --ties, --alpha and --guard applied."""
    from lqdbounds.files.policy_code import load_policy

    if alpha is not None and "dynamic-thresholds" not in names:
        raise InputError("--alpha goes with --policy dynamic-thresholds")
    if "lqd" not in names:
        unused("without --policy lqd", ties=ties)
    with redirect_stdout(sys.stderr):  # a user's policy may print
        loaded = [load_policy(name, ties, alpha) for name in dict.fromkeys(names)]
    if guard is None:
        return loaded
    if not names:
        raise InputError("--guard goes with --policy")
    from lqdbounds.jobs.guarded import Guarded
    from lqdbounds.jobs.inputs import named_policy

    return [named_policy(Guarded(each, guard)) for each in loaded]
