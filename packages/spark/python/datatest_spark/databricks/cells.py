"""Reads a notebook into cells that keep the line numbers of its file."""

from __future__ import annotations

import json
import linecache
import os
import re
from dataclasses import dataclass

from ..errors import StackFrame, UsageError

SUFFIXES = (".py", ".sql", ".ipynb")


@dataclass(frozen=True)
class Cell:
    file: str
    number: int
    line: int
    """The number of the cell's first line in the file, counted from 1."""
    lines: list[str]
    language: str
    """The notebook's language, which a magic overrides."""
    in_place: bool = True
    """False in an `.ipynb` that does not give each line a line of its own."""

    def frame(self, offset: int = 0) -> StackFrame:
        return StackFrame(self.file, self.line + offset, "<module>")


loaded: dict[str, list[Cell]] = {}


def read(path: str) -> list[Cell]:
    if not path.endswith(SUFFIXES):
        raise UsageError(f"{path} is not a notebook that can be run here. Those end in {', '.join(SUFFIXES)}.")
    with open(path, encoding="utf-8-sig") as file:
        text = file.read()
    cells = _jupyter_cells(path, text) if path.endswith(".ipynb") else _source_cells(path, text)
    loaded[path] = cells
    # pdb and `inspect` read this cache, and would otherwise show JSON or MAGIC comments.
    code = [""] * max((cell.line + len(cell.lines) for cell in cells), default=0)
    for cell in cells:
        code[cell.line - 1 : cell.line - 1 + len(cell.lines)] = cell.lines
    linecache.cache[path] = (len(text), None, [f"{line}\n" for line in code], path)
    return cells


def locate(frame: StackFrame) -> tuple[StackFrame, str | None]:
    """Gives the frame with its cell's number as its name, and a sentence that names the cell and the line."""
    for cell in loaded.get(frame.file, []):
        if cell.line <= frame.line < cell.line + len(cell.lines):
            name = f"cell {cell.number}" + ("" if frame.name == "<module>" else f" in {frame.name}")
            place = f"In {os.path.basename(cell.file)}, cell {cell.number}, line {frame.line - cell.line + 1}."
            return StackFrame(frame.file, frame.line if cell.in_place else 1, name), place
    return frame, None


def _source_cells(path: str, text: str) -> list[Cell]:
    language, comment = ("sql", "--") if path.endswith(".sql") else ("python", "#")
    lines = text.split("\n")
    breaks = [at for at, line in enumerate(lines) if re.fullmatch(rf"{comment} COMMAND -+\s*", line)]
    heading = re.compile(rf"\s*$|{comment} (Databricks notebook source|DBTITLE )")
    cells: list[Cell] = []
    for start, end in zip([0, *(at + 1 for at in breaks)], [*breaks, len(lines)]):
        first = next((at for at in range(start, end) if not heading.match(lines[at])), end)
        body = [re.sub(rf"^{comment} MAGIC( |$)", "", line) for line in lines[first:end]]
        cells.append(Cell(path, len(cells) + 1, first + 1, body, language))
    return cells


def _jupyter_cells(path: str, text: str) -> list[Cell]:
    try:
        notebook = json.loads(text)
        sources = [("".join(cell["source"]), cell["cell_type"]) for cell in notebook["cells"]]
    except (ValueError, KeyError, TypeError) as error:
        raise UsageError(f"{path} is not a Jupyter notebook: {error}.") from None
    metadata = notebook.get("metadata", {})
    language = metadata.get("application/vnd.databricks.v1+notebook", {}).get("language")
    language = language or metadata.get("language_info", {}).get("name") or "python"
    # In the usual layout a cell's lines follow `"source": [`, one on each line.
    starts = [at + 2 for at, line in enumerate(text.split("\n")) if re.fullmatch(r'\s*"source": \[\]?,?\s*', line)]
    in_place = len(starts) == len(sources)
    cells: list[Cell] = []
    for index, (source, kind) in enumerate(sources):
        line = starts[index] if in_place else cells[-1].line + len(cells[-1].lines) if cells else 1
        lines = source.split("\n") if kind == "code" else []
        cells.append(Cell(path, index + 1, line, lines, language.lower(), in_place))
    return cells
