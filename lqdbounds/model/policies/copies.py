"""Clean starts for a user's policy, in this process and in others.

A run gets a deep copy of the policy. While it lasts, the variables that the policy's code can reach
hold copies too: globals, class attributes and closures. The originals are put back afterwards, so
no run leaves a trace for the next.
"""

import copy
import functools
import hashlib
import inspect
import io
import pickle
import random
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from types import CodeType
from typing import Any

import cloudpickle
import numpy as np

from lqdbounds.model.policies.guard import Guard
from lqdbounds.model.policies.variables import is_cache, is_own, scopes_of

_ONE_RUN = threading.RLock()
"""The variables belong to the whole process, and a Dask worker may run several tasks at once."""


class Original:
    """A policy that is never run itself, and the state of the global random generators."""

    def __init__(self, policy: Any) -> None:
        self._policy = policy
        self._pickled: bytes | None = None
        self._generators = random.getstate(), np.random.get_state()

    def __getstate__(self) -> dict[str, Any]:
        data = self._pickled or pickled(self._policy)
        return {"_policy": None, "_pickled": data, "_generators": self._generators}

    @contextmanager
    def fresh(self) -> Iterator[Any]:
        """A copy for one run. Whatever cannot be copied is shared with the original."""
        if self._policy is not None and is_own(_class_of(self._policy).__module__):
            yield _copied(self._policy, {})  # a shipped policy has no variables to protect
            return
        with _ONE_RUN, ExitStack() as restore:
            if self._policy is None:
                self._policy = pickle.loads(self._pickled or b"")
            copies: dict[int, Any] = {}  # shared, so that two names for one list stay that
            for scope in scopes_of(_unguarded(self._policy)):
                originals = scope.values()
                restore.callback(scope.assign, originals)
                scope.assign({name: _copied(value, copies) for name, value in originals.items()})
            random.setstate(self._generators[0])
            np.random.set_state(self._generators[1])
            yield _copied(self._policy, copies)

    def travels(self) -> bool:
        """For a worker to call: whether the policy can be rebuilt there."""
        try:
            with self.fresh():
                return True
        except Exception:  # a user's object can raise anything
            return False


def _unguarded(policy: object) -> object:
    return policy.policy if isinstance(policy, Guard) else policy


def _class_of(policy: object) -> type:
    return type(_unguarded(policy))


def generator_states() -> object:
    """Of the global random generators. It can be compared with an earlier one."""
    return random.getstate(), pickle.dumps(np.random.get_state())


def _copied(value: Any, copies: dict[int, Any]) -> Any:
    if is_cache(value):
        return copies.setdefault(id(value), _new_cache(value.__wrapped__, value.cache_parameters()))
    if isinstance(value, staticmethod) and is_cache(value.__func__):
        return staticmethod(_copied(value.__func__, copies))
    known = set(copies)
    try:
        for each in (value, *getattr(value, "__dict__", {}).values()):
            _keep_view(each, copies)
        return copy.deepcopy(value, copies)
    except Exception:
        for unfinished in copies.keys() - known:
            del copies[unfinished]
        return value


def _keep_view(view: Any, copies: dict[int, Any]) -> None:
    """A deep copy would cut a view off from its array, so that a write no longer reached both."""
    whole = view.base if type(view) is np.ndarray else None
    if type(whole) is np.ndarray and whole.flags.c_contiguous and not whole.dtype.hasobject:
        offset = view.ctypes.data - whole.ctypes.data
        entries = copy.deepcopy(whole, copies)
        copies[id(view)] = np.ndarray(view.shape, view.dtype, entries, offset, view.strides)


def _new_cache(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def _code_from(filename: str, make: Any, arguments: tuple[Any, ...]) -> Any:
    return make(*arguments).replace(co_filename=filename)


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Sends a cached function with its code and an empty cache, and code with its file's name."""

    def reducer_override(self, value: Any) -> Any:
        if is_cache(value):
            return _new_cache, (value.__wrapped__, value.cache_parameters())
        if isinstance(value, CodeType):
            # cloudpickle 3.1.3 drops the name, which a worker's warnings and errors must give.
            make, arguments = self.dispatch_table[CodeType](value)
            return _code_from, (value.co_filename, make, arguments)
        return super().reducer_override(value)


def pickled(policy: object) -> bytes | None:
    """The policy with its code, and the globals of its file that it uses; None if that fails."""
    name = _class_of(policy).__module__
    module = sys.modules.get(name)
    with ExitStack() as stack:
        if module and not is_own(name) and name not in cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(module)
            stack.callback(cloudpickle.unregister_pickle_by_value, module)
        file = io.BytesIO()
        try:
            _Pickler(file).dump(policy)
        except Exception:
            return None
        return file.getvalue()


def code_checksum(policy: object) -> str | None:
    """Of the file that defines the policy's class, if there is one.

    A shipped policy has None: its file may change from release to release, but not its decisions.
    """
    if is_own(_class_of(policy).__module__):
        return None
    with suppress(OSError, TypeError):
        return hashlib.sha256(Path(inspect.getfile(_class_of(policy))).read_bytes()).hexdigest()
    return ""
