"""Records what a job sets on a reader or a writer, as PySpark does not give it back."""

from collections.abc import Callable
from typing import Any


def options_of(builder: Any) -> dict[str, Any]:
    """The options so far, by their names in lower case."""
    options: dict[str, Any] = vars(builder).setdefault("datatest_options", {})
    return options


def arguments_of(builder: Any) -> dict[str, Any]:
    """The last argument of each recorded method, by the method's name."""
    arguments: dict[str, Any] = vars(builder).setdefault("datatest_arguments", {})
    return arguments


def with_options(builder: Any, more: dict[str, Any]) -> dict[str, Any]:
    """The options so far, and those among the arguments of `save` or `start`."""
    return options_of(builder) | {key.lower(): value for key, value in more.items() if value is not None}


def record(kind: Any, *methods: str, change: Callable[[str, Any], Any] = lambda _, value: value) -> None:
    """Patches a class to record its options and these one-argument methods. `change` may replace an option's value."""
    set_option = kind.option

    def option(self: Any, key: str, value: Any) -> Any:
        value = options_of(self)[key.lower()] = change(key.lower(), value)
        return set_option(self, key, value)

    def options(self: Any, **given: Any) -> Any:
        for key, value in given.items():
            option(self, key, value)
        return self

    def recorded(name: str, method: Callable[..., Any]) -> Callable[..., Any]:
        def call(self: Any, *args: Any, **kwargs: Any) -> Any:
            arguments_of(self)[name] = next(iter([*args, *kwargs.values()]), None)
            return method(self, *args, **kwargs)

        return call

    kind.option, kind.options = option, options
    for name in methods:
        setattr(kind, name, recorded(name, getattr(kind, name)))
