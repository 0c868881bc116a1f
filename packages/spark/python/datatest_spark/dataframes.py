"""DataFrames on their way to and from the runner, which holds each as a plan or as Parquet files."""

from __future__ import annotations

import itertools
import json
import re
from collections.abc import Callable
from functools import reduce
from pathlib import Path
from typing import Any

from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F
from pyspark.sql import types as T

from . import values
from .engine import Engine
from .errors import UsageError

Plan = dict[str, Any]

# Parquet cannot hold these types. The runner converts each back by the schema.
PARQUET_SUBSTITUTES: dict[str, T.DataType] = {"NullType": T.IntegerType(), "CalendarIntervalType": T.StringType()}


class DataFrames:
    def __init__(self, spark: SparkSession, engine: Engine, frame_class: type[Any], folder: Path) -> None:
        self._spark = spark
        self._engine = engine
        self._frame_class = frame_class
        self._folder = folder
        self._kept: list[DataFrame] = []
        self._numbers = itertools.count()

    def keep(self, value: Any) -> Plan | None:
        """Keeps a DataFrame, and gives the plan by which the runner can ask for it later."""
        if not isinstance(value, self._frame_class):
            return None
        self._kept.append(value)
        return {"kind": "kept", "index": len(self._kept) - 1}

    def snapshot(self, frame: DataFrame) -> Plan:
        """Runs a DataFrame now."""
        return {"kind": "files", **self.export(frame, str(self._folder / f"snapshot-{next(self._numbers)}"))}

    def open(self, plan: Plan) -> DataFrame:
        kind = plan["kind"]
        if kind == "table" and "version" in plan:
            return self._spark.read.option("versionAsOf", plan["version"]).table(plan["name"])
        if kind == "table":
            return self._spark.table(plan["name"])
        if kind == "sql":
            return self._spark.sql(plan["query"], values.decode(plan.get("params"), self.open))
        if kind == "kept":
            return self._kept[int(plan["index"])]
        if kind == "select":
            return self.open(plan["from"]).selectExpr(*plan["expressions"])
        if kind == "limit":
            return self.open(plan["from"]).limit(plan["rows"])
        if kind == "where":
            return self.open(plan["from"]).where(plan["predicate"])
        return self._read(plan["files"], T.StructType.fromJson(plan["schema"]))

    def export(self, frame: DataFrame, folder: str) -> dict[str, Any]:
        """Columns are written under their positions, as Parquet cannot hold every name."""
        if frame.isStreaming:
            raise UsageError("A streaming DataFrame has no rows to read. Write it to a table, and read that.")
        schema = frame.schema
        if not schema.fields:
            raise UsageError("The result has no columns.")
        written = frame.toDF(*(f"c{index}" for index in range(len(schema))))
        portable = [_portable(field.dataType) for field in schema]
        if portable != [field.dataType for field in schema]:
            written = written.select([F.col(f"c{at}").cast(to).alias(f"c{at}") for at, to in enumerate(portable)])
        self._engine.write_parquet(written, folder)
        files = sorted(Path(folder).glob("*.parquet"), key=_part_order)
        return {"schema": json.loads(schema.json()), "files": list(map(str, files))}

    def _read(self, files: list[str], schema: T.StructType) -> DataFrame:
        stored = [
            T.StructField(f"c{at}", _portable(field.dataType), field.nullable, field.metadata)
            for at, field in enumerate(schema)
        ]
        # The files are read one by one to keep their order, as Spark would read the largest first.
        paths = [[file] for file in files] or [[]]
        frame = reduce(
            lambda a, b: a.union(b),
            (self._engine.read_parquet(self._spark, path, T.StructType(stored)) for path in paths),
        )
        for field, substitute in zip(schema, stored):
            if field.dataType != substitute.dataType:
                is_void = isinstance(field.dataType, T.NullType)
                frame = frame.withColumn(
                    substitute.name, F.lit(None) if is_void else F.col(substitute.name).cast(field.dataType)
                )
        return frame.toDF(*schema.names)


def _part_order(file: Path) -> list[Any]:
    return [int(part) if part.isdigit() else part for part in re.split(r"(\d+)", file.name)]


def with_leaves(kind: Any, change: Callable[[T.DataType], T.DataType]) -> Any:
    """Applies `change` to each scalar type within a nested type."""
    if isinstance(kind, T.ArrayType):
        return T.ArrayType(with_leaves(kind.elementType, change), kind.containsNull)
    if isinstance(kind, T.MapType):
        return T.MapType(with_leaves(kind.keyType, change), with_leaves(kind.valueType, change), kind.valueContainsNull)
    if isinstance(kind, T.StructType):
        return T.StructType(
            [
                T.StructField(each.name, with_leaves(each.dataType, change), each.nullable, each.metadata)
                for each in kind
            ]
        )
    return change(kind)


def _portable(kind: T.DataType) -> Any:
    return with_leaves(kind, lambda leaf: PARQUET_SUBSTITUTES.get(type(leaf).__name__, leaf))
