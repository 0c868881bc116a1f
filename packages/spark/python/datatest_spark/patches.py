"""Tells what a test put into a library from what the library keeps there itself."""

import functools
import sys
from types import FunctionType, MethodType, SimpleNamespace
from typing import Any

from .user_code import is_user_file, is_user_module


def is_patch(value: Any) -> bool:
    """Whether a value is a mock, or the user's code in any wrapper."""
    kind = type(value)
    if kind is FunctionType:
        return is_user_file(value.__code__.co_filename)
    if kind in (staticmethod, classmethod, MethodType):
        return is_patch(value.__func__)
    if kind is property:
        return is_patch(value.fget)
    if kind in (functools.partial, functools.partialmethod, functools.cached_property):
        return is_patch(value.func)
    if kind.__name__ == "_lru_cache_wrapper":
        return is_patch(value.__wrapped__)
    if kind is SimpleNamespace:
        return any(type(item) is not SimpleNamespace and is_patch(item) for item in vars(value).values())
    if kind.__module__ == "unittest.mock":
        return kind.__name__.endswith("Mock")
    return _is_user_class(value if issubclass(kind, type) else kind)


def _is_user_class(kind: type) -> bool:
    """Snippets, scripts and notebooks all run as `__main__`."""
    home = vars(kind).get("__module__")
    return isinstance(home, str) and (home == "__main__" or is_user_module(sys.modules.get(home)))
