"""Keeps `..` from leading a Databricks path out of `spark.dir`.

Hadoop turns `/Volumes/../tmp` into `/tmp` before any file system sees it, so such a path is rewritten on its way to
the JVM.
"""

from typing import Any

from py4j.java_gateway import JavaMember

from ..databricks.paths import ON_DATABRICKS, map_sql_paths, workspace_path

# A reader passes its list of paths through `toSeq`.
TAKE_PATHS = {"save", "load", "start", "toSeq", "parquet", "csv", "json", "orc", "text", "xml", "option"}
TAKE_PATHS |= {"location", "forPath", "isDeltaTable", "tableProperty", "createTable", "localPath"}
TAKE_PATHS |= {"textFile", "saveAsTextFile", "objectFile", "saveAsObjectFile", "setCheckpointDir"}
TAKE_SQL = {"sql", "table", "saveAsTable", "insertInto", "toTable", "writeTo", "forName"}


def install() -> None:
    call = JavaMember.__call__

    def call_confined(method: Any, *args: Any) -> Any:
        if method.name in TAKE_PATHS:
            return call(method, *map(_confined, args))
        if method.name in TAKE_SQL:
            return call(method, *(map_sql_paths(arg, _confined) if _climbs(arg) else arg for arg in args))
        return call(method, *args)

    JavaMember.__call__ = call_confined


def _confined(value: Any) -> Any:
    if type(value) in (list, tuple):
        return type(value)(map(_confined, value))
    if type(value) is dict:
        return {key: _confined(item) for key, item in value.items()}
    return f"dbfs:{workspace_path(value)}" if _climbs(value) and ON_DATABRICKS.match(value) else value


def _climbs(value: Any) -> bool:
    return isinstance(value, str) and "/.." in value
