"""Where Databricks' paths lie under `spark.dir`."""

import posixpath
import re
from collections.abc import Callable

from ..statements import TOKEN

ON_DATABRICKS = re.compile(r"dbfs:|(file:(//)?)?/(Volumes|dbfs)(/|$)")
BEFORE_A_PATH = re.compile(
    r"(\b(delta|parquet|json|csv|text|avro|orc|xml|binaryFile)\s*\.|\b(location|path|directory)['\"`]?\s*=?)\s*$", re.I
)


def workspace_path(path: str) -> str:
    """The absolute path within DBFS, which `..` cannot leave."""
    return posixpath.normpath("/" + re.sub(r"^(dbfs:|(file:(//)?)?(/dbfs(?=/|$))?)", "", path).lstrip("/"))


def local_path(root: str, path: str) -> str:
    inside = workspace_path(path)
    return root + inside if f"{inside}/".startswith("/Volumes/") else f"{root}/dbfs{inside}"


def map_sql_paths(sql: str, change: Callable[[str], str]) -> str:
    """Changes each absolute path that a statement reads from or writes to. Other text stays as it is."""

    def replace(token: re.Match[str]) -> str:
        mark, inside = token[0][0], token[0][1:-1]
        is_path = mark in "`'\"" and inside.startswith(("/", "dbfs:", "file:"))
        if is_path and BEFORE_A_PATH.search(sql, max(0, token.start() - 100), token.start()):
            return f"{mark}{change(inside)}{mark}"
        return token[0]

    return TOKEN.sub(replace, sql) if "/" in sql else sql
