"""Starts Sail, and gives each test a session with its own catalogs and warehouse."""

from __future__ import annotations

import json
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from ..connect.engine import ConnectEngine
from ..connect.names import quoted
from ..engine import ApiClasses, SessionOptions
from . import paths, unsupported
from .catalogs import MAIN, Catalogs
from .dialect import Dialect, column_comments

if TYPE_CHECKING:
    from pyspark.sql import DataFrame, SparkSession
    from pyspark.sql.types import DataType

FILLED_IN = ("CURRENT_DEFAULT", "delta.generationExpression", "delta.identity")
TIME_TRAVEL = re.compile(r"(version|timestamp|system_time)(\s|\\n)*as(\s|\\n)*of", re.IGNORECASE)
UTC = ("utc", "etc/utc", "gmt", "etc/gmt")


class SailEngine(ConnectEngine):
    def __init__(self, folder: Path, settings: dict[str, Any]) -> None:
        self._server: Any = None
        self._served: list[str] = []
        self._dialect: Dialect | None = None

    def start(self) -> ApiClasses:
        import pysail.spark  # noqa: F401

        classes = super().start()
        unsupported.install(classes)
        paths.install()
        return classes

    def open(self, options: SessionOptions) -> SparkSession:
        zone = options.config.get("spark.sql.session.timeZone", options.time_zone)
        if zone.lower() not in UTC:
            # Some of its functions stay in UTC, whatever the session's zone.
            raise unsupported.lacks(f"full support for time zones other than UTC, such as {zone}")
        paths.check_delta_folder(options.warehouse)
        names = sorted({MAIN, *(name.lower() for name in options.catalogs)})
        spark: SparkSession = self._connect(self._serve(names))
        self._catalogs = Catalogs(spark, names)
        self._is_new = True
        """Each catalog still has its schema `default`."""
        self._dialect = Dialect(spark, self._catalogs)
        paths.root = options.root
        warehouse = Path(options.warehouse).as_uri()
        self._configure(options, {"spark.sql.warehouse.dir": warehouse, "spark.sql.sources.default": "delta"})
        return spark

    def _serve(self, catalogs: list[str]) -> str:
        """Sail takes its catalogs from the environment, as a server starts."""
        from pysail.spark import SparkConnectServer

        if catalogs != self._served:
            if self._server:
                self._server.stop()
            entries = [
                f'{{name={json.dumps(name, ensure_ascii=False)},type="memory",initial_database=["default"]}}'
                for name in catalogs
            ]
            os.environ.update(SAIL_CATALOG__LIST=f"[{','.join(entries)}]", SAIL_CATALOG__DEFAULT_CATALOG=MAIN)
            self._server, self._served = SparkConnectServer("127.0.0.1", 0), catalogs
            self._server.start()
        return f"sc://127.0.0.1:{self._server.listening_address[1]}"

    def register(self, entries: list[list[str]]) -> None:
        for catalog, schema in dict.fromkeys((entry[0], entry[1]) for entry in entries):
            self._catalogs.add(catalog)
            if schema != "default" or not self._is_new:
                self._catalogs.add_schema(catalog, schema)
        self._is_new = False
        tables = [(quoted(*entry[:3]), Path(entry[3]).as_uri()) for entry in entries if len(entry) > 2]
        self._catalogs.run_together([f"CREATE TABLE {name} USING delta LOCATION '{uri}'" for name, uri in tables])

    def drop_table(self, spark: SparkSession, name: str) -> None:
        if spark.catalog.tableExists(name):
            is_view = spark.catalog.getTable(name).tableType in ("VIEW", "TEMPORARY")
            self._catalogs.run(f"DROP {'VIEW' if is_view else 'TABLE'} {name}")

    def parse(self, spark: SparkSession, ddl: str) -> DataType:
        schema: Any = super().parse(spark, ddl)
        for column, literal in column_comments(ddl).items():
            schema[column].metadata = {"comment": self._catalogs.run(f"SELECT {literal}")[0][0]}
        return cast("DataType", schema)

    def append(self, spark: SparkSession, name: str, rows: DataFrame) -> None:
        given = [column.lower() for column in rows.columns]
        for column in spark.table(name).schema:
            if column.name.lower() not in given and any(key.startswith(FILLED_IN) for key in column.metadata):
                raise unsupported.lacks(f'a way to fill in the column "{column.name}" of appended rows')
        self._insert(spark, name, rows)

    def forget_tables(self) -> None:
        self._catalogs.drop_global_views()
        self._catalogs.empty()

    def close(self) -> None:
        self._catalogs.drop_global_views()
        self._disconnect()

    def delta_folder(self, name: str) -> str | None:
        with suppress(Exception):
            return self._catalogs.delta_folder(name)
        return None

    def inputs(self, frame: DataFrame) -> list[list[str]]:
        """Sail's plan names each table that it scans, but not the version, so any time travel leaves out all."""
        remote: Any = frame
        if TIME_TRAVEL.search(str(remote._plan.to_proto(self._spark.client))):
            return []
        names = dict.fromkeys(re.findall(r"TableScan: (\S+)", remote._explain_string(extended=True)))
        return [[name, folder] for name in names if (folder := self.delta_folder(quoted(*name.split("."))))]

    def delta_tables(self) -> list[list[str]]:
        found = [(name, self.delta_folder(quoted(*name))) for name in self._catalogs.tables()]
        return [[*name, folder] for name, folder in found if folder]

    def explain(self, error: BaseException) -> tuple[str, str | None] | None:
        explained = super().explain(error)
        message = explained[0] if explained else f"{type(error).__name__}: {error}"
        if advice := unsupported.advice(error):
            return f"{message}\n{advice}", ""
        return explained and (self._dialect.with_whole_name(message) if self._dialect else message, "")


ENGINE = SailEngine
