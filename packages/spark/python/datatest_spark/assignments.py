"""Reads from bytecode who can have assigned an attribute: the user's code, or the library that has it."""

from __future__ import annotations

import dis
import sys
from collections.abc import Iterable, Iterator
from functools import cache, cached_property
from types import CodeType, FunctionType
from typing import Any

ON_OBJECT = ("STORE_ATTR", "DELETE_ATTR")
ON_MODULE = ("STORE_GLOBAL", "DELETE_GLOBAL")


class UserCode:
    """The code that one test ran."""

    def __init__(self, ran: list[CodeType]) -> None:
        self._codes = [code for top in ran for code in _within(top)]

    def assigns(self, name: str) -> bool:
        """As in `a.name = 1`, `setattr(a, "name", 1)` or `patch("a.name")`."""
        return name in self._quoted or _assigns(self._codes, name, ON_OBJECT)

    def mentions(self, name: str) -> bool:
        return name in self._names or name in self._quoted

    @cached_property
    def _names(self) -> set[str]:
        return {part for code in self._codes for name in code.co_names for part in name.split(".")}

    @cached_property
    def _quoted(self) -> set[str]:
        constants = [each for code in self._codes for value in code.co_consts for each in _flat(value)]
        return {each.rpartition(".")[2] for each in constants if isinstance(each, str)}


@cache
def library_assigns(package: str, name: str) -> bool:
    """Whether a function of the package assigns the name, as it does to keep a cache, a counter or a flag."""
    modules = [module for key, module in sys.modules.copy().items() if key.partition(".")[0] == package]
    values = [value for module in modules for value in list(getattr(module, "__dict__", {}).values())]
    values += [member for value in values if issubclass(type(value), type) for member in list(vars(value).values())]
    own = [each for each in map(_function, values) if each and each.__globals__.get("__name__", "").startswith(package)]
    return _assigns((code for each in own for code in _within(each.__code__)), name, ON_OBJECT + ON_MODULE)


def _function(value: Any) -> FunctionType | None:
    if type(value) in (staticmethod, classmethod, property):
        return _function(value.fget if type(value) is property else value.__func__)
    if type(value) is FunctionType or type(value).__name__ == "_lru_cache_wrapper":
        return _function(vars(value).get("__wrapped__")) or (value if type(value) is FunctionType else None)
    return None


def _assigns(codes: Iterable[CodeType], name: str, operations: tuple[str, ...]) -> bool:
    for code in codes:
        steps = list(dis.get_instructions(code)) if name in code.co_names else []
        for target, step in zip(steps, steps[1:]):
            # `self.name = 1` changes no module and no class. Python 3.13 loads two variables in one step.
            on_instance = step.opname in ON_OBJECT and _flat(target.argval)[-1:] == ["self"]
            if step.opname in operations and step.argval == name and not on_instance:
                return True
    return False


def _within(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _within(constant)


def _flat(value: Any) -> list[Any]:
    return list(value) if isinstance(value, (tuple, frozenset)) else [value]
