"""From the value of --policy to a policy. A user's file or module is run as Python code."""

import importlib
import importlib.util
import sys
import traceback
from pathlib import Path
from types import ModuleType

from lqdbounds.choices import Ties
from lqdbounds.errors import InputError, excerpt, located
from lqdbounds.policies.protocol import Policy
from lqdbounds.policies.shipped import LQD, CompleteSharing, DynamicThresholds

SHIPPED = ("lqd", "complete-sharing", "dynamic-thresholds")


def load_policy(name: str, ties: Ties = Ties.OLDEST, alpha: str | None = None) -> Policy:
    """A shipped policy, or the class or object that `module:name` or `file.py:name` names."""
    if name == "lqd":
        return LQD(ties)
    if name == "complete-sharing":
        return CompleteSharing()
    if name == "dynamic-thresholds":
        return DynamicThresholds(1 if alpha is None else alpha)
    source, _, attribute = name.rpartition(":")
    if not source or not attribute:
        raise InputError(
            f"the policy must be {', '.join(SHIPPED)}, module:name or file.py:name, "
            f"not {excerpt(name)}"
        )
    with located(source):
        try:
            found = getattr(_module(source), attribute, None)
            policy = found() if isinstance(found, type) else found
        except InputError:
            raise
        except Exception as error:
            raise InputError(f"cannot be loaded: {describe_failure(error)}") from None
        if found is None:
            raise InputError(f"there is nothing named {excerpt(attribute)}")
        if not isinstance(policy, Policy):
            raise InputError(
                f"{excerpt(attribute)} is no policy: it needs `push_out` and a method `keep(view)`"
            )
    return policy


def describe_failure(error: Exception) -> str:
    """An exception of a user's code in one line, with the first place in that code."""
    package = str(Path(__file__).parents[1])
    frames = traceback.extract_tb(error.__traceback__)
    own = (f for f in frames if not f.filename.startswith((package, "<", sys.base_prefix)))
    frame = next(own, None)
    place = f" ({Path(frame.filename).name}, line {frame.lineno})" if frame else ""
    return f"{type(error).__name__}: {error}{place}"


def _module(source: str) -> ModuleType:
    """The working folder, or the file's own, is searched last, so it hides no installed package."""
    if not source.endswith(".py"):
        sys.path.append(str(Path.cwd()))
        return importlib.import_module(source)
    path = Path(source)
    spec = importlib.util.spec_from_file_location(f"lqdbounds_policy_{path.stem}", path)
    if spec is None or spec.loader is None or not path.is_file():
        raise InputError("there is no such file")
    sys.path.append(str(path.resolve().parent))
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
