"""Puts `/Volumes` and `dbfs:` paths under `spark.dir` on their way to Sail."""

import os
import re
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from ..databricks.paths import ON_DATABRICKS, local_path, map_sql_paths
from .unsupported import lacks

PATH_KEYS = ("path", "location")

root = ""
"""The running test's `spark.dir`."""


def for_sail(path: Any) -> Any:
    if isinstance(path, (list, tuple)):
        return [for_sail(item) for item in path]
    if not isinstance(path, (str, Path)):
        return path
    if not ON_DATABRICKS.match(str(path)):
        return str(path)
    local = local_path(root, str(path))
    # Sail reads a path as a URL, which has more ways to spell `..` than a path has.
    if ".." in re.split(r"[/\\]", re.sub(r"[\t\r\n]", "", unquote(local)).rstrip()):
        raise lacks(f"a way to keep {path} inside spark.dir, as it takes a part of that path for ..")
    return local


def check_delta_folder(path: str) -> None:
    """Sail's Delta writer would make a folder named `a%20b` of the path `a b`."""
    if not re.match(r"(?!file:)\w+:", path) and re.search(r'[^!-~]|["#%<>?`{}]', os.path.abspath(path)):
        raise lacks(f"Delta tables whose path has a space, a sign such as % or a letter outside ASCII, as {path} has")


def in_sql(sql: str) -> str:
    def checked(path: str) -> str:
        local: str = for_sail(path)
        if not re.search(r"\b(parquet|json|csv|text|avro)\b", sql, re.IGNORECASE) and not local.startswith("file:"):
            check_delta_folder(local)
        return local

    return map_sql_paths(sql, checked)


def install() -> None:
    """Every reader and writer of the API ends in one of these plans."""
    from pyspark.sql.connect import plan

    def mapped(options: Any) -> Any:
        return {key: for_sail(value) if key.lower() in PATH_KEYS else value for key, value in (options or {}).items()}

    reading: Any = plan.DataSource
    writing: Any = plan.WriteOperation
    writing_v2: Any = plan.WriteOperationV2
    creating: Any = plan.CreateTable
    read, write, write_v2, create = reading.plan, writing.command, writing_v2.command, creating.plan

    def read_mapped(self: Any, session: Any) -> Any:
        self._paths, self._options = for_sail(self._paths), mapped(self._options)
        return read(self, session)

    def write_mapped(self: Any, session: Any) -> Any:
        self.path, self.options = for_sail(self.path), mapped(self.options)
        if (self.source or "delta").lower() == "delta" and (path := self.path or self.options.get("path")):
            check_delta_folder(path)
        return write(self, session)

    def write_v2_mapped(self: Any, session: Any) -> Any:
        self.options, self.table_properties = mapped(self.options), mapped(self.table_properties)
        return write_v2(self, session)

    def create_mapped(self: Any, session: Any) -> Any:
        self._path, self._options = for_sail(self._path), mapped(self._options)
        return create(self, session)

    reading.plan, writing.command = read_mapped, write_mapped
    writing_v2.command, creating.plan = write_v2_mapped, create_mapped
