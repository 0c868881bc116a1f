"""An exception as the runner shows it: the user's own frames, and Spark's error class and message."""

from __future__ import annotations

import linecache
import os
import re
import shlex
import sys
import traceback
from contextlib import suppress
from typing import Any, NamedTuple

from .engine import Engine
from .user_code import is_user_file

TRACEBACK = "Traceback (most recent call last):"
FRAME_LINE = re.compile(r'^( *)File "(.+)", line (\d+), in (.+)$', re.MULTILINE)

JVM_CAUSE = re.compile(r"^Caused by: (?:[\w$]+\.)*([\w$]+)(?:: (.*))?$", re.MULTILINE)
# The JVM's wrappers of an error in Python, whose own message is shown.
FROM_PYTHON = re.compile(r"Python\w*Exception|Py4JException")


class UsageError(Exception):
    """A misuse of datatest. Its message is shown without a type or a cause."""


class StackFrame(NamedTuple):
    file: str
    line: int
    name: str


def add_frame(error: BaseException, frame: StackFrame) -> None:
    """Adds a frame for code that is not Python, such as a statement of a SQL file."""
    depth = len(list(traceback.walk_tb(error.__traceback__)))
    vars(error).setdefault("datatest_frames", []).append((depth, frame))


def add_heading(error: BaseException, heading: str) -> None:
    vars(error).setdefault("datatest_heading", heading)


def describe(error: BaseException, engine: Engine) -> dict[str, Any]:
    """Turns an exception into the protocol's failure, with its frames from the innermost outwards."""
    from .databricks.cells import locate

    message, details, frames = _parts(error, engine)
    chain = [error]
    # An error of the engine has its causes in its message, and a UsageError needs none.
    while details is None and not isinstance(chain[-1], UsageError):
        cause = chain[-1].__cause__ or (None if chain[-1].__suppress_context__ else chain[-1].__context__)
        if cause is None or cause in chain:
            break
        chain.append(cause)
        reason, details, cause_frames = _parts(cause, engine)
        if reason not in message:
            message += f"\nCaused by {reason}"
        frames += [frame for frame in cause_frames if frame not in frames]
    if "ModuleNotFoundError: No module named" in message:
        pip = f"{shlex.quote(sys.executable)} -m pip install <package>"
        message += f"\nTo add a package to the Python that datatest uses: {pip}"
    if heading := vars(error).get("datatest_heading"):
        message = f"{heading}\n{message}"
    located = [_in_snippet(frame) if frame.file.startswith("<") else locate(frame) for frame in frames]
    if place := next((place for _, place in located if place), None):
        message += f"\n\n{place}"
    with suppress(Exception):
        message = engine.written_names(message)
    return {
        "message": message,
        "frames": [{**frame._asdict(), "column": _first_column(frame)} for frame, _ in located],
        "details": details,
        "exit_reason": engine.exit_reason(),
    }


def _parts(error: BaseException, engine: Engine) -> tuple[str, str | None, list[StackFrame]]:
    own = [
        StackFrame(at.f_code.co_filename, line, at.f_code.co_name)
        for at, line in traceback.walk_tb(error.__traceback__)
    ]
    if isinstance(error, SyntaxError) and error.filename:
        own.append(StackFrame(error.filename, error.lineno or 1, "<module>"))
    message, details = _text(error), None
    inner: list[StackFrame] = []
    with suppress(Exception):
        message, details = engine.explain(error) or (message, None)
    stack = details or message
    if TRACEBACK in message:
        stack = message[message.rindex(TRACEBACK) :]
        message, inner = _from_traceback(message)
    message = _with_root_cause(message, stack)
    # Each added frame goes where it was in the traceback, which has grown outwards since.
    own.reverse()
    for depth, frame in reversed(vars(error).get("datatest_frames", [])):
        own.insert(depth, frame)
    frames = [*reversed(inner), *own]
    # A parser's message starts on a new line, and a summary shows only the first.
    message = re.sub(r"^(\w+:) *\n\s*", r"\1 ", message.strip())
    return message, details, [_absolute(frame) for frame in frames if is_user_file(frame.file)]


def _with_root_cause(message: str, stack: str) -> str:
    """What a JVM throws often says only that something else failed. The last cause in its stack says what."""
    kind, reason = [("", ""), *JVM_CAUSE.findall(stack)][-1]
    if FROM_PYTHON.fullmatch(kind) or (reason.rstrip("; ") or kind) in message:
        return message
    return f"{message.rstrip()}\nCaused by {kind}: {reason}".removesuffix(": ")


def _text(error: BaseException) -> str:
    try:
        text = error.msg if isinstance(error, SyntaxError) else str(error)
    except Exception:
        text = ""
    if isinstance(error, UsageError):
        return text
    return f"{type(error).__name__}: {text}" if text else type(error).__name__


def _from_traceback(text: str) -> tuple[str, list[StackFrame]]:
    """An error in a UDF or in `foreachBatch` comes back through the engine as the text of its traceback."""
    last = text[text.rindex(TRACEBACK) :]
    found = list(FRAME_LINE.finditer(last))
    if not found:
        return text, []
    lines = last[found[-1].end() :].splitlines()[1:]
    while lines and lines[0].startswith(found[-1][1] + " "):
        del lines[0]
    message = re.split(r"\n\s*(?:at [\w.$/]+\(|JVM stacktrace:|Driver stacktrace:|=== Streaming)", "\n".join(lines))[0]
    # Py4J puts the JVM's exception on the line after its own words.
    message = re.sub(r"^[\w.]*Py4JJavaError: .*\n: ", "", message)
    message = re.sub(r"^(?:\w+\.)+(?=\w+:)", "", message)
    return re.sub(r"\n SQLSTATE: \w+.*", "", message, flags=re.DOTALL), [
        StackFrame(at[2], int(at[3]), at[4]) for at in found
    ]


def _in_snippet(frame: StackFrame) -> tuple[StackFrame, str | None]:
    lines = linecache.getlines(frame.file)
    shows_line = len(lines) > 1 and frame.line <= len(lines)
    return frame, f"In the snippet, line {frame.line}: {lines[frame.line - 1].strip()}" if shows_line else None


def _first_column(frame: StackFrame) -> int:
    line = linecache.getline(frame.file, frame.line).rstrip()
    return len(line) - len(line.lstrip()) + 1


def _absolute(frame: StackFrame) -> StackFrame:
    return frame if frame.file.startswith("<") else frame._replace(file=os.path.abspath(frame.file))
