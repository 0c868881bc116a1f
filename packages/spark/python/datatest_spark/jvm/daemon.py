"""Spark's `spark.python.daemon.module`. Each task gets a new fork of it, so no task sees what another left."""

import sys

# Spark puts its zipped copy first, which has no bytecode and would be compiled anew.
sys.path[:] = [entry for entry in sys.path if not entry.endswith((".zip", ".jar"))]


def main() -> None:
    import gc
    from contextlib import suppress
    from importlib import import_module
    from typing import Any

    from .. import user_code, workers
    from ..databricks import modules

    daemon: Any = import_module("pyspark.daemon")
    import_module("pyspark.worker")
    # On macOS these libraries cannot be used after a fork.
    for library in ("pandas", "pyarrow") if sys.platform == "linux" else ():
        with suppress(ImportError):
            import_module(library)
    user_code.install()
    modules.install()
    work = daemon.worker

    def work_for_test(*args: Any, **kwargs: Any) -> Any:
        workers.enter_worker()
        return work(*args, **kwargs)

    daemon.worker = work_for_test
    gc.freeze()
    daemon.manager()


if __name__ == "__main__":
    main()
