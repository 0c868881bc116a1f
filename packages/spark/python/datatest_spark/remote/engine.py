"""Gives each test a session on the cluster, with a scratch schema. That schema is all that it writes to or drops."""

from __future__ import annotations

import re
import uuid
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .. import workers
from ..connect.engine import ConnectEngine
from ..connect.names import name_parts, quoted
from ..engine import ApiClasses, SessionOptions
from ..errors import UsageError

if TYPE_CHECKING:
    from pyspark.sql import DataFrame, SparkSession

# PySpark would go on trying for ten minutes.
RETRIES = {"max_retries": 5, "initial_backoff": 100, "backoff_multiplier": 2.0}
LOST = re.compile(r"StatusCode\.UNAVAILABLE|RETRIES_EXCEEDED|INVALID_HANDLE\.SESSION_")
# Delta allows these in a column's name only under column mapping.
NEEDS_MAPPING = re.compile(r'"name":"(?:[^"\\]|\\[^nt])*(?:[ ,;{}()=]|\\[nt])')


class RemoteEngine(ConnectEngine):
    def __init__(self, folder: Path, settings: dict[str, Any]) -> None:
        self._endpoint = ""
        self._scratch: list[str] = []

    def start(self) -> ApiClasses:
        workers.before_pickling(_refuse_mocks)
        return super().start()

    def open(self, options: SessionOptions) -> SparkSession:
        from pyspark.sql.connect.client.retries import DefaultPolicy

        self._endpoint = re.split(r"/(?=;|$)", options.remote)[0]
        self._scratch = []
        spark: SparkSession = self._connect(options.remote)
        settings: Any = RETRIES
        spark.client.set_retry_policies([DefaultPolicy(**settings)])
        self._configure(options, {})
        if not options.read_only:
            self._scratch = [spark.catalog.currentCatalog(), f"datatest_{uuid.uuid4().hex}"]
            self._make_scratch()
        return spark

    def _make_scratch(self) -> None:
        self._spark.sql(f"CREATE SCHEMA {quoted(*self._scratch)} COMMENT 'Scratch tables of one test of datatest'")
        self._spark.catalog.setCurrentCatalog(self._scratch[0])
        self._spark.sql(f"USE {quoted(self._scratch[1])}")

    def _drop_scratch(self) -> None:
        self._spark.sql(f"DROP SCHEMA IF EXISTS {quoted(*self._scratch)} CASCADE")

    def _own(self, name: str) -> str:
        *schema, table = self.qualify(name)
        if [part.lower() for part in schema] != [part.lower() for part in self._scratch]:
            raise UsageError(
                f"{name} means {'.'.join([*schema, table])}. On a cluster, datatest writes only to the test's "
                f"scratch schema, {'.'.join(self._scratch)}. To write elsewhere, use spark.run()."
            )
        return quoted(*self._scratch, table)

    def save(self, name: str, rows: DataFrame, fixture: bool, deletion_vectors: bool, from_runner: bool) -> None:
        target = quoted(*self._scratch, *name_parts(name)) if fixture else self._own(name)
        source, options = self._format(rows, deletion_vectors)
        if not from_runner:
            # The rows may come from the table that they replace.
            rows.write.format(source).options(**options, overwriteSchema=True).mode("overwrite").saveAsTable(target)
            return
        self._spark.sql(f"DROP TABLE IF EXISTS {target}")
        # A table that is made from its rows would lose NOT NULL.
        self._spark.catalog.createTable(target, source=source, schema=rows.schema, **options)
        rows.write.insertInto(target)

    def _format(self, rows: DataFrame, deletion_vectors: bool) -> tuple[str, dict[str, str]]:
        """Chooses Delta if the cluster has it, and else the cluster's default format."""
        default = self._spark.conf.get("spark.sql.sources.default")
        if "delta" not in f"{default} {self._spark.conf.get('spark.sql.extensions', '')}".lower():
            return default, {}
        mapping = {"delta.columnMapping.mode": "name"} if NEEDS_MAPPING.search(rows.schema.json()) else {}
        return "delta", {"delta.enableDeletionVectors": str(deletion_vectors).lower(), **mapping}

    def append(self, spark: SparkSession, name: str, rows: DataFrame) -> None:
        self._insert(spark, self._own(name), rows)

    def register(self, entries: list[list[str]]) -> None:
        raise UsageError("A cluster cannot see this machine's folders.")

    def drop_table(self, spark: SparkSession, name: str) -> None:
        spark.sql(f"DROP TABLE IF EXISTS {self._own(name)}")

    def forget_tables(self) -> None:
        self._drop_scratch()
        self._make_scratch()
        for view in self._spark.catalog.listTables():
            if view.isTemporary:
                self._spark.catalog.dropTempView(view.name)

    def close(self) -> str | None:
        try:
            if self._scratch:
                self._drop_scratch()
        except Exception as error:
            return f"its scratch schema {'.'.join(self._scratch)} is still on the cluster ({type(error).__name__})"
        self._disconnect()
        return None

    def explain(self, error: BaseException) -> tuple[str, str | None] | None:
        text = f"{error}\n{error.__cause__ or ''}"
        if not type(error).__module__.startswith(("pyspark.", "grpc")) or not LOST.search(text):
            return super().explain(error)
        reason = re.search(r'details = "(.*)"', text)
        return f"The connection to {self._endpoint} failed or was lost: {reason[1] if reason else error}", ""


def _refuse_mocks(shared: workers.WorkerState) -> None:
    if shared.mocks:
        raise UsageError(
            "A mock cannot reach a UDF that runs on the cluster, which would call the real code. "
            "Run this test without the option remote."
        )


ENGINE = RemoteEngine
