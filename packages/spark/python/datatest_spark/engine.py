"""The interface of an engine: the JVM, Sail or a cluster. The rest of the host uses PySpark's public API alone."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pyspark.sql import DataFrame, SparkSession
    from pyspark.sql.types import DataType, StructType


@dataclass(frozen=True)
class SessionOptions:
    """The folders and settings of one test's session."""

    root: str
    """`spark.dir`: the parent of `Volumes` and `dbfs`."""
    warehouse: str
    working_dir: str
    python_path: list[str]
    time_zone: str
    config: dict[str, str]
    catalogs: list[str] = field(default_factory=list)
    """The catalogs of the fixture tables."""
    remote: str = field(default="", repr=False)
    """A cluster's address, which may hold a token."""
    read_only: bool = False


@dataclass(frozen=True)
class ApiClasses:
    """The classes behind the engine's API, which differ between classic PySpark and Spark Connect."""

    session: type[Any]
    frame: type[Any]
    readwriter: Any
    """The streaming module with `DataStreamReader` and `DataStreamWriter`."""
    query: Any
    """The streaming module with `StreamingQuery` and `StreamingQueryManager`."""


class Engine(ABC):
    """An engine's constructor takes the host's folder and the engine's settings, and must be quick."""

    @abstractmethod
    def start(self) -> ApiClasses:
        """Gets ready for the first test, and imports what every test needs."""

    @abstractmethod
    def open(self, options: SessionOptions) -> SparkSession:
        """Opens a session with no tables and no state of an earlier test."""

    @abstractmethod
    def register(self, entries: list[list[str]]) -> None:
        """Adds each `[catalog, schema]`, and each Delta table `[catalog, schema, table, folder]` with its schema."""

    @abstractmethod
    def forget_tables(self) -> None:
        """Forgets the session's tables, schemas, views and cached data. The caller deletes the files."""

    @abstractmethod
    def close(self) -> str | None:
        """Ends the session, and leaves its files. Gives the reason if the engine must be restarted."""

    @abstractmethod
    def cancel(self) -> None:
        """Stops what the session is running. Another thread calls this."""

    @abstractmethod
    def qualify(self, name: str) -> list[str]:
        """The catalog, schema and table that a name means now, whether or not they exist."""

    @abstractmethod
    def drop_table(self, spark: SparkSession, name: str) -> None:
        """Drops a table or a view, so that `register` can take its name."""

    def save(self, name: str, rows: DataFrame, fixture: bool, deletion_vectors: bool, from_runner: bool) -> None:
        """Makes or replaces a table, for an engine that cannot `register` the runner's folders."""
        raise NotImplementedError

    def parse(self, spark: SparkSession, ddl: str) -> DataType:
        from pyspark.sql.types import _parse_datatype_string

        return _parse_datatype_string(ddl)

    def append(self, spark: SparkSession, name: str, rows: DataFrame) -> None:
        """Appends by column name, as one commit."""
        if self.delta_folder(name):
            rows.write.format("delta").mode("append").saveAsTable(name)
        else:
            self._insert(spark, name, rows)

    def _insert(self, spark: SparkSession, name: str, rows: DataFrame) -> None:
        """Inserts the rows, with NULL in the columns that they lack."""
        from pyspark.sql.functions import lit

        given = {column.lower(): rows["`" + column.replace("`", "``") + "`"] for column in rows.columns}
        schema = spark.table(name).schema
        columns = [given.get(each.name.lower(), lit(None)).cast(each.dataType).alias(each.name) for each in schema]
        rows.select(*columns).write.insertInto(name)

    def delta_folder(self, name: str) -> str | None:
        """The local folder of a Delta table, which the runner can read without Spark."""
        return None

    def table_folder(self, name: str) -> str | None:
        """The local folder of a table of any format."""
        return self.delta_folder(name)

    def local_path(self, path: str) -> str | None:
        """Where a path that a stream writes to lies on this machine, if it does."""
        return None

    def inputs(self, frame: DataFrame) -> list[list[str]]:
        """The name and the local path of each table whose present rows the frame reads. Time travel is left out."""
        return []

    def delta_tables(self) -> list[list[str]]:
        """The local Delta tables, as `register` takes them. A failed test keeps them for `datatest query`."""
        return []

    @abstractmethod
    def read_parquet(self, spark: SparkSession, files: list[str], schema: StructType) -> DataFrame:
        """Reads files that the runner wrote, with the nullability of `schema` where the engine can keep it."""

    @abstractmethod
    def write_parquet(self, frame: DataFrame, folder: str) -> None:
        """Writes files for the runner, whose names sort in the order of their rows."""

    def explain(self, error: BaseException) -> tuple[str, str | None] | None:
        """The message and the engine's own stack, for an error that came from the engine."""
        return None

    def written_names(self, text: str) -> str:
        """Replaces the stored names of schemas in a message with those that the user wrote."""
        return text

    def exit_reason(self) -> str | None:
        """How the engine ended, if it has."""
        return None
