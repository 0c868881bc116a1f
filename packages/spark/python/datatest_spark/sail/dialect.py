"""The statements of Spark and Databricks that Sail's parser lacks, and that have a plain counterpart."""

from __future__ import annotations

import re
from collections import deque
from typing import Any

from .. import statements
from ..connect.names import PART, name_parts, quoted, unquoted
from ..errors import UsageError
from . import paths
from .catalogs import Catalogs
from .unsupported import lacks

NAME = rf"(?P<first>{PART})(?: \. (?P<second>{PART}))?"
USE_CATALOG = re.compile(rf"(?:use|set) catalog (?P<first>{PART}|'[\w-]+')", re.IGNORECASE)
USE = re.compile(rf"use (?P<kind>(?:schema|database|namespace) )?{NAME}", re.IGNORECASE)
USE_IDENTIFIER = re.compile(r"(use(?:\s+\w+)?)\s+identifier\s*(\(.*\))", re.IGNORECASE | re.DOTALL)
CREATE_CATALOG = re.compile(rf"create catalog (?P<maybe>if not exists )?(?P<first>{PART})(?: comment .*)?", re.I | re.S)
CREATE_SCHEMA = re.compile(rf"create (?:schema|database|namespace) (?:if not exists )?{NAME}", re.IGNORECASE)
SET = re.compile(r"set\s+(\w+(?:\.\w+)+)\s*=(.*)", re.IGNORECASE | re.DOTALL)
NOT_FOUND = re.compile(r"(Table or view not found: )(.+)$")


class Dialect:
    """Wraps one session's `sql` and `table`, to emulate the statements that Sail cannot parse."""

    def __init__(self, spark: Any, catalogs: Catalogs) -> None:
        self._spark = spark
        self._catalogs = catalogs
        self._sql, self._table = spark.sql, spark.table
        self._recent: deque[str] = deque(maxlen=100)
        spark.sql, spark.table = self._run, self._open
        spark.catalog.setCurrentCatalog = catalogs.use

    def with_whole_name(self, message: str) -> str:
        """Sail names only the last part of a table that it cannot find."""
        if not (missing := NOT_FOUND.search(message)):
            return message
        pattern = re.compile(rf"(?:(?:{PART})\.)*(?<!\w)`?{re.escape(missing[2])}(?!\w)`?")
        name = next((found[0] for text in reversed(self._recent) if (found := pattern.search(text))), missing[2])
        advice = "" if name.islower() else "\nOn Sail, the case of a name counts. With engine: 'jvm' it does not."
        return f"{message[: missing.end(1)]}{name}{advice}"

    def _open(self, tableName: str) -> Any:
        self._recent.append(tableName)
        return self._table(paths.in_sql(tableName))

    def _run(self, sqlQuery: str, args: Any = None, **kwargs: Any) -> Any:
        self._recent.append(sqlQuery)
        found = statements.split(sqlQuery)
        if len(found) == 1 and self._perform(self._named(found[0], args)):
            return self._spark.range(0).select()
        return self._sql(paths.in_sql(sqlQuery), args, **kwargs)

    def _named(self, statement: statements.Statement, args: Any) -> statements.Statement:
        """Works out the name in `USE CATALOG IDENTIFIER(:catalog)`."""
        if not (found := USE_IDENTIFIER.fullmatch(statement.text)):
            return statement
        name = self._sql(f"SELECT {found[2]}", args).first()[0]
        return statements.split(f"{found[1]} {quoted(*name_parts(name))}")[0]

    def _perform(self, statement: statements.Statement) -> bool:
        """Emulates a statement. Gives False if Sail can run it itself."""
        words = " ".join(statement.words)
        if found := USE_CATALOG.fullmatch(words):
            self._catalogs.use(unquoted(found["first"].strip("'")))
        elif found := USE.fullmatch(words):
            self._use(unquoted(found["first"]), found["second"] and unquoted(found["second"]), bool(found["kind"]))
        elif found := CREATE_CATALOG.fullmatch(words):
            name = unquoted(found["first"])
            if self._catalogs.has(name) and not found["maybe"]:
                raise UsageError(f"[CATALOG_ALREADY_EXISTS] Catalog '{name}' already exists.")
            self._catalogs.add(name)
        elif found := SET.fullmatch(statement.text):
            self._spark.conf.set(found[1], found[2].strip())
        elif (schema := CREATE_SCHEMA.match(words)) and schema["second"]:
            self._catalogs.expect_schema(unquoted(schema["first"]), unquoted(schema["second"]))
        return found is not None

    def _use(self, first: str, second: str | None, is_schema: bool) -> None:
        if second or (not is_schema and self._catalogs.has(first)):
            self._catalogs.use(first)
            first = second or "default"
        self._catalogs.run(f"USE SCHEMA {quoted(first)}")


def column_comments(ddl: str) -> dict[int, str]:
    """The literal after each column's COMMENT, by the column's place. Sail's parser drops them."""
    words = [word for statement in statements.split(ddl) for word in statement.words]
    comments: dict[int, str] = {}
    column = depth = 0
    for word, after in zip(words, [*words[1:], ""]):
        depth += (word in ("<", "(")) - (word in (">", ")"))
        column += word == "," and depth == 0
        if word.lower() == "comment" and after.startswith(("'", '"')):
            if depth:
                raise lacks("COMMENT on a nested field in DDL")
            comments[column] = after
    return comments
