"""What a UDF's worker process shares with the driver, through files in the folder that `DATATEST_SHARED` names."""

from __future__ import annotations

import dataclasses
import os
import sys
import threading
import time
from collections.abc import Callable
from importlib import import_module
from io import FileIO
from json import dumps, loads
from pathlib import Path
from types import ModuleType
from typing import Any, NoReturn

from . import user_code
from .errors import UsageError
from .mocks import Mock, Patches

SHARED_VARIABLE = "DATATEST_SHARED"

current: WorkerState | None = None


class WorkerState:
    """The driver's end: publishes the test's paths, variables and mocks, and reads what workers report."""

    def __init__(self, folder: Path) -> None:
        self.mocks: list[Mock] = []
        self.environment: dict[str, str | None] = {}
        self._folder = folder
        self._published = ""
        self._publishing = threading.Lock()
        self._read_up_to = {"output": 0, "files": 0}
        folder.mkdir()

    def publish(self) -> None:
        state = {
            "path": [os.path.abspath(folder) for folder in sys.path],
            "cwd": os.getcwd(),
            "environment": self.environment,
            "mocks": [dataclasses.asdict(mock) for mock in self.mocks],
        }
        with self._publishing:
            if (text := dumps(state)) != self._published:
                (self._folder / "draft").write_text(text, encoding="utf-8")
                (self._folder / "draft").replace(self._folder / "state")
                self._published = text

    def read_appended(self, name: str) -> str:
        """Reads the whole lines that workers have appended to `output` or `files` since the last call."""
        try:
            with FileIO(self._folder / name) as file:
                file.seek(self._read_up_to[name])
                data = file.read()
        except FileNotFoundError:
            return ""
        data = data[: data.rfind(b"\n") + 1]
        self._read_up_to[name] += len(data)
        return data.decode(errors="replace")


def before_pickling(action: Callable[[WorkerState], None]) -> None:
    from pyspark.serializers import CloudPickleSerializer

    serializer: Any = CloudPickleSerializer
    dumps = serializer.dumps

    def act_and_dump(self: Any, value: Any) -> Any:
        if current:
            action(current)
        return dumps(self, value)

    serializer.dumps = act_and_dump


def set_environment(changes: dict[str, str | None]) -> None:
    for name, value in changes.items():
        if value is None:
            os.environ.pop(name, None)
        else:
            os.environ[name] = value
    time.tzset()


def enter_worker() -> None:
    """Makes a new worker process part of the running test."""
    folder = Path(os.environ[SHARED_VARIABLE])
    state = loads((folder / "state").read_text(encoding="utf-8"))
    sys.path[:] = [*state["path"], *(entry for entry in sys.path if entry not in state["path"])]
    sys.path_importer_cache.clear()
    os.chdir(state["cwd"])
    set_environment(state["environment"])
    sys.stdout = sys.stderr = open(folder / "output", "a", buffering=1, encoding="utf-8")  # noqa: SIM115
    files = open(folder / "files", "ab", buffering=0)  # noqa: SIM115

    def note_read(path: str) -> None:
        files.write(os.fsencode(path) + b"\n")

    user_code.on_read = note_read
    sys.breakpointhook = lambda *_, **__: print("breakpoint() was passed over: it stops only on the driver.")
    _apply([Mock(**mock) for mock in state["mocks"]])


def _apply(mocks: list[Mock]) -> None:
    """The user's modules are patched if and when they are imported, as some can be imported only on the driver."""
    patches = Patches(_no_frames, lambda _: None)
    waiting, imported = list(mocks), set[str]()

    def is_half_imported(name: str) -> bool:
        return name not in imported and user_code.is_user_module(sys.modules.get(name))

    def apply_those_ready() -> None:
        for mock in list(waiting):
            # A module of fakes may itself be importing the target.
            has_fake = not is_half_imported(mock.how.get("with", "").partition(":")[0])
            if mock in waiting and mock.module in imported and has_fake:
                waiting.remove(mock)
                patches.apply(mock)

    def notice(module: ModuleType) -> None:
        imported.add(module.__name__)
        apply_those_ready()

    user_code.on_import.append(notice)
    for mock in mocks:
        if not mock.waits_for_import:
            notice(import_module(mock.module))


def _no_frames(_: object) -> NoReturn:
    raise UsageError("A mock that returns a Table can be called only on the driver, not inside a UDF.")
