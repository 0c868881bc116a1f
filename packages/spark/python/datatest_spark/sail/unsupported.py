"""Turns each feature that Sail lacks into an error that says to use the JVM."""

from __future__ import annotations

import re
from typing import Any, NoReturn

from ..engine import ApiClasses
from ..errors import UsageError

REMEDY = "Run this test with engine: 'jvm'."
UNSUPPORTED = re.compile(
    r"JVM_ATTRIBUTE_NOT_SUPPORTED|NOT_IMPLEMENTED|not (yet )?(supported|implemented)|unsupported", re.I
)
NEEDS_A_JVM = re.compile(r"\bSparkContext\b|\bpy4j\b|\bRDD\b|pyspark\.(core|rdd|context)\b|'_j[a-z]+'")


def lacks(feature: str) -> UsageError:
    return UsageError(f"Sail lacks {feature}. {REMEDY}")


def advice(error: BaseException) -> str | None:
    kind, text = type(error), str(error)
    from_spark = kind.__module__.startswith("pyspark.")
    if from_spark and ("invalid argument: found" in text or text.startswith("unknown function")):
        return f"If Spark accepts this SQL, Sail lacks it. {REMEDY}"
    if from_spark and kind.__name__ != "PythonException":
        is_gap = bool(
            kind.__name__ == "UnsupportedOperationException" or UNSUPPORTED.search(text) or NEEDS_A_JVM.search(text)
        )
    else:
        is_gap = isinstance(error, (ImportError, AttributeError)) and bool(NEEDS_A_JVM.search(text))
    return f"Sail lacks this. {REMEDY}" if is_gap else None


def install(classes: ApiClasses) -> None:
    """Sail would read a table's stream as a batch, and has no sink that a test could read."""

    def no_streams(*_: Any, **__: Any) -> NoReturn:
        raise lacks("Structured Streaming (readStream, writeStream, foreachBatch)")

    classes.session.readStream = classes.frame.writeStream = property(no_streams)

    # With a whole PySpark installed, making a SparkContext would start a JVM beside Sail.
    from pyspark.util import is_remote_only

    if not is_remote_only():
        from pyspark import SparkContext

        def no_context(*_: Any, **__: Any) -> NoReturn:
            raise lacks("SparkContext and RDDs")

        context: Any = SparkContext
        context._ensure_initialized = no_context
