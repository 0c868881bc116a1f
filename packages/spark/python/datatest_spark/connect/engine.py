"""An engine that is reached through PySpark's Connect client. Each test has a Connect session of its own."""

from __future__ import annotations

import atexit
import logging
import re
import warnings
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from ..engine import ApiClasses, Engine, SessionOptions
from .names import name_parts

if TYPE_CHECKING:
    from pyspark.sql import DataFrame, SparkSession
    from pyspark.sql.types import StructType


class ConnectEngine(Engine):
    _spark: Any = None

    def start(self) -> ApiClasses:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FutureWarning)
            from pyspark.sql.connect import functions, window  # noqa: F401
            from pyspark.sql.connect import logging as connect_logging
            from pyspark.sql.connect.dataframe import DataFrame
            from pyspark.sql.connect.session import SparkSession
            from pyspark.sql.connect.streaming import query, readwriter

        from . import transfer  # noqa: F401

        # The client would log each error at length as it raises it.
        connect_logging.logger.setLevel(logging.CRITICAL)

        return ApiClasses(SparkSession, DataFrame, readwriter, query)

    def _connect(self, address: str) -> Any:
        from pyspark.sql.connect.session import SparkSession

        self._spark = SparkSession(address)
        SparkSession._default_session = SparkSession._active_session.session = self._spark
        return self._spark

    def _configure(self, options: SessionOptions, defaults: dict[str, str]) -> None:
        self._spark.conf._set_all(
            {**defaults, "spark.sql.session.timeZone": options.time_zone, **options.config}, False
        )

    def _disconnect(self) -> None:
        spark, self._spark = self._spark, None
        type(spark)._default_session = type(spark)._active_session.session = None
        with suppress(Exception):
            spark.client.release_session()
        spark.client.close()
        # The exit handler would keep each test's client for as long as the host lives.
        atexit.unregister(getattr(spark.client, "_on_exit", spark.client.close))

    def cancel(self) -> None:
        self._spark.interruptAll()

    def qualify(self, name: str) -> list[str]:
        parts = name_parts(name)
        if len(parts) == 3:
            return parts
        current = [self._spark.catalog.currentCatalog(), self._spark.catalog.currentDatabase()]
        return [*current[: 3 - len(parts)], *parts]

    def read_parquet(self, spark: SparkSession, files: list[str], schema: StructType) -> DataFrame:
        from .transfer import upload

        return upload(spark, files, schema)

    def write_parquet(self, frame: DataFrame, folder: str) -> None:
        from .transfer import download

        download(frame, folder)

    def explain(self, error: BaseException) -> tuple[str, str | None] | None:
        from pyspark.errors.exceptions.connect import SparkConnectException

        if not isinstance(error, SparkConnectException):
            return None
        message, _, stack = str(error).partition("\n\nJVM stacktrace:\n")
        without_plan = re.split(r";\n'?[A-Z]\w+[ \n]", message)[0]
        return f"{type(error).__name__}: {without_plan}", stack
