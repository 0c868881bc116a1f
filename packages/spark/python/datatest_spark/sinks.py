"""Refuses a write whose sink remembers a stream of an earlier test.

Each test starts with new checkpoints, but a sink on a real path stays. Spark would then skip the batches that the sink
has seen, or add to their rows, and the test would be judged on an earlier test's output.
"""

from __future__ import annotations

import json
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from .engine import Engine
from .errors import UsageError
from .recording import record, with_options

REMEDY = "Write under spark.dir, /Volumes or dbfs:, which each test gets anew, or delete that folder before the job."
IDEMPOTENT = "spark.databricks.delta.write."
# A file's time can lag behind the clock by one tick of the kernel.
TICK_NS = 10_000_000


class Sinks:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self.restart()

    def restart(self) -> None:
        """From here on, counts all that sinks already hold as an earlier test's."""
        self._since_ns = time.time_ns() - TICK_NS

    def check_stream(self, options: dict[str, Any], table: str | None) -> None:
        """`options` are the writer's, with their names in lower case."""
        folder = self._folder(options, table)
        if folder is None or self._resumes(options):
            return
        if any(self._earlier(folder / "_spark_metadata", "[0-9]*")):
            raise _stale(folder, "The stream's checkpoint is new, so Spark would skip its batches as already written.")
        if str(options.get("outputmode")).lower() != "complete" and any(self._transactions(folder)):
            raise _stale(folder, "The stream's checkpoint is new, so Spark would add its rows to those.")

    def check_idempotent_write(self, options: dict[str, Any], table: str | None, app: str, version: int) -> None:
        """For Delta's `txnAppId` and `txnVersion`, which a `foreachBatch` takes from the batch's number."""
        folder = self._folder(options, table)
        if folder and any(txn["appId"] == app and txn["version"] >= version for txn in self._transactions(folder)):
            raise _stale(folder, f'Delta would skip this write, as it has version {version} of txnAppId "{app}".')

    def _folder(self, options: dict[str, Any], table: str | None) -> Path | None:
        if path := options.get("path"):
            found = self._engine.local_path(str(path))
        else:
            found = self._engine.table_folder(table) if table else None
        return Path(found) if found else None

    def _resumes(self, options: dict[str, Any]) -> bool:
        """A test of recovery may bring a checkpoint that belongs to the sink."""
        checkpoint = options.get("checkpointlocation")
        folder = self._engine.local_path(checkpoint) if checkpoint else None
        return folder is not None and Path(folder, "offsets").exists()

    def _transactions(self, folder: Path) -> Iterator[dict[str, Any]]:
        for commit in self._earlier(folder / "_delta_log", "[0-9]*.json"):
            lines = commit.read_bytes().splitlines()
            yield from (json.loads(line)["txn"] for line in lines if line.startswith(b'{"txn"'))

    def _earlier(self, folder: Path, pattern: str) -> Iterator[Path]:
        # A copy can keep a file's mtime, but not its ctime.
        return (file for file in folder.glob(pattern) if file.stat().st_ctime_ns < self._since_ns)


def _stale(folder: Path, consequence: str) -> UsageError:
    return UsageError(f"{folder} holds the output of an earlier test or run. {consequence}\n{REMEDY}")


def guard_idempotent_writes(current: Callable[[], Sinks | None]) -> None:
    from pyspark.sql import DataFrameWriter

    record(DataFrameWriter)

    def guarded(write: Callable[..., Any], target: str) -> Callable[..., Any]:
        def write_guarded(self: Any, *args: Any, **kwargs: Any) -> Any:
            noted = with_options(self, {**kwargs, **dict(zip([target], args))})
            app, version = (
                noted.get(key.lower()) if "txnappid" in noted else self._spark.conf.get(IDEMPOTENT + key, None)
                for key in ("txnAppId", "txnVersion")
            )
            if (sinks := current()) and app is not None and str(version).isdigit():
                sinks.check_idempotent_write(noted, noted.get(target.lower()), str(app), int(str(version)))
            return write(self, *args, **kwargs)

        return write_guarded

    for method, target in {"save": "path", "saveAsTable": "name", "insertInto": "tableName"}.items():
        setattr(DataFrameWriter, method, guarded(getattr(DataFrameWriter, method), target))
