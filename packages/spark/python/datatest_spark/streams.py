"""Tracks every streaming query that a test starts, and waits for them."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from . import sessions
from .databricks.paths import local_path
from .engine import ApiClasses
from .errors import add_heading
from .recording import arguments_of, record, with_options
from .sinks import Sinks, guard_idempotent_writes

# A query that looks for data once an hour could not catch up within a test.
QUICK_TRIGGER = {"processingTime": "50 milliseconds"}
DEFAULT_CHECKPOINT = "spark.sql.streaming.checkpointLocation"

_current: Streams | None = None
_await_termination: Callable[..., Any]
_process_all: Callable[..., Any]


@dataclass
class TrackedQuery:
    query: Any
    ends: bool
    """The query ends by itself, as its trigger is `availableNow` or `once`."""
    failure_seen: bool = False
    """The job waited for the query and got its error, so the test is not failed for it again."""


class Streams:
    def __init__(self, root: str, own_folders: list[str], sinks: Sinks) -> None:
        global _current
        self.sinks = sinks
        self.started: list[TrackedQuery] = []
        self._root = root
        self._own_folders = tuple(os.path.join(folder, "") for folder in [root, *own_folders])
        _current = self

    def settle(self) -> None:
        """Waits until each query has ended or caught up. One may feed another, so this repeats until none advances."""
        while True:
            before = self._positions()
            for started in list(self.started):
                self._wait(started)
            if len(self.started) < 2 or self._positions() == before:
                return

    def raise_failure(self) -> None:
        """Raises the error of a query that has already failed, without waiting for the others."""
        for started in self.started:
            if not started.query.isActive:
                self._wait(started)

    def stop(self) -> None:
        while self.started:
            self.started.pop().query.stop()

    def find(self, query: Any) -> TrackedQuery | None:
        return next((started for started in self.started if started.query.runId == query.runId), None)

    def own_checkpoint(self, path: str) -> str:
        """A checkpoint outside the test's folders would outlive the test, and is kept under `spark.dir` instead."""
        plain = re.sub(r"^file:(//)?", "", path)
        if not re.match(r"\w+:", plain):
            plain = os.path.abspath(plain)
        if plain.startswith(self._own_folders):
            return path
        return local_path(self._root, re.sub(r"^(?!dbfs:)(\w+):/*", r"/\1/", plain))

    def _positions(self) -> list[Any]:
        return [(started.query.isActive, (started.query.lastProgress or {}).get("batchId")) for started in self.started]

    def _wait(self, started: TrackedQuery) -> None:
        query = started.query
        try:
            if not started.ends and query.isActive:
                _process_all(query)
            if started.ends or not query.isActive:
                _await_termination(query)
        except Exception as error:
            if not started.failure_seen:
                label = f'"{query.name}"' if query.name else str(query.id)
                add_heading(error, f"The streaming query {label} failed.")
                raise


def install(classes: ApiClasses) -> None:
    _patch_writer(classes.readwriter.DataStreamWriter)
    _patch_waits(classes.query.StreamingQuery, classes.query.StreamingQueryManager)
    guard_idempotent_writes(lambda: _current.sinks if _current else None)


def _patch_writer(writer: Any) -> None:
    record(writer, "outputMode", change=_with_own_checkpoint)
    trigger = writer.trigger

    def set_trigger(self: Any, **how: Any) -> Any:
        trigger(self, **how)
        self.datatest_ends = bool(how.get("availableNow") or how.get("once"))
        return self if self.datatest_ends else trigger(self, **QUICK_TRIGGER)

    def tracked(start: Callable[..., Any], target: str) -> Callable[..., Any]:
        def start_tracked(self: Any, *args: Any, **kwargs: Any) -> Any:
            if not hasattr(self, "datatest_ends"):
                self.trigger(**QUICK_TRIGGER)
            for key in [key for key in kwargs if key.lower() == "checkpointlocation"]:
                self.option(key, kwargs.pop(key))
            if _current:
                positional = dict(zip([target, "format", "outputMode"], args))
                options = with_options(self, {**arguments_of(self), **kwargs, **positional})
                _current.sinks.check_stream(options, options.get("tablename"))
            with _own_default_checkpoint():
                query = start(self, *args, **kwargs)
            if _current:
                _current.started.append(TrackedQuery(query, self.datatest_ends))
            return query

        return start_tracked

    writer.trigger = set_trigger
    writer.start, writer.toTable = tracked(writer.start, "path"), tracked(writer.toTable, "tableName")


def _with_own_checkpoint(option: str, value: Any) -> Any:
    is_checkpoint = option == "checkpointlocation" and value is not None
    return _current.own_checkpoint(str(value)) if _current and is_checkpoint else value


@contextmanager
def _own_default_checkpoint() -> Iterator[None]:
    """Redirects the session's default checkpoint folder while a query starts."""
    settings = sessions.current().conf
    given = settings.get(DEFAULT_CHECKPOINT, None)
    if not (given and _current):
        yield
        return
    settings.set(DEFAULT_CHECKPOINT, _current.own_checkpoint(given))
    try:
        yield
    finally:
        settings.set(DEFAULT_CHECKPOINT, given)


def _patch_waits(query_class: Any, manager: Any) -> None:
    """A job that waits for an endless query would never return. Here it returns once the query has caught up."""
    global _await_termination, _process_all
    _await_termination, _process_all = query_class.awaitTermination, query_class.processAllAvailable

    def seen(query: Any, wait: Callable[[TrackedQuery | None], Any]) -> Any:
        started = _current.find(query) if _current else None
        try:
            return wait(started)
        except Exception:
            if started:
                started.failure_seen = True
            raise

    def await_termination(query: Any, timeout: int | None = None) -> bool | None:
        def wait(started: TrackedQuery | None) -> Any:
            if started and not started.ends and query.isActive:
                _process_all(query)
                if query.isActive:
                    return None if timeout is None else False
            return _await_termination(query, timeout)

        result: bool | None = seen(query, wait)
        return result

    def await_any_termination(_: Any, timeout: int | None = None) -> bool | None:
        queries = [started.query for started in _current.started if not started.failure_seen] if _current else []
        for query in queries:
            query.awaitTermination()
        return None if timeout is None else any(not query.isActive for query in queries)

    query_class.awaitTermination = await_termination
    query_class.processAllAvailable = lambda query: seen(query, lambda _: _process_all(query))
    manager.awaitAnyTermination = await_any_termination
