"""The requests of `protocol.ts` that deal with tables."""

from __future__ import annotations

import json
from typing import Any

from pyspark.sql import SparkSession
from pyspark.sql.types import StructType

from .dataframes import DataFrames, Plan
from .engine import Engine
from .errors import UsageError
from .streams import Streams


class TableRequests:
    def __init__(self, spark: SparkSession, engine: Engine, frames: DataFrames, streams: Streams) -> None:
        self._spark = spark
        self._engine = engine
        self._frames = frames
        self._streams = streams

    def register(self, entries: list[list[str]]) -> None:
        self._engine.register(entries)

    def drop(self, name: str) -> None:
        self._engine.drop_table(self._spark, name)

    def qualify(self, name: str) -> list[str]:
        return self._engine.qualify(name)

    def forget(self) -> None:
        self._streams.raise_failure()
        self._streams.stop()
        self._engine.forget_tables()
        self._streams.sinks.restart()

    def settle(self) -> None:
        self._streams.settle()

    def locate(self, name: str) -> str | None:
        return self._engine.delta_folder(name)

    def export(self, plan: Plan, folder: str) -> dict[str, Any]:
        return self._frames.export(self._frames.open(plan), folder)

    def schema(self, plan: Plan) -> Any:
        return json.loads(self._frames.open(plan).schema.json())

    def inputs(self, plan: Plan) -> list[list[str]]:
        return self._engine.inputs(self._frames.open(plan))

    def exists(self, name: str) -> bool:
        return self._engine.delta_folder(name) is not None or self._spark.catalog.tableExists(name)

    def tables(self) -> list[list[str]]:
        return self._engine.delta_tables()

    def parse(self, ddl: str) -> Any:
        schema = self._engine.parse(self._spark, ddl)
        if not isinstance(schema, StructType):
            raise UsageError(f"The schema {json.dumps(ddl)} names no columns, as 'id bigint, name string' does.")
        return json.loads(schema.json())

    def append(self, name: str, plan: Plan) -> None:
        """Spark writes, so that constraints, generated columns and the change feed hold."""
        self._engine.append(self._spark, name, self._frames.open(plan))

    def save(self, name: str, plan: Plan, fixture: bool, deletion_vectors: bool) -> None:
        self._engine.save(name, self._frames.open(plan), fixture, deletion_vectors, plan["kind"] == "files")

    def view(self, name: str, plan: Plan, cache: bool) -> None:
        frame = self._frames.open(plan)
        frame.toDF(*(f"c{at}" for at in range(len(frame.columns)))).createTempView(name)
        if cache:
            self._spark.catalog.cacheTable(name)

    def unview(self, names: list[str]) -> None:
        for name in reversed(names):
            self._spark.catalog.dropTempView(name)

    def count(self, plan: Plan) -> int:
        return self._frames.open(plan).count()

    def counts(self, query: str) -> list[int]:
        return [count or 0 for count in self._spark.sql(query).collect()[0]]
