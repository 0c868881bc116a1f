"""One test's state. Each public method is a request of the runner's `protocol.ts`."""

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
from .engine import Place
from .errors import Frame
from .frames import Frames, Plan
from .host import Host
from .mocks import Mock, Patches
from .sinks import Sinks
from .streams import Streams
from .tables import Tables


class Operations(Tables):
    def __init__(self, host: Host, place: dict[str, Any], env: dict[str, str], own_folders: list[str]) -> None:
        self._host = host
        self._place = Place(**place)
        self._folder = host.folder / "test"
        self._files_read: set[str] = set()
        self._mock_numbers = itertools.count()
        self._shared = workers.Shared(self._folder)
        self._enter_environment(env)
        spark = host.engine.open(self._place)
        sessions.use(spark)
        frames = Frames(spark, host.engine, host.classes.frame, self._folder)
        super().__init__(spark, host.engine, frames, Streams(self._place.root, own_folders, Sinks(host.engine)))
        self._patches = Patches(frames.open, frames.keep)
        self._workspace = Workspace(spark, frames, self._place.root)
        self._namespace: dict[str, Any] = {"__name__": "__main__", **self._workspace.globals()}
        modules.use(self._workspace)
        user_code.on_read = self._files_read.add

    def _enter_environment(self, env: dict[str, str]) -> None:
        """The host may have been started by an earlier run, with other variables."""
        own = json.loads(self._host.launch_environment["DATATEST_HOST_VARIABLES"])
        wanted = {**env, **{name: self._host.launch_environment.get(name) for name in own}}
        wanted["TZ"] = self._place.time_zone
        self.environment({**dict.fromkeys([*os.environ, *self._host.launch_environment]), **wanted})
        os.chdir(self._place.working_dir)
        sys.path[:0] = self._place.python_path
        self._shared.publish()

    def environment(self, changes: dict[str, str | None]) -> None:
        workers.set_environment(changes)
        self._shared.environment.update(changes)
        self._shared.publish()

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
        origin = Frame(file, 1, "SQL") if file else None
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
        self._shared.mocks.append(mock)
        self._shared.publish()
        return index

    def calls(self, mock: int) -> list[Any]:
        lines = (self._folder / f"calls-{mock}").read_bytes().split(b"\n")[:-1]
        return [json.loads(line) for line in lines]

    def collect_traces(self) -> list[str]:
        """Prints what workers printed, and gives the files that were read since the last time."""
        self._host.outputs[0].text.write(self._shared.news("output"))
        files = {*self._files_read.copy(), *self._shared.news("files").splitlines()}
        self._files_read -= files
        return [file for file in files if not file.startswith(str(self._host.folder))]

    def pause(self) -> None:
        """Between tests that share a metastore."""
        self._streams.stop()
        self._patches.undo()
        self._shared.mocks.clear()
        self._shared.publish()

    def end(self) -> str | None:
        """If the host is not fit for another test, it says why."""
        user_code.on_read = None
        self.pause()
        leftover = self._engine.close()
        self._shared.close()
        sessions.use(None)
        modules.use(None)
        self._namespace.clear()
        os.chdir(self._host.folder)
        shutil.rmtree(self._folder)
        return self._host.isolation.leftover() or leftover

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
