"""Handles one test's requests. Each public method is a request of the runner's `protocol.ts`."""

from __future__ import annotations

import importlib
import itertools
import json
import os
import shutil
import sys
from typing import Any

from . import running, sessions, statements, targets, user_code, values, workers
from .databricks import modules
from .databricks.workspace import Workspace
from .dataframes import DataFrames, Plan
from .engine import SessionOptions
from .errors import StackFrame
from .host import SparkHost
from .mocks import Mock, Patches
from .sinks import Sinks
from .streams import Streams
from .tables import TableRequests


class RequestHandler(TableRequests):
    def __init__(self, host: SparkHost, options: dict[str, Any], env: dict[str, str], own_folders: list[str]) -> None:
        self._host = host
        self._options = SessionOptions(**options)
        self._folder = host.folder / "test"
        self._files_read: set[str] = set()
        self._mock_numbers = itertools.count()
        self._worker_state = workers.WorkerState(self._folder)
        self._enter_environment(env)
        spark = host.engine.open(self._options)
        sessions.use(spark)
        frames = DataFrames(spark, host.engine, host.classes.frame, self._folder)
        super().__init__(spark, host.engine, frames, Streams(self._options.root, own_folders, Sinks(host.engine)))
        self._patches = Patches(frames.open, frames.keep)
        self._workspace = Workspace(spark, frames, self._options.root)
        self._namespace: dict[str, Any] = {"__name__": "__main__", **self._workspace.globals()}
        modules.use(self._workspace)
        user_code.on_read = self._files_read.add

    def _enter_environment(self, env: dict[str, str]) -> None:
        """Sets the test's variables and folders. An earlier run, with other variables, may have started the host."""
        own = json.loads(self._host.launch_environment["DATATEST_HOST_VARIABLES"])
        wanted = {**env, **{name: self._host.launch_environment.get(name) for name in own}}
        wanted["TZ"] = self._options.time_zone
        self.environment({**dict.fromkeys([*os.environ, *self._host.launch_environment]), **wanted})
        os.chdir(self._options.working_dir)
        sys.path[:0] = self._options.python_path
        self._worker_state.publish()

    def environment(self, changes: dict[str, str | None]) -> None:
        workers.set_environment(changes)
        self._worker_state.environment.update(changes)
        self._worker_state.publish()

    def call(self, target: str, kwargs: Any) -> Any:
        importlib.invalidate_caches()
        return self._encode(running.call(self._spark, target, self._decode(kwargs)))

    def python(self, code: str, variables: Any) -> Any:
        importlib.invalidate_caches()
        self._namespace.update(self._decode(variables))
        return self._encode(running.snippet(code, self._namespace))

    def script(self, path: str, args: list[str]) -> None:
        running.script(path, args)

    def notebook(self, path: str, widgets: dict[str, str], secrets: dict[str, dict[str, str]]) -> dict[str, Any]:
        return self._workspace.run_for_test(path, widgets, secrets)

    def run(self, sql: str, params: Any, file: str | None) -> None:
        origin = StackFrame(file, 1, "SQL") if file else None
        bound = self._decode(params)
        for statement in statements.split(sql):
            own = bound
            if isinstance(bound, list):
                # Each statement takes as many as it has markers.
                own, bound = bound[: statement.words.count("?")], bound[statement.words.count("?") :]
            statements.run(self._spark, statement, own, origin, drain=True)

    def mock(self, target: str, how: dict[str, Any]) -> int:
        module, attributes = targets.split(target)
        if "with" in how:
            fakes, names = targets.split(how["with"])
            how = {"with": f"{fakes}:{'.'.join(names)}"}
        index = next(self._mock_numbers)
        calls = self._folder / f"calls-{index}"
        calls.touch()
        mock = Mock(module, attributes, how, str(calls), user_code.announces_import(sys.modules[module]))
        self._patches.apply(mock)
        self._worker_state.mocks.append(mock)
        self._worker_state.publish()
        return index

    def calls(self, mock: int) -> list[Any]:
        lines = (self._folder / f"calls-{mock}").read_bytes().split(b"\n")[:-1]
        return [json.loads(line) for line in lines]

    def collect_worker_reports(self) -> list[str]:
        """Prints what workers printed, and gives the files that were read since the last time."""
        self._host.outputs[0].text.write(self._worker_state.read_appended("output"))
        files = {*self._files_read.copy(), *self._worker_state.read_appended("files").splitlines()}
        self._files_read -= files
        return [file for file in files if not file.startswith(str(self._host.folder))]

    def pause(self) -> None:
        """Stops streams and undoes mocks, between tests that share a metastore."""
        self._streams.stop()
        self._patches.undo()
        self._worker_state.mocks.clear()
        self._worker_state.publish()

    def end(self) -> str | None:
        """Cleans up after the test. Gives the reason if the host must be restarted."""
        user_code.on_read = None
        self.pause()
        restart_reason = self._engine.close()
        self._worker_state.close()
        sessions.use(None)
        modules.use(None)
        self._namespace.clear()
        os.chdir(self._host.folder)
        shutil.rmtree(self._folder)
        return self._host.isolation.restart_reason() or restart_reason

    def _decode(self, value: Any) -> Any:
        return values.decode(value, self._frames.open)

    def _encode(self, value: Any) -> Any:
        def keep(item: Any) -> Plan | None:
            home = type(item).__module__ if type(item).__name__ == "DataFrame" else ""
            if home.startswith("pandas"):
                item = self._spark.createDataFrame(values.with_named_index(item))
            elif home.startswith("pyspark.pandas"):
                item = values.with_named_index(item).spark.frame()
            return self._frames.keep(item)

        return values.encode(value, keep)
