"""Runs the cells of one notebook, and of those that it pulls in with `%run`."""

from __future__ import annotations

import os
import re
import shlex
from typing import TYPE_CHECKING, Any

from .. import statements
from ..errors import UsageError, add_frame
from . import cells
from .cells import Cell

if TYPE_CHECKING:
    from .workspace import Workspace

SKIPPED_LINES = {"pip", "load_ext", "autoreload", "reload_ext", "restart_python"}
SKIPPED_CELLS = {"md", "md-sandbox"}
MAGIC = re.compile(r"\s*%%?([\w-]+)")
CREATE_WIDGET = re.compile(r"(?is)CREATE\s+WIDGET\s+\w+\s+`?([^\s`]+)`?\s+DEFAULT\s+(['\"])(.*?)\2")
REMOVE_WIDGET = re.compile(r"(?is)REMOVE\s+WIDGET\s+`?([^\s`]+)")
LEGACY_WIDGET = re.compile(r"""\$\{(\w+)\}|\$(\w+)|(?i:getArgument)\(\s*['"](\w+)['"]\s*\)""")


class Notebook:
    def __init__(self, workspace: Workspace, path: str, widgets: dict[str, str]) -> None:
        self.path = path
        self.given_widgets = dict(widgets)
        self.default_widgets: dict[str, str] = {}
        self._workspace = workspace
        self._namespace: dict[str, Any] = {"__name__": "__main__"}
        self._running: list[str] = []

    def run(self) -> None:
        self._namespace.update(self._workspace.globals())
        self._run_file(self.path)

    def _run_file(self, path: str) -> None:
        if path in self._running:
            raise UsageError(
                f"%run goes round in a circle: {' > '.join(map(os.path.basename, [*self._running, path]))}."
            )
        self._running.append(path)
        for cell in cells.read(path):
            self._run_cell(cell)
        self._running.pop()

    def _run_cell(self, cell: Cell) -> None:
        lines = list(cell.lines)
        language, at = cell.language, 0
        for at, line in enumerate(lines):
            magic = MAGIC.match(line)
            if magic and magic[1] in SKIPPED_LINES:
                _blank_command(lines, at)
            elif magic:
                language, lines[at] = magic[1], line[magic.end() :].lstrip()
                break
            elif line.strip() and not line.lstrip().startswith("#"):
                break
        if language == "python":
            self._run_python(cell, lines)
        elif language == "sql":
            self._run_sql(cell, "\n".join([""] * at + lines[at:]))
        elif language not in SKIPPED_CELLS and lines:
            try:
                self._run_magic(cell, language, " ".join(lines[at:]))
            except Exception as error:
                add_frame(error, cell.frame(at))
                raise

    def _run_python(self, cell: Cell, lines: list[str]) -> None:
        while True:
            try:
                code = compile("\n" * (cell.line - 1) + "\n".join(lines), cell.file, "exec", dont_inherit=True)
                break
            except SyntaxError as error:
                # Only the compiler can tell a magic from a line of a string, or from the operator %.
                at = (error.lineno or 0) - cell.line
                magic = re.match(r"\s*(?:%|(?=!))(!|[\w-]+)", lines[at]) if 0 <= at < len(lines) else None
                if not magic:
                    raise
                if magic[1] not in SKIPPED_LINES:
                    unsupported = _unsupported(magic[0].strip())
                    add_frame(unsupported, cell.frame(at))
                    raise unsupported from None
                _blank_command(lines, at)
        exec(code, self._namespace)

    def _run_sql(self, cell: Cell, sql: str) -> None:
        widgets = self._workspace.dbutils.widgets
        found = statements.split(sql)
        for statement in found:
            if created := CREATE_WIDGET.match(statement.text):
                widgets.text(created[1], created[3])
            elif removed := REMOVE_WIDGET.match(statement.text):
                widgets.remove(removed[1])
            else:
                self._run_statement(cell, statement, is_last=statement is found[-1])

    def _run_statement(self, cell: Cell, statement: statements.Statement, is_last: bool) -> None:
        widgets = self._workspace.dbutils.widgets.getAll()

        def substitute(found: re.Match[str]) -> str:
            value: str | None = widgets.get(found[1] or found[2] or found[3])
            if value is None:
                return found[0]
            return "'" + re.sub(r"['\\]", r"\\\g<0>", value) + "'" if found[3] else value

        statement = statement._replace(text=LEGACY_WIDGET.sub(substitute, statement.text))
        result = statements.run(self._workspace.spark, statement, widgets, cell.frame(), drain=not is_last)
        if is_last and result.columns:
            self._namespace["_sqldf"] = result
            try:
                if statement.is_query or statement.words[0].lower() in ("show", "describe", "desc"):
                    self._workspace.display(result)
            except Exception as error:
                statements.add_sql_frame(error, statement, cell.frame())
                raise

    def _run_magic(self, cell: Cell, magic: str, text: str) -> None:
        if magic != "run":
            raise _unsupported(f"%{magic}")
        name, *arguments = shlex.split(text) or [""]
        for argument in arguments:
            widget, equals, value = argument.partition("=")
            if not widget.startswith("$") or not equals:
                raise UsageError(f'%run takes a notebook and then $name="value" pairs, not {argument}.')
            self.given_widgets[widget[1:]] = value
        self._run_file(find(name, cell.file))


def find(name: str, beside: str) -> str:
    """Notebooks name each other without a suffix."""
    path = os.path.normpath(os.path.join(os.path.dirname(beside), name))
    for candidate in [path, *(path + suffix for suffix in cells.SUFFIXES)]:
        if os.path.isfile(candidate):
            return candidate
    raise UsageError(f'There is no notebook "{name}": looked for {path} with {", ".join(cells.SUFFIXES)}.')


def _blank_command(lines: list[str], at: int) -> None:
    goes_on = lines[at].rstrip().endswith("\\")
    lines[at] = ""
    if goes_on and at + 1 < len(lines):
        _blank_command(lines, at + 1)


def _unsupported(magic: str) -> UsageError:
    return UsageError(
        f"The magic {magic} cannot be run here. %sql, %python and %run cells are run, "
        "and %md, %pip, %load_ext and %autoreload are skipped."
    )
