"""Runs Spark SQL of one or more statements."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from pyspark.sql import DataFrame, SparkSession

from .errors import StackFrame, add_frame

TOKEN = re.compile(
    r"""(?P<gap>\s+|--[^\n]*)|(?P<comment>/\*)"""
    r"""|[rR]'[^']*'|[rR]"[^"]*"|'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|`[^`]*`|\$\$.*?\$\$|::|:?\w+|.""",
    re.DOTALL,
)
QUERY_WORDS = {"select", "with", "from", "values", "table", "("}
NOT_A_BLOCK_END = {"if", "while", "loop", "repeat", "for"}


class Statement(NamedTuple):
    text: str
    line: int
    """The line on which the statement starts, counted from 0."""
    words: list[str]

    @property
    def is_query(self) -> bool:
        return self.words[0].lower() in QUERY_WORDS


def split(sql: str) -> list[Statement]:
    """A `BEGIN ... END` script is one statement."""
    statements: list[Statement] = []
    tokens: list[re.Match[str]] = []
    for token in [*_tokens(sql), None]:
        if token and (token[0] != ";" or _in_block([earlier[0].lower() for earlier in tokens])):
            tokens.append(token)
        elif tokens:
            start, end = tokens[0].start(), tokens[-1].end()
            statements.append(Statement(sql[start:end], sql.count("\n", 0, start), [each[0] for each in tokens]))
            tokens = []
    return statements


def _tokens(sql: str) -> Iterator[re.Match[str]]:
    at = 0
    while token := TOKEN.match(sql, at):
        at = token.end()
        depth = int(token.lastgroup == "comment")
        if token.lastgroup is None:
            yield token
        while depth:
            mark = re.compile(r"/\*|\*/").search(sql, at)
            if not mark:
                # Spark reports the comment that never ends.
                yield re.compile(".*", re.DOTALL).match(sql, token.start()) or token
                return
            at, depth = mark.end(), depth + (1 if mark[0] == "/*" else -1)


def _in_block(words: list[str]) -> bool:
    if words[:1] != ["begin"]:
        return False
    triples = list(zip(["", *words], words, [*words[1:], ""]))
    opened = sum(word == "begin" or (word == "case" and before != "end") for before, word, _ in triples)
    return opened > sum(word == "end" and after not in NOT_A_BLOCK_END for _, word, after in triples)


def run(spark: SparkSession, statement: Statement, params: Any, origin: StackFrame | None, drain: bool) -> DataFrame:
    """`origin` is where the SQL starts in its file. With `drain` a query is run too, so that its errors show."""
    if isinstance(params, dict):
        params = {name: value for name, value in params.items() if f":{name}" in statement.words}
    try:
        result = spark.sql(statement.text, params or None)
        if drain and statement.is_query:
            result.write.format("noop").mode("overwrite").save()
    except Exception as error:
        if origin:
            add_sql_frame(error, statement, origin)
        raise
    return result


def add_sql_frame(error: Exception, statement: Statement, origin: StackFrame) -> None:
    inside = re.search(r"\bline (\d+),? pos", str(error))
    add_frame(error, origin._replace(line=origin.line + statement.line + (int(inside[1]) - 1 if inside else 0)))
