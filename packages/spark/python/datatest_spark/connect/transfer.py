"""Rows between the runner's Parquet files and a Connect session, which cannot be assumed to see those files."""

import os
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import types as T

from ..dataframes import with_leaves


def download(frame: DataFrame, folder: str) -> None:
    counted: Any = _cast(_cast(frame, with_leaves(frame.schema, _in_months)), with_leaves(frame.schema, _as_count))
    # `toArrow` would cast to the declared nullability, which an engine's rows do not always keep to.
    client = counted.sparkSession.client
    table = client.to_table(counted._plan.to_proto(client), {})[0]
    os.makedirs(folder, exist_ok=True)
    if table.num_rows:
        pq.write_table(
            table.cast(pa.schema(map(_nullable, table.schema))),
            os.path.join(folder, "part-0.parquet"),
            store_schema=False,
        )


def upload(spark: SparkSession, files: list[str], schema: T.StructType) -> DataFrame:
    counted = with_leaves(schema, _as_count)
    tables = [_rebuilt(pq.ParquetFile(file).read(), counted) for file in files]
    frame: DataFrame = spark.createDataFrame(pa.concat_tables(tables) if tables else [], counted)
    return _cast(_cast(frame, with_leaves(schema, _in_months)), schema) if counted != schema else frame


def _rebuilt(table: Any, schema: T.StructType) -> Any:
    """PySpark refuses a file's NULL in a NOT NULL field of a NULL struct. A column rebuilt from Python has none."""
    for at, field in enumerate(schema):
        if '"nullable":false' in field.dataType.json():
            table = table.set_column(at, table.field(at), pa.array(table[at].to_pylist(), table.field(at).type))
    return table


def _nullable(field: Any) -> Any:
    """Inside a NULL struct, even a NOT NULL field is NULL, which PyArrow's writer refuses."""
    kind = field.type
    if pa.types.is_struct(kind):
        kind = pa.struct(map(_nullable, kind))
    elif pa.types.is_map(kind):
        kind = pa.map_(_nullable(kind.key_field).with_nullable(False), _nullable(kind.item_field))
    elif pa.types.is_list(kind) or pa.types.is_large_list(kind):
        kind = pa.list_(_nullable(kind.value_field))
    return field.with_type(kind).with_nullable(True)


def _in_months(kind: T.DataType) -> T.DataType:
    return T.YearMonthIntervalType() if isinstance(kind, T.YearMonthIntervalType) else kind


def _as_count(kind: T.DataType) -> T.DataType:
    """PyArrow has no interval of months."""
    return T.IntegerType() if isinstance(kind, T.YearMonthIntervalType) else kind


def _cast(frame: DataFrame, schema: T.StructType) -> DataFrame:
    changed = {
        new.name: frame[new.name].cast(new.dataType)
        for old, new in zip(frame.schema, schema)
        if old.dataType != new.dataType
    }
    return frame.withColumns(changed) if changed else frame
