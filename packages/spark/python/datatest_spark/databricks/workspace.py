"""One test's Databricks: its `dbutils`, its `display`, and the notebooks that are running."""

from __future__ import annotations

import os
import sys
import uuid
from typing import Any, NoReturn

from pyspark.errors import AnalysisException
from pyspark.sql import SparkSession

from ..dataframes import DataFrames, Plan
from . import cells
from .dbutils import Namespace, NotebookExit, Secrets, TaskValues, Widgets
from .files import Files
from .notebook import Notebook, find


class Workspace:
    def __init__(self, spark: SparkSession, frames: DataFrames, root: str) -> None:
        cells.loaded.clear()
        self.spark = spark
        self._frames = frames
        self._displayed: list[Plan] = []
        # Code that is called outside any notebook sees the widgets of the last one, as a stream of it does.
        self._notebook = Notebook(self, os.path.join(os.getcwd(), "job"), {})
        self.dbutils = Namespace(
            _name="dbutils",
            widgets=Widgets(lambda: self._notebook.given_widgets, lambda: self._notebook.default_widgets),
            secrets=Secrets(),
            fs=Files(root),
            notebook=Namespace(_name="dbutils.notebook", exit=_exit, run=self._run_child),
            jobs=Namespace(_name="dbutils.jobs", taskValues=TaskValues(self._task_key)),
            library=Namespace(_name="dbutils.library", restartPython=lambda: None),
        )

    def globals(self) -> dict[str, Any]:
        """What a notebook has without importing it."""
        from pyspark.sql.functions import udf

        names = {"spark": self.spark, "sql": self.spark.sql, "table": self.spark.table, "udf": udf}
        names |= {"dbutils": self.dbutils, "getArgument": self.dbutils.widgets.getArgument}
        names |= {"display": self.display, "displayHTML": lambda _: None}
        if context := vars(self.spark).get("_sc"):
            names["sc"] = context
        return names

    def run_for_test(self, path: str, widgets: dict[str, str], secrets: dict[str, dict[str, str]]) -> dict[str, Any]:
        self.dbutils.secrets.scopes = secrets
        self._displayed = []
        return {"exit": self._run(path, widgets), "displayed": self._displayed}

    def display(self, value: Any = None, *_: object, **__: object) -> None:
        """Runs a DataFrame at once, as Databricks does: later cells do not change what was shown."""
        if type(value).__name__ == "DataFrame" and type(value).__module__.startswith("pyspark.pandas"):
            value = value.to_spark()
        is_pandas = type(value).__name__ == "DataFrame" and type(value).__module__.startswith("pandas")
        if is_pandas or (isinstance(value, list) and value and isinstance(value[0], (tuple, dict))):
            value = self.spark.createDataFrame(value)
        if not hasattr(type(value), "isStreaming"):
            print(value)
        else:
            self._displayed.append(self._display_stream(value) if value.isStreaming else self._frames.snapshot(value))

    def _display_stream(self, frame: Any) -> Plan:
        name = f"display_{uuid.uuid4().hex}"
        writer = frame.writeStream.format("memory").queryName(name)
        try:
            writer.outputMode("complete").start()
        except AnalysisException:
            writer.outputMode("append").start()
        return {"kind": "table", "name": name}

    def _run(self, path: str, widgets: dict[str, str]) -> str | None:
        self._notebook = Notebook(self, path, widgets)
        folder, before = os.path.dirname(path), os.getcwd()
        os.chdir(folder)
        sys.path.insert(0, folder)
        try:
            self._notebook.run()
        except NotebookExit as ending:
            return ending.value
        finally:
            os.chdir(before)
        return None

    def _run_child(self, path: str, timeout_seconds: int = 0, arguments: dict[str, Any] | None = None) -> str | None:
        parent, displayed = self._notebook, self._displayed
        self._displayed = []
        try:
            return self._run(find(path, parent.path), {key: str(value) for key, value in (arguments or {}).items()})
        finally:
            self._notebook, self._displayed = parent, displayed

    def _task_key(self) -> str:
        return os.path.splitext(os.path.basename(self._notebook.path))[0]


def _exit(value: Any = "") -> NoReturn:
    raise NotebookExit(str(value))
