"""The state of a Spark host that lasts from test to test, and the patches to PySpark that every test needs."""

import gc
import logging
import os
from contextlib import suppress
from pathlib import Path

from . import sessions, streams, user_code, workers
from .channel import Output
from .databricks import auto_loader, modules
from .engine import ApiClasses, Engine
from .isolation import Isolation


class SparkHost:
    def __init__(self, folder: Path, engine: Engine, classes: ApiClasses) -> None:
        self.folder = folder
        self.engine = engine
        self.classes = classes
        self.outputs = (Output("stdout", 1), Output("stderr", 2))
        self.launch_environment = dict(os.environ)
        user_code.install()
        # A notebook may add to `sys.path` just before it makes a UDF.
        workers.before_pickling(workers.WorkerState.publish)
        sessions.install(classes)
        streams.install(classes)
        auto_loader.install(classes.readwriter.DataStreamReader)
        modules.install()
        modules.add_display(classes.frame)
        _silence_error_logs()
        self.isolation = Isolation()
        # Without this, each full garbage collection would scan all of PySpark and pandas, in the middle of a test.
        gc.freeze()


def _silence_error_logs() -> None:
    """PySpark 4 logs each error with the JVM's stack as it raises it, even one that the job expects."""
    with suppress(ImportError):
        from pyspark.logger import PySparkLogger

        for name in ("SQLQueryContextLogger", "DataFrameQueryContextLogger"):
            PySparkLogger.getLogger(name).setLevel(logging.CRITICAL)
