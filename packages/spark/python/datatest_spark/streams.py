"""Knows every streaming query that a test starts, and waits for them."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from . import sessions
from .databricks.paths import local_path
from .engine import Classes
from .errors import add_heading
from .sinks import Sinks, guard_idempotent_writes, note_options, options_of

# A query that looks for data once an hour could not catch up within a test.
QUICK_TRIGGER = {"processingTime": "50 milliseconds"}
DEFAULT_CHECKPOINT = "spark.sql.streaming.checkpointLocation"

_current: Streams | None = None
_await_termination: Callable[..., Any]
_process_all: Callable[..., Any]


@dataclass
class Started:
    query: Any
    ends: bool
    """Its trigger is `availableNow` or `once`."""
    failure_seen: bool = False
    """The job waited for it and got its error, so what follows from that is the job's affair."""


class Streams:
    def __init__(self, root: str, own_folders: list[str], sinks: Sinks) -> None:
        global _current
        self.sinks = sinks
        self.started: list[Started] = []
        self._root = root
        self._own_folders = tuple(os.path.join(folder, "") for folder in [root, *own_folders])
        _current = self

    def settle(self) -> None:
        """Until each has ended or caught up. One may feed another, so it goes round until none has moved."""
        while True:
            before = self._positions()
            for started in list(self.started):
                self._wait(started)
            if len(self.started) < 2 or self._positions() == before:
                return

    def raise_failure(self) -> None:
        """Of one that has ended already."""
        for started in self.started:
            if not started.query.isActive:
                self._wait(started)

    def stop(self) -> None:
        while self.started:
            self.started.pop().query.stop()

    def find(self, query: Any) -> Started | None:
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

    def _wait(self, started: Started) -> None:
        query = started.query
        try:
            if not started.ends and query.isActive:
                _process_all(query)
            if started.ends or not query.isActive:
                _await_termination(query)
        except Exception as error:
            if not started.failure_seen:
                add_heading(error, f"The streaming query {_label(query)} failed.")
                raise


def _label(query: Any) -> str:
    return f'"{query.name}"' if query.name else str(query.id)


def install(classes: Classes) -> None:
    _patch_writer(classes.stream_writer)
    _patch_waits(classes.query, classes.query_manager)
    guard_idempotent_writes(lambda: _current.sinks if _current else None)


def _patch_writer(writer: Any) -> None:
    trigger, option, output_mode = writer.trigger, writer.option, writer.outputMode

    def set_trigger(self: Any, **how: Any) -> Any:
        trigger(self, **how)
        self.datatest_ends = bool(how.get("availableNow") or how.get("once"))
        return self if self.datatest_ends else trigger(self, **QUICK_TRIGGER)

    def set_option(self: Any, key: str, value: Any) -> Any:
        if _current and key.lower() == "checkpointlocation" and value is not None:
            value = _current.own_checkpoint(str(value))
        note_options(self, {key: value})
        return option(self, key, value)

    def set_output_mode(self: Any, outputMode: str) -> Any:
        note_options(self, {"outputMode": outputMode})
        return output_mode(self, outputMode)

    def set_options(self: Any, **options: Any) -> Any:
        for key, value in options.items():
            set_option(self, key, value)
        return self

    def tracked(start: Callable[..., Any], target: str) -> Callable[..., Any]:
        def start_tracked(self: Any, *args: Any, **kwargs: Any) -> Any:
            if not hasattr(self, "datatest_ends"):
                self.trigger(**QUICK_TRIGGER)
            for key in [key for key in kwargs if key.lower() == "checkpointlocation"]:
                set_option(self, key, kwargs.pop(key))
            note_options(self, {**kwargs, **dict(zip([target, "format", "outputMode"], args))})
            if _current:
                _current.sinks.check_stream(options_of(self), options_of(self).get("tablename"))
            with _own_default_checkpoint():
                query = start(self, *args, **kwargs)
            if _current:
                _current.started.append(Started(query, self.datatest_ends))
            return query

        return start_tracked

    writer.trigger, writer.option, writer.options = set_trigger, set_option, set_options
    writer.outputMode = set_output_mode
    writer.start, writer.toTable = tracked(writer.start, "path"), tracked(writer.toTable, "tableName")


@contextmanager
def _own_default_checkpoint() -> Iterator[None]:
    """The folder in which a query with no checkpoint of its own gets one."""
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

    def seen(query: Any, wait: Callable[[Started | None], Any]) -> Any:
        started = _current.find(query) if _current else None
        try:
            return wait(started)
        except Exception:
            if started:
                started.failure_seen = True
            raise

    def await_termination(query: Any, timeout: int | None = None) -> bool | None:
        def wait(started: Started | None) -> Any:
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
