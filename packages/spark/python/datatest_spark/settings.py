"""The interpreter's and the common libraries' settings that a call changes, and that no attribute shows."""

import os
from collections.abc import Callable
from typing import Any

Restore = Callable[[], object]


def _by_accessors(*pairs: tuple[str, str]) -> Callable[[Any], list[Restore]]:
    """For settings with a getter and a setter, where this version of the module has them."""

    def save(module: Any) -> list[Restore]:
        return [_saved(getattr(module, get), getattr(module, put)) for get, put in pairs if hasattr(module, get)]

    return save


def _saved(get: Callable[[], Any], put: Callable[[Any], object]) -> Restore:
    saved = get()
    return lambda: get() == saved or put(saved)


def _umask() -> int:
    mask = os.umask(0o077)
    os.umask(mask)
    return mask


def _signals(signal: Any) -> list[Restore]:
    def handler(number: int) -> Restore:
        return _saved(lambda: signal.getsignal(number), lambda saved: signal.signal(number, saved))

    # None stands for a handler that Python did not set, and cannot set again.
    known = [number for number in signal.Signals if signal.getsignal(number) is not None]
    return [lambda: signal.alarm(0), *map(handler, known)]


def _decimal(decimal: Any) -> list[Restore]:
    default, saved = decimal.DefaultContext, decimal.DefaultContext.copy()

    def restore() -> None:
        for name in ("prec", "rounding", "Emin", "Emax", "capitals", "clamp", "traps"):
            setattr(default, name, getattr(saved, name))
        decimal.setcontext(saved.copy())

    return [restore]


def _csv(csv: Any) -> list[Restore]:
    dialects = set(csv.list_dialects())
    return [
        _saved(csv.field_size_limit, csv.field_size_limit),
        lambda: [csv.unregister_dialect(name) for name in set(csv.list_dialects()) - dialects],
    ]


def _pandas(pandas: Any) -> list[Restore]:
    # `get_option` warns of each deprecated option, and no public function lists them.
    tree = getattr(pandas._config.config, "_global_config", {})

    def flat(node: dict[str, Any], prefix: str) -> dict[str, Any]:
        nested = [flat(value, f"{prefix}{key}.") for key, value in node.items() if isinstance(value, dict)]
        leaves = {prefix + key: value for key, value in node.items() if not isinstance(value, dict)}
        return {key: value for part in [leaves, *nested] for key, value in part.items()}

    def put(saved: dict[str, Any]) -> None:
        for key, value in flat(tree, "").items():
            if saved.get(key, value) != value:
                pandas.set_option(key, saved[key])

    return [_saved(lambda: flat(tree, ""), put)]


# Each reads the settings of a module that has just been imported, and gives the way back to each.
SAVERS: dict[str, Callable[[Any], list[Restore]]] = {
    "sys": _by_accessors(
        ("getrecursionlimit", "setrecursionlimit"),
        ("getswitchinterval", "setswitchinterval"),
        ("get_int_max_str_digits", "set_int_max_str_digits"),
        ("gettrace", "settrace"),
        ("getprofile", "setprofile"),
    ),
    "os": lambda _: [_saved(_umask, os.umask)],
    "gc": lambda gc: [gc.enable, _saved(gc.get_threshold, lambda saved: gc.set_threshold(*saved))],
    "signal": _signals,
    "socket": _by_accessors(("getdefaulttimeout", "setdefaulttimeout")),
    "locale": lambda locale: [
        _saved(lambda: locale.setlocale(locale.LC_ALL), lambda saved: locale.setlocale(locale.LC_ALL, saved))
    ],
    "calendar": _by_accessors(("firstweekday", "setfirstweekday")),
    # The policy holds each thread's event loop. After `asyncio.run`, it would refuse to make another.
    "asyncio": lambda aio: [lambda: aio.set_event_loop_policy(None)] if "set_event_loop_policy" in vars(aio) else [],
    # tempfile remembers the TMPDIR of its first use.
    "tempfile": lambda tempfile: [lambda: setattr(tempfile, "tempdir", None)],
    "csv": _csv,
    "decimal": _decimal,
    "random": lambda random: [random.seed],
    "logging": lambda logging: [
        lambda: logging.captureWarnings(False),
        lambda: logging.disable(logging.NOTSET),
        _saved(logging.getLoggerClass, logging.setLoggerClass),
        _saved(logging.getLogRecordFactory, logging.setLogRecordFactory),
    ],
    "numpy": lambda numpy: [
        _saved(numpy.geterr, lambda saved: numpy.seterr(**saved)),
        _saved(numpy.get_printoptions, lambda saved: numpy.set_printoptions(**saved)),
    ],
    "numpy.random": lambda random: [random.seed],
    "pandas": _pandas,
}
