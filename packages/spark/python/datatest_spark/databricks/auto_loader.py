"""Reads Auto Loader's `cloudFiles` as a plain file stream."""

from __future__ import annotations

from typing import Any

from pyspark.sql.types import StringType, StructField, StructType, _parse_datatype_string

from .. import sessions
from ..errors import UsageError
from ..recording import arguments_of, options_of, record

PREFIX = "cloudfiles."
PASSED_ON = ("maxfilespertrigger", "maxfileage")


def install(reader: Any) -> None:
    record(reader, "format", "schema")
    load = reader.load

    def load_files(self: Any, path: Any = None, format: Any = None, schema: Any = None, **options: Any) -> Any:  # noqa: A002
        earlier = arguments_of(self)
        if (format or earlier.get("format", "")).lower() != "cloudfiles":
            return load(self, path, format, schema, **options)
        return _file_stream(path, schema or earlier.get("schema"), options_of(self.options(**options)))

    reader.load = load_files


def _file_stream(path: str | None, schema: Any, all_options: dict[str, Any]) -> Any:
    own = {key.removeprefix(PREFIX): value for key, value in all_options.items() if key.startswith(PREFIX)}
    options = {key: value for key, value in all_options.items() if not key.startswith(PREFIX)}
    path = path or options.pop("path", None)
    if "format" not in own or path is None:
        raise UsageError('Auto Loader needs a path and the option "cloudFiles.format".')
    schema = schema or _infer(path, own, options)
    options |= {key: own[key] for key in PASSED_ON if key in own}
    return sessions.current().readStream.format(own["format"]).schema(schema).options(**options).load(path)


def _infer(path: str, own: dict[str, Any], options: dict[str, Any]) -> StructType:
    """As Auto Loader does, it takes the columns of text files for strings unless it is told to infer them."""
    infer = str(own.get("infercolumntypes")).lower() == "true"
    if own["format"].lower() == "csv":
        options.setdefault("header", True)
    fields = (
        sessions.current().read.format(own["format"]).options(**{**options, "inferschema": infer}).load(path).schema
    )
    as_text = own["format"].lower() == "json" and not infer
    by_name = {field.name.lower(): StructField(field.name, StringType()) if as_text else field for field in fields}
    hints: Any = _parse_datatype_string(own["schemahints"]) if own.get("schemahints") else []
    return StructType(list({**by_name, **{field.name.lower(): field for field in hints}}.values()))
