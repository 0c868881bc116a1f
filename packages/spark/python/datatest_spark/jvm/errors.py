"""Finds the message that matters among a JVM exception's causes."""

from __future__ import annotations

import re
from typing import Any

from py4j.protocol import Py4JJavaError
from pyspark.errors.exceptions.captured import CapturedException

# These messages only say that something else went wrong.
WRAPPERS = re.compile(r"Job aborted|Exception thrown in awaitResult|\[(STREAM_FAILED|TASK_WRITE_FAILED|FOREACH_\w+)\b")


def explain(error: BaseException) -> tuple[str, str] | None:
    if isinstance(error, CapturedException):
        attributes = vars(error)
        origin = attributes.get("_origin")
        stack = attributes.get("_stackTrace") or attributes.get("stackTrace") or ""
        if origin is None:
            return _trimmed(f"{type(error).__name__}: {error}"), stack
    elif isinstance(error, Py4JJavaError):
        origin, stack = error.java_exception, str(error)
    else:
        return None
    causes = _causes(origin)
    from_python = [text for text in causes if "Traceback (most recent call last):" in text]
    if from_python:
        return from_python[-1], stack
    informative = [text for text in causes if not WRAPPERS.match(text.partition(": ")[2])] or causes[-1:]
    message = _trimmed(informative[0])
    if (root := _trimmed(informative[-1])).partition(": ")[2] not in message:
        message += f"\nCaused by {root}"
    return message, stack


def _causes(throwable: Any) -> list[str]:
    causes: list[str] = []
    while throwable is not None and len(causes) < 20:
        causes.append(f"{throwable.getClass().getSimpleName()}: {throwable.getMessage() or ''}")
        throwable = throwable.getCause()
    return causes


def _trimmed(message: str) -> str:
    """Removes the JVM's frames and the plan that Spark adds."""
    message = re.split(r"\n\s+at [\w.$/]+\(|\n+JVM stacktrace:|;\n'?[A-Z]\w+[ \n]", message)[0]
    return message.replace("ExtendedAnalysisException", "AnalysisException", 1).strip()
