import { quoteFileToRead } from '@datatest/core/sql';

/** Over `parquet_full_metadata`: a file's schema as a list of `ParquetElement`. */
export const ELEMENTS_SQL = `[{ name: e.name, physical: e.type, repetition: e.repetition_type, children: e.num_children,
  id: e.field_id, annotation: [e.converted_type, e.logical_type, e.duckdb_type] } FOR e IN parquet_schema]`;

/**
 * A scan of exactly these files: with no columns guessed from folder names, whatever the user's settings.
 * Writers leave NaN out of a column's minimum and maximum, by which DuckDB would otherwise settle a filter.
 */
export function scanOf(paths: readonly string[]): string {
  return `read_parquet(${fileList(paths)}, hive_partitioning = false, binary_as_string = false, can_have_nan = true)`;
}

export function fileList(paths: readonly string[]): string {
  return `[${paths.map(quoteFileToRead).join(', ')}]`;
}
