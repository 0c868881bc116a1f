"""A session's catalogs.

Sail cannot add a catalog to a running server. The fixture tables' catalogs are known at its start. A later one is a
level of schemas inside `main`, where Sail looks for a name whose first part is no catalog, while `main` is current.
"""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any
from urllib.parse import unquote

from ..connect.names import quoted
from ..errors import UsageError
from .unsupported import lacks

MAIN = "main"
AT_ONCE = 4

Row = tuple[Any, ...]


class Catalogs:
    def __init__(self, spark: Any, served: list[str]) -> None:
        self._spark = spark
        self._served = served
        self._late: set[str] = set()
        self._late_schemas: set[tuple[str, str]] = set()
        self._use = spark.catalog.setCurrentCatalog

    def run(self, statement: str) -> list[Row]:
        with self._client() as client:
            return _rows_of(client, statement)

    def run_together(self, statements: list[str]) -> None:
        with self._client() as client, ThreadPoolExecutor(AT_ONCE) as pool:
            list(pool.map(partial(_rows_of, client), statements))

    @contextmanager
    def _client(self) -> Iterator[Any]:
        """Spares the calls that release a result. A job's queries need them to tell one that was cut short."""
        try:
            yield self._spark.client.disable_reattachable_execute()
        finally:
            self._spark.client.enable_reattachable_execute()

    def has(self, name: str) -> bool:
        return name.lower() in self._served or name in self._late

    def add(self, name: str) -> None:
        if self.has(name):
            return
        if self._spark.catalog.currentCatalog() != MAIN:
            raise lacks(f'a way to make the catalog "{name}" after USE CATALOG, unless a fixture is in it')
        self._late.add(name)
        self.add_schema(name, "default")

    def add_schema(self, catalog: str, schema: str) -> None:
        self.expect_schema(catalog, schema)
        self.run(f"CREATE SCHEMA IF NOT EXISTS {quoted(catalog, schema)}")

    def expect_schema(self, catalog: str, schema: str) -> None:
        """Sail would take an unknown catalog for a level of schemas, and does not list what is in such a level."""
        self.require(catalog)
        if catalog in self._late:
            self._late_schemas.add((catalog, schema))

    def require(self, name: str) -> None:
        if not self.has(name):
            raise UsageError(f"[NO_SUCH_CATALOG_EXCEPTION] Catalog '{name}' was not found.")

    def use(self, name: str) -> None:
        self.require(name)
        if self._late and name.lower() != MAIN:
            raise lacks(f'USE CATALOG beside a catalog that no fixture is in, such as "{min(self._late)}"')
        self._use(name.lower())
        self._spark.catalog.setCurrentDatabase("default")

    def delta_folder(self, name: str) -> str | None:
        rows = [(row[0], row[1]) for row in self.run(f"DESCRIBE TABLE EXTENDED {name}")]
        details = dict(rows[rows.index(("# Detailed Table Information", "")) :])
        location: str = details.get("Location", "")
        if details.get("Provider", "").lower() != "delta" or not location.startswith(("/", "file:")):
            return None
        return "/" + unquote(location[len("file:") :]).lstrip("/") if location.startswith("file:") else location

    def tables(self) -> list[list[str]]:
        return [
            [catalog, schema, name]
            for catalog, schema in self._schemas()
            for _, name, is_temporary in self.run(f"SHOW TABLES IN {quoted(catalog, schema)}")
            if not is_temporary
        ]

    def empty(self) -> None:
        self._use(MAIN)
        self._spark.catalog.setCurrentDatabase("default")
        for table in self._spark.catalog.listTables():
            if table.isTemporary:
                self._spark.catalog.dropTempView(table.name)
        for catalog, schema in self._schemas():
            self.run(f"DROP SCHEMA {quoted(catalog, schema)} CASCADE")
        self._late.clear()
        self._late_schemas.clear()
        for catalog in self._served:
            self.run(f"CREATE SCHEMA {quoted(catalog, 'default')}")

    def drop_global_views(self) -> None:
        """Global temporary views are the only objects that outlive a Sail session."""
        for _, name, _ in self.run("SHOW TABLES IN global_temp"):
            self._spark.catalog.dropGlobalTempView(name)

    def _schemas(self) -> list[tuple[str, str]]:
        listed = [
            (catalog, row[0]) for catalog in self._served for row in self.run(f"SHOW SCHEMAS IN {quoted(catalog)}")
        ]
        return [*listed, *filter(lambda name: self._spark.catalog.databaseExists(quoted(*name)), self._late_schemas)]


def _rows_of(client: Any, statement: str) -> list[Row]:
    """Runs a statement in one call, where `sql().collect()` makes three."""
    from pyspark.sql.connect.plan import SQL

    table = client.to_table(SQL(statement).to_proto(client), {})[0]
    return list(zip(*(column.to_pylist() for column in table.columns)))
