"""The other side of the interoperability tests: PyPI's deltalake."""

import os
import sys
from datetime import date, datetime, timezone
from decimal import Decimal
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
from deltalake import DeltaTable, QueryBuilder, write_deltalake


def dump(*roots: str) -> None:
    """Saves the rows of each table beside it, as Parquet."""
    for root in roots:
        rows = QueryBuilder().register("t", DeltaTable(root)).execute("SELECT * FROM t").read_all()
        pq.write_table(pa.table(rows), f"{root}.parquet")


def dump_with_pyarrow(*roots: str) -> None:
    for root in roots:
        pq.write_table(DeltaTable(root).to_pyarrow_table(), f"{root}.parquet")


def make(folder: str) -> None:
    """Makes tables, and saves beside each the rows that were put in."""
    moments = [datetime(1, 1, 1), datetime(2024, 1, 8, 11, 0, 0, 1), None]
    flat = {
        "byte": pa.array([-128, 127, None], pa.int8()),
        "long": pa.array([-(2**63), 2**53 + 1, None]),
        "double": pa.array([0.1, float("inf"), None]),
        "decimal": pa.array([Decimal("1234567890123456789012345678.0123456789"), Decimal(0), None], pa.decimal128(38, 10)),
        "text": pa.array(["a/b c%20:é", "NULL", None]),
        "bytes": pa.array([b"\x00\xff", b"a", None]),
        "flag": pa.array([True, False, None]),
        "day": pa.array([date(1, 1, 1), date(9999, 12, 31), None]),
        "zoned": pa.array([moment and moment.replace(tzinfo=timezone.utc) for moment in moments], pa.timestamp("us", "UTC")),
        "plain": pa.array(moments, pa.timestamp("us")),
    }
    nested = pa.array(
        [[{"m": [("k", None)]}, None], [], None], pa.list_(pa.struct([("m", pa.map_(pa.string(), pa.int32()))]))
    )
    rows = pa.table({**flat, "nested": nested})
    for name, partition_by in [("types", None), ("partitions", list(flat))]:
        write_deltalake(Path(folder, name), rows, partition_by=partition_by)
        pq.write_table(rows, Path(folder, f"{name}.parquet"))


def make_history(root: str) -> None:
    """Versions 0 to 5: a write, a new column, a delete, an update, a compaction, and an append after a checkpoint."""
    write_deltalake(root, pa.table({"id": [1, 2, 3]}))
    write_deltalake(root, pa.table({"id": [4], "note": ["new"]}), mode="append", schema_mode="merge")
    DeltaTable(root).delete("id = 2")
    DeltaTable(root).update({"note": "'changed'"}, predicate="id = 3")
    DeltaTable(root).optimize.compact()
    DeltaTable(root).create_checkpoint()
    write_deltalake(root, pa.table({"id": [5], "note": ["last"]}), mode="append")


def make_int96(file: str) -> None:
    moments = [datetime(1, 1, 1), datetime(9999, 12, 31, 23, 59, 59, 999999)]
    pq.write_table(pa.table({"at": pa.array(moments, pa.timestamp("us"))}), file, use_deprecated_int96_timestamps=True)


def append_often(root: str, times: str) -> None:
    print("ready", flush=True)
    for number in range(int(times)):
        write_deltalake(root, pa.table({"id": [-1 - number]}), mode="append")


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
    # Now and then a thread of pyarrow's aborts the interpreter as it shuts down.
    sys.stdout.flush()
    os._exit(0)
