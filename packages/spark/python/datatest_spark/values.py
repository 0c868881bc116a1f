"""Encodes values for the runner, and decodes its own.

A type that JSON lacks is `{"$": kind, "value": ...}`, as in the runner's `values.ts`.
"""

from __future__ import annotations

import base64
import dataclasses
import datetime as dt
import math
from collections.abc import Callable, Mapping
from decimal import Decimal
from enum import Enum
from importlib import import_module
from pathlib import PurePath
from typing import Any
from uuid import UUID

from pyspark.sql.types import DataType, Row

LARGEST_SAFE = 2**53 - 1
DEEPEST = 100

KeepFrame = Callable[[Any], Any]
"""Gives the plan of a DataFrame, and None for any other object."""


def encode(value: Any, keep_frame: KeepFrame, depth: int = 0) -> Any:
    """An object that is not plain data is encoded as its `repr`. An iterator is not consumed."""

    def inner(item: Any) -> Any:
        return encode(item, keep_frame, depth + 1) if depth < DEEPEST else "..."

    if isinstance(value, Enum):
        return inner(value.value)
    if isinstance(value, Row) and hasattr(value, "__fields__"):
        return inner(value.asDict())
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return inner({field.name: getattr(value, field.name) for field in dataclasses.fields(value)})
    if isinstance(value, Mapping):
        if all(isinstance(key, str) for key in value):
            fields = {key: inner(item) for key, item in value.items()}
            return _tagged("object", fields) if "$" in fields else fields
        return _tagged("map", [[inner(key), inner(item)] for key, item in value.items()])
    if isinstance(value, (list, tuple, set, frozenset, range)):
        return [inner(item) for item in value]
    if (frame := keep_frame(value)) is not None:
        return _tagged("table", frame)
    if type(value).__module__.partition(".")[0] in ("numpy", "pandas"):
        if type(value).__name__ == "DataFrame":
            return inner(with_named_index(value).to_dict("records"))
        if type(value).__module__ == "numpy" and str(getattr(value, "dtype", "")) == "datetime64[ns]":
            # `tolist` would give counts of nanoseconds.
            return inner(list(value)) if value.ndim else inner(import_module("pandas").Timestamp(value))
        if hasattr(type(value), "tolist"):
            return inner(value.tolist())
    return _encode_scalar(value)


def with_named_index(frame: Any) -> Any:
    """Turns the named levels of a pandas DataFrame's index into its first columns: after a `groupby` they are data."""
    # `set_index(drop=False)` leaves the column in place.
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    return frame.reset_index(level=levels) if levels else frame


def _encode_scalar(value: Any) -> Any:
    if value is None or isinstance(value, (bool, str)):
        return value
    if isinstance(value, int):
        return value if abs(value) <= LARGEST_SAFE else _tagged("bigint", str(value))
    if isinstance(value, float):
        return value if math.isfinite(value) else _tagged("float", repr(value).replace("inf", "Infinity"))
    if isinstance(value, (bytes, bytearray)):
        return _tagged("bytes", base64.b64encode(value).decode())
    if type(value).__name__ in ("NaTType", "NAType"):
        return None
    if isinstance(value, (dt.date, dt.time)):
        return _time_text(value)
    if isinstance(value, Decimal):
        return format(value, "f")
    if isinstance(value, DataType):
        return value.jsonValue()
    return str(value) if isinstance(value, (PurePath, UUID, dt.timedelta)) else repr(value)


def _time_text(value: dt.date | dt.time) -> str:
    zoned = isinstance(value, dt.datetime) and value.utcoffset() is not None
    if isinstance(value, dt.datetime) and zoned:
        value = value.astimezone(dt.timezone.utc).replace(tzinfo=None)
    text = value.isoformat()
    return (text.rstrip("0") if "." in text and "+" not in text else text) + ("Z" if zoned else "")


def _tagged(kind: str, value: Any) -> dict[str, Any]:
    return {"$": kind, "value": value}


def decode(value: Any, open_frame: Callable[[Any], Any]) -> Any:
    def inner(item: Any) -> Any:
        return decode(item, open_frame)

    if isinstance(value, list):
        return [inner(item) for item in value]
    if not isinstance(value, dict):
        return value
    decoders: dict[str, Callable[[Any], Any]] = {
        "object": lambda fields: {key: inner(item) for key, item in fields.items()},
        "map": lambda entries: {_hashable(inner(key)): inner(item) for key, item in entries},
        "set": lambda items: {_hashable(inner(item)) for item in items},
        "bigint": int,
        "float": float,
        "bytes": base64.b64decode,
        "datetime": lambda text: dt.datetime.fromisoformat(text.replace("Z", "+00:00")),
        "table": open_frame,
    }
    return decoders[value["$"]](value["value"]) if "$" in value else decoders["object"](value)


def _hashable(key: Any) -> Any:
    return tuple(map(_hashable, key)) if isinstance(key, list) else key
