"""`pyspark.dbutils` and `databricks.sdk.runtime`, through which a module reaches what a notebook has."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import TYPE_CHECKING, Any

from ..errors import UsageError

if TYPE_CHECKING:
    from .workspace import Workspace

RUNTIME_NAMES = ["spark", "sql", "table", "udf", "dbutils", "getArgument", "display", "displayHTML"]

workspace: Workspace | None = None


class OnlyOnDriver:
    """Lets a worker import a module that takes `dbutils` at its top."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("_"):
            raise AttributeError(attribute)
        raise UsageError(f"{self._name} cannot be used inside a UDF or an RDD function, here or on Databricks.")


def _runtime(name: str) -> Any:
    if name not in [*RUNTIME_NAMES, "sc"]:
        raise AttributeError(f"databricks.sdk.runtime has no {name} outside Databricks.")
    return workspace.globals().get(name) if workspace else OnlyOnDriver(name)


class DBUtils:
    def __init__(self, spark: object = None) -> None:
        pass

    def __getattr__(self, name: str) -> Any:
        return getattr(_runtime("dbutils"), name)


class FakeModules(MetaPathFinder, Loader):
    def __init__(self, modules: dict[str, dict[str, Any]]) -> None:
        self._modules = modules

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        return ModuleSpec(name, self, is_package=not self._modules[name]) if name in self._modules else None

    def exec_module(self, module: ModuleType) -> None:
        vars(module).update(self._modules[module.__name__])


def install() -> None:
    runtime = {"__getattr__": _runtime, "__all__": RUNTIME_NAMES}
    sys.meta_path.insert(0, FakeModules({"pyspark.dbutils": {"DBUtils": DBUtils}, "databricks.sdk.runtime": runtime}))
    # Where the real SDK is installed, the rest of it stays.
    sys.meta_path.append(FakeModules({"databricks": {}, "databricks.sdk": {}}))


def add_display(frame_class: Any) -> None:
    frame_class.display = lambda frame, *args, **kwargs: _runtime("display")(frame)
