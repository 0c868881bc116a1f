"""The host's end of the JVM. The other end is in the `scala` folder."""

from __future__ import annotations

import json
import os
import re
import struct
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from ..engine import ApiClasses, Engine, SessionOptions

if TYPE_CHECKING:
    from pyspark.sql import DataFrame, SparkSession
    from pyspark.sql.types import StructType


class JvmEngine(Engine):
    def __init__(self, folder: Path, settings: dict[str, Any]) -> None:
        """Starts the JVM itself, before PySpark is imported: `spark-submit` would start two, one after the other."""
        self._folder = folder
        environment = {**os.environ, "_PYSPARK_DRIVER_CONN_INFO_PATH": str(folder / "gateway")}
        # The JVM ends when its standard input does.
        self._jvm = subprocess.Popen(settings["command"], stdin=subprocess.PIPE, env=environment, cwd=folder)
        self._spark: Any = None

    def start(self) -> ApiClasses:
        from pyspark import SparkContext
        from pyspark.sql import DataFrame, SparkSession
        from pyspark.sql.streaming import query, readwriter

        from . import catalog, paths

        # PySpark 4 loads these on first use. Importing them here keeps that time out of the first test.
        import_module("delta.tables")
        for name in ("dataframe", "column", "window"):
            with suppress(ImportError):
                import_module(f"pyspark.sql.classic.{name}")
        os.environ.update(_await_gateway(self._jvm, self._folder))
        context: Any = SparkContext()
        self._context = context
        base = SparkSession(self._context)
        for name in ("PYSPARK_GATEWAY_PORT", "PYSPARK_GATEWAY_SECRET"):
            del os.environ[name]
        self._metastore = context._jvm.org.apache.spark.sql.datatest.Metastore(base._jsparkSession)
        self._worker_environment = dict(context.environment)
        context_class: Any = SparkContext
        context_class.stop = lambda _: None
        catalog.install(
            lambda spark, name: self._metastore.storedSchema(spark._jsparkSession, name), self.written_names
        )
        paths.install()
        self._context_attributes = dict(vars(context))
        self._run_first_jobs()
        return ApiClasses(SparkSession, DataFrame, readwriter, query)

    def _run_first_jobs(self) -> None:
        """Spark loads most of itself on first use. That is start-up too, and must not count against a test."""
        folder = str(self._folder / "tmp" / "first")
        spark = self.open(SessionOptions(folder, folder, folder, [], "UTC", {}))
        rows = spark.range(1)

        def use_delta() -> None:
            rows.write.format("delta").save(f"{folder}/delta")
            spark.read.format("delta").load(f"{folder}/delta").collect()

        with ThreadPoolExecutor(1) as beside:
            delta = beside.submit(use_delta)
            self.write_parquet(spark.sql("SELECT id, count(*) AS n FROM range(1) GROUP BY id"), f"{folder}/parquet")
            delta.result()
        self.close()

    def open(self, options: SessionOptions) -> SparkSession:
        from pyspark.sql import SparkSession

        session = self._metastore.open(options.root, options.warehouse, options.working_dir, options.time_zone)
        # Spark starts some workers without our daemon, such as those that plan a Python data source.
        self._context.environment = {**self._worker_environment, "PYTHONPATH": os.pathsep.join(options.python_path)}
        SparkSession._instantiatedSession = SparkSession._activeSession = None
        self._spark = spark = SparkSession(self._context, session)
        for key, value in {"spark.sql.session.timeZone": options.time_zone, **options.config}.items():
            spark.conf.set(key, value)
        return spark

    def register(self, entries: list[list[str]]) -> None:
        self._metastore.register(json.dumps(entries))

    def forget_tables(self) -> None:
        self._metastore.forgetTables(self._spark._jsparkSession)

    def close(self) -> str | None:
        attributes = vars(self._context)
        attributes.update(self._context_attributes)
        for name in attributes.keys() - self._context_attributes.keys():
            del attributes[name]
        return cast("str | None", self._metastore.close())

    def cancel(self) -> None:
        self._context.cancelAllJobs()

    def qualify(self, name: str) -> list[str]:
        return list(self._metastore.qualify(self._spark._jsparkSession, name))

    def drop_table(self, spark: SparkSession, name: str) -> None:
        self._metastore.drop(self._spark._jsparkSession, name)

    def delta_folder(self, name: str) -> str | None:
        return cast("str | None", self._metastore.deltaFolder(self._spark._jsparkSession, name))

    def table_folder(self, name: str) -> str | None:
        return cast("str | None", self._metastore.tableFolder(self._spark._jsparkSession, name))

    def local_path(self, path: str) -> str | None:
        return cast("str | None", self._metastore.localPath(path))

    def inputs(self, frame: DataFrame) -> list[list[str]]:
        return cast("list[list[str]]", json.loads(self._metastore.inputs(frame._jdf)))

    def delta_tables(self) -> list[list[str]]:
        return cast("list[list[str]]", json.loads(self._metastore.deltaTables()))

    def read_parquet(self, spark: SparkSession, files: list[str], schema: StructType) -> DataFrame:
        from pyspark.sql import DataFrame

        patterns = [re.sub(r"[\\*?\[\]{}]", r"\\\g<0>", file) for file in files]
        frame = spark.read.schema(schema).parquet(*patterns) if files else spark.createDataFrame([], schema)
        if frame.schema == schema:
            return frame
        # Spark makes every column that it reads from a file nullable.
        session = spark._jsparkSession
        return DataFrame(session.createDataFrame(frame._jdf.rdd(), session.parseDataType(schema.json())), spark)

    def write_parquet(self, frame: DataFrame, folder: str) -> None:
        self._metastore.writeParquet(frame._jdf, folder)

    def explain(self, error: BaseException) -> tuple[str, str | None] | None:
        from .errors import explain

        if type(error).__name__ in ("Py4JNetworkError", "Py4JError", "ConnectionRefusedError"):
            # The JVM may still be exiting.
            with suppress(subprocess.TimeoutExpired):
                self._jvm.wait(1)
        return explain(error) if self.exit_reason() is None else None

    def written_names(self, text: str) -> str:
        return str(self._metastore.writtenNames(text))

    def exit_reason(self) -> str | None:
        code = self._jvm.poll()
        if code is None:
            return None
        return f"The JVM was killed by signal {-code}" if code < 0 else f"The JVM exited with {code}"


def _await_gateway(jvm: subprocess.Popen[bytes], folder: Path) -> dict[str, str]:
    """The variables by which PySpark finds a running JVM."""
    while not (folder / "gateway").exists():
        if jvm.poll() is not None:
            raise SystemExit(f"The JVM exited with {jvm.returncode} before Spark had started.")
        time.sleep(0.01)
    data = (folder / "gateway").read_bytes()
    port, length = struct.unpack("!ii", data[:8])
    return {"PYSPARK_GATEWAY_PORT": str(port), "PYSPARK_GATEWAY_SECRET": data[8 : 8 + length].decode()}


ENGINE = JvmEngine
