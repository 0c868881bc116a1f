"""Replaces a function or a class, in the driver and in each worker alike, and writes its calls to a file."""

from __future__ import annotations

import builtins
import functools
import inspect
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass
from io import FileIO
from json import dumps
from types import ModuleType
from typing import Any

from . import targets, values
from .errors import UsageError
from .user_code import is_user_module

ABSENT = object()


@dataclass(frozen=True)
class Mock:
    module: str
    attributes: list[str]
    how: dict[str, Any]
    """One of `returns`, `raises` and `with`."""
    calls_file: str
    waits_for_import: bool
    """A worker applies the mock only if and when its module is imported."""


class Patches:
    """The mocks that hold in this process."""

    def __init__(self, open_frame: Callable[[Any], Any], keep_frame: values.KeepFrame) -> None:
        self._open_frame = open_frame
        self._keep_frame = keep_frame
        self._undo: list[tuple[Any, str, Any]] = []

    def apply(self, mock: Mock) -> None:
        owner, name = targets.follow(mock.module, mock.attributes[:-1]), mock.attributes[-1]
        original = targets.follow(mock.module, mock.attributes)
        replacement = self._replacement(mock, owner, original)
        self._set(owner, name, replacement)
        if isinstance(owner, ModuleType) and callable(original) and _is_home(owner, original):
            # `from api import fetch` may have run already.
            for module in filter(is_user_module, list(sys.modules.values())):
                for alias in [alias for alias, value in vars(module).items() if value is original]:
                    self._set(module, alias, replacement)

    def undo(self) -> None:
        while self._undo:
            owner, name, before = self._undo.pop()
            if before is ABSENT:
                delattr(owner, name)
            else:
                setattr(owner, name, before)

    def _set(self, owner: Any, name: str, value: Any) -> None:
        before = getattr(owner, "__dict__", {}).get(name, ABSENT)
        try:
            setattr(owner, name, value)
        except (TypeError, AttributeError) as error:
            raise UsageError(f"It cannot be mocked: {error}. Mock the name under which the job imports it.") from None
        self._undo.append((owner, name, before))

    def _replacement(self, mock: Mock, owner: Any, original: Any) -> Any:
        fake = targets.resolve(mock.how["with"]) if "with" in mock.how else ABSENT
        declared = inspect.getattr_static(owner, mock.attributes[-1], None) if isinstance(owner, type) else None
        is_property = isinstance(declared, (property, functools.cached_property))
        if fake is not ABSENT and not (callable(fake) and (callable(original) or is_property)):
            return fake
        if not callable(original) and not is_property:
            target = ".".join([mock.module, *mock.attributes])
            raise UsageError(f"{target} is not a function or a class. Replace it: {{ with: 'module:name' }}.")
        if isinstance(fake, type):
            return _named(self._recording_class(mock, fake), mock)
        bound = isinstance(owner, type) and not isinstance(declared, (staticmethod, classmethod, type))
        function = _named(self._recording_function(mock, fake, original, skip=int(bound)), mock)
        if is_property:
            return property(function)
        return staticmethod(function) if isinstance(owner, type) and not bound else function

    def _recording_function(self, mock: Mock, fake: Any, original: Any, skip: int) -> Any:
        if "raises" in mock.how:
            _exception(mock.how["raises"])

        def function(*args: Any, **kwargs: Any) -> Any:
            self._record(mock, args[skip:], kwargs)
            if "raises" in mock.how:
                raise _exception(mock.how["raises"])
            return values.decode(mock.how["returns"], self._open_frame) if fake is ABSENT else fake(*args, **kwargs)

        async def coroutine(*args: Any, **kwargs: Any) -> Any:
            result = function(*args, **kwargs)
            return await result if inspect.isawaitable(result) else result

        replacement: Any = coroutine if inspect.iscoroutinefunction(original) else function
        if inspect.isfunction(original):
            # `call` and `pandas_udf` read the parameters and their types.
            replacement.__signature__, replacement.__wrapped__ = inspect.signature(original), original
            replacement.__annotations__ = original.__annotations__
        return replacement

    def _recording_class(self, mock: Mock, fake: Any) -> type:
        def __init__(instance: Any, *args: Any, **kwargs: Any) -> None:
            self._record(mock, args, kwargs)
            if fake.__init__ is not object.__init__:
                fake.__init__(instance, *args, **kwargs)

        made: type = type(fake)(fake.__name__, (fake,), {"__init__": __init__})
        return made

    def _record(self, mock: Mock, args: tuple[Any, ...], kwargs: dict[str, Any]) -> None:
        line = dumps(values.encode([*args, kwargs] if kwargs else args, self._keep_frame)) + "\n"
        # Each line is one unbuffered write, so that the lines of several workers do not mix.
        with FileIO(mock.calls_file, "a") as calls:
            calls.write(line.encode())


def _is_home(module: ModuleType, function: Any) -> bool:
    """False where the module only imported it: a mock of `job.fetch` leaves other users of `api.fetch` alone."""
    home = getattr(function, "__module__", None) or ""
    return not is_user_module(module) or f"{home}.".startswith(f"{module.__name__}.")


def _named(replacement: Any, mock: Mock) -> Any:
    """Gives the mock its target's name, so that it is pickled by reference and a worker finds its own copy."""
    replacement.__module__, replacement.__qualname__ = mock.module, ".".join(mock.attributes)
    replacement.__name__ = mock.attributes[-1]
    return replacement


def _exception(text: str) -> BaseException:
    """Makes an exception from `ValueError: message`, `package.Error: message`, or a message alone."""
    name, _, message = (part.strip() for part in text.partition(":"))
    kind = getattr(builtins, name, None)
    if re.fullmatch(r"(\w+\.)+[A-Za-z]\w*", name) and (message or name.rpartition(".")[2][0].isupper()):
        kind = targets.resolve(name)
    elif kind is None and re.fullmatch(r"[A-Z]\w*(Error|Exception)", name):
        raise UsageError(f'{name} is not one of Python\'s own exceptions. Give its module too: "module.{name}".')
    if not (isinstance(kind, type) and issubclass(kind, BaseException)):
        return RuntimeError(text)
    try:
        return kind(message) if message else kind()
    except TypeError:
        # The exception's constructor needs more than a message.
        return kind.__new__(kind, message)
