"""From the value of --policy to a policy. A user's file or module is run as Python code."""

import ast
import importlib
import importlib.util
import inspect
import re
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

from lqdbounds.core.choices import Ties
from lqdbounds.core.errors import InputError, describe_failure, excerpt, located
from lqdbounds.core.signals import Stopped
from lqdbounds.model.policies.copies import Original
from lqdbounds.model.policies.interface import NamedPolicy, title_of
from lqdbounds.model.policies.refusals import why_no_policy
from lqdbounds.model.policies.shipped import SHIPPED, shipped_class
from lqdbounds.model.policies.shipped.dynamic_thresholds import DynamicThresholds
from lqdbounds.model.policies.shipped.lqd import LQD

CALL = re.compile(r"(?P<name>[\w-]+|.+?:\w+)\s*(?P<arguments>\(.*\))?", re.DOTALL)
LONGEST_ARGUMENTS = 1000
"""Characters. Python's parser can run out of stack on deeply nested text."""


def load_policy(text: str, ties: Ties | None = None, alpha: str | None = None) -> NamedPolicy:
    """The policy that `name`, `module:name` or `file.py:name` names, with any `(parameters)`.

    Args:
        text: As `--policy` takes it. A user's file or module is run as Python code.
        ties, alpha: For an `lqd`, or a `dynamic-thresholds`, that is given no parameters.

    Example:
        >>> import lqdbounds as lb
        >>> named = lb.load_policy("abm(alpha=2)")
        >>> named.name, named.parameters
        ('abm', {'alpha': 2})
    """
    match = CALL.fullmatch(text.strip())
    if not match or (":" not in match["name"] and match["name"] not in SHIPPED):
        raise InputError(
            f"the policy must be {', '.join(SHIPPED)}, module:name or file.py:name, "
            f"not {excerpt(text)}"
        )
    name = match["name"]
    source, _, attribute = name.rpartition(":")
    with located(name):
        positional, keywords = _literals(match["arguments"] or "()")
    if not positional and not keywords:
        if name == "lqd":
            return NamedPolicy(name, LQD(ties or Ties.OLDEST))
        if name == "dynamic-thresholds" and alpha is not None:
            return NamedPolicy(name, DynamicThresholds(alpha), {"alpha": _number_or_text(alpha)})
    with located(source or name):
        try:
            found = getattr(_module(source), attribute, None) if source else shipped_class(name)
            if found is None:
                raise InputError(f"there is nothing named {excerpt(attribute)}")
            policy: Any = found
            parameters = {}
            if isinstance(found, type) or match["arguments"]:
                parameters = _by_name(found, positional, keywords)
                policy = found(*positional, **keywords)
        except InputError:
            raise
        except (Exception, SystemExit) as error:
            if isinstance(error, Stopped):
                raise
            raise InputError(f"cannot be loaded: {describe_failure(error)}") from None
        if lack := why_no_policy(policy):
            raise InputError(f"{excerpt(attribute)} is no policy: {lack}")
    if not source:
        return NamedPolicy(name, policy, parameters)
    return NamedPolicy(name, policy, parameters, Original(policy), title_of(policy))


def _literals(arguments: str) -> tuple[list[Any], dict[str, Any]]:
    """Read `(3, cap=8)`. The text is parsed, and never run."""
    try:
        if len(arguments) > LONGEST_ARGUMENTS:
            raise ValueError
        call = ast.parse(f"f{arguments}", mode="eval").body
        if not isinstance(call, ast.Call) or not isinstance(call.func, ast.Name):
            raise ValueError
        keywords = {k.arg: ast.literal_eval(k.value) for k in call.keywords if k.arg}
        if len(keywords) != len(call.keywords):
            raise ValueError
        return [ast.literal_eval(argument) for argument in call.args], keywords
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        raise InputError(
            f"the parameters must be literals, each given once, as in (3, cap=8, share='1/3'); "
            f"not {excerpt(arguments)}"
        ) from None


def _by_name(maker: Any, positional: list[Any], keywords: dict[str, Any]) -> dict[str, Any]:
    """The given parameters, each under the name that the policy has for it."""
    if not positional and not keywords:
        return {}
    try:
        signature = inspect.signature(maker)
        named = dict(signature.bind(*positional, **keywords).arguments)
    except (TypeError, ValueError) as error:
        raise InputError(f"the parameters do not fit: {error}") from None
    for parameter in signature.parameters.values():
        if parameter.kind is parameter.VAR_KEYWORD:
            named |= named.pop(parameter.name, {})
    return named


def _number_or_text(text: str) -> float | str:
    try:
        return int(text) if text.isdigit() else float(text)
    except ValueError:
        return text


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
