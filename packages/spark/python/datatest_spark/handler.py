"""Handles one test's requests. Each public method is a request of the runner's `protocol.ts`."""

from __future__ import annotations

import importlib
import itertools
import json
import os
import shutil
import sys
from typing import Any

from pyspark.sql.types import StructType

from . import running, sessions, statements, targets, user_code, values, workers
from .databricks import modules
from .databricks.workspace import Workspace
from .dataframes import DataFrames, Plan
from .engine import SessionOptions
from .errors import StackFrame, UsageError
from .host import SparkHost
from .mocks import Mock, Patches
from .sinks import Sinks
from .streams import Streams


class RequestHandler:
    def __init__(self, host: SparkHost, options: dict[str, Any], env: dict[str, str], own_folders: list[str]) -> None:
        self._host = host
        self._options = SessionOptions(**options)
        self._folder = host.folder / "test"
        self._files_read: set[str] = set()
        self._mock_numbers = itertools.count()
        self._worker_state = workers.current = workers.WorkerState(self._folder)
        self._enter_environment(env)
        self._engine = host.engine
        self._spark = sessions.active = host.engine.open(self._options)
        self._frames = DataFrames(self._spark, host.engine, host.classes.frame, self._folder)
        self._streams = Streams(self._options.root, own_folders, Sinks(host.engine))
        self._patches = Patches(self._frames.open, self._frames.keep)
        self._workspace = Workspace(self._spark, self._frames, self._options.root)
        self._namespace: dict[str, Any] = {"__name__": "__main__", **self._workspace.globals()}
        modules.workspace = self._workspace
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

    def register(self, entries: list[list[str]]) -> None:
        self._engine.register(entries)

    def drop(self, name: str) -> None:
        self._engine.drop_table(self._spark, name)

    def qualify(self, name: str) -> list[str]:
        return self._engine.qualify(name)

    def forget(self) -> None:
        self._streams.raise_failure()
        self._streams.stop()
        self._engine.forget_tables()
        self._streams.sinks.restart()

    def settle(self) -> None:
        self._streams.settle()

    def locate(self, name: str) -> str | None:
        return self._engine.delta_folder(name)

    def export(self, plan: Plan, folder: str) -> dict[str, Any]:
        return self._frames.export(self._frames.open(plan), folder)

    def schema(self, plan: Plan) -> Any:
        return json.loads(self._frames.open(plan).schema.json())

    def inputs(self, plan: Plan) -> list[list[str]]:
        return self._engine.inputs(self._frames.open(plan))

    def exists(self, name: str) -> bool:
        return self._engine.delta_folder(name) is not None or self._spark.catalog.tableExists(name)

    def tables(self) -> list[list[str]]:
        return self._engine.delta_tables()

    def parse(self, ddl: str) -> Any:
        schema = self._engine.parse(self._spark, ddl)
        if not isinstance(schema, StructType):
            raise UsageError(f"The schema {json.dumps(ddl)} names no columns, as 'id bigint, name string' does.")
        return json.loads(schema.json())

    def append(self, name: str, plan: Plan) -> None:
        """Spark writes, so that constraints, generated columns and the change feed hold."""
        self._engine.append(self._spark, name, self._frames.open(plan))

    def save(self, name: str, plan: Plan, fixture: bool, deletion_vectors: bool) -> None:
        self._engine.save(name, self._frames.open(plan), fixture, deletion_vectors, plan["kind"] == "files")

    def view(self, name: str, plan: Plan, cache: bool) -> None:
        frame = self._frames.open(plan)
        frame.toDF(*(f"c{at}" for at in range(len(frame.columns)))).createTempView(name)
        if cache:
            self._spark.catalog.cacheTable(name)

    def unview(self, names: list[str]) -> None:
        for name in reversed(names):
            self._spark.catalog.dropTempView(name)

    def count(self, plan: Plan) -> int:
        return self._frames.open(plan).count()

    def counts(self, query: str) -> list[int]:
        return [count or 0 for count in self._spark.sql(query).collect()[0]]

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
        workers.current = None
        sessions.active = None
        modules.workspace = None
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
