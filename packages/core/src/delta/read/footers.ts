import type { DuckDBConnection } from '@duckdb/node-api';
import { schemaOfResult } from '../../schema/from-duckdb.ts';
import { quoteFileToRead } from '../../sql/quote.ts';
import { requireFile, unreadableParquet } from '../log/paths.ts';
import { type Calendar, calendarOf } from './old-calendar.ts';
import { type ParquetElement, type StoredField, storedFields } from './stored-type.ts';

/** How a writer laid out a data file. Files that have the same one can be read in one scan. */
export interface Layout {
  columns: readonly StoredField[];
  calendar: Calendar;
}

export interface Footer {
  /** The same object for files that are laid out alike. */
  layout: Layout;
  rows: number;
}

const MOST_LAYOUTS_KEPT = 500;
const layouts = new Map<string, Layout>();

/** The footers of these data files, in order. It takes one query, and one more for a layout that is new to us. */
export async function readFooters(
  connection: DuckDBConnection,
  root: string,
  paths: readonly string[],
): Promise<Footer[]> {
  for (const path of paths) requireFile(root, path, 'data file');
  if (layouts.size > MOST_LAYOUTS_KEPT) layouts.clear();
  const found = await describe(connection, root, paths);
  const footers: Footer[] = [];
  for (const [index, { description, rows }] of found.entries()) {
    const layout = layouts.get(description) ?? (await layoutOf(connection, root, paths[index] as string, description));
    layouts.set(description, layout);
    footers.push({ layout, rows });
  }
  return footers;
}

/** A scan of exactly these files: with no columns guessed from folder names, whatever the user's settings.
 * Writers leave NaN out of a column's minimum and maximum, by which DuckDB would otherwise settle a filter. */
export function scanOf(paths: readonly string[]): string {
  return `read_parquet(${fileList(paths)}, hive_partitioning = false, binary_as_string = false, can_have_nan = true)`;
}

async function describe(
  connection: DuckDBConnection,
  root: string,
  paths: readonly string[],
): Promise<{ description: string; rows: number }[]> {
  if (paths.length === 0) return [];
  try {
    const result = await connection.runAndReadAll(
      `SELECT parquet_file_metadata[1].num_rows, to_json({
         elements: [{ name: e.name, physical: e.type, repetition: e.repetition_type, children: e.num_children,
           id: e.field_id, annotation: [e.converted_type, e.logical_type, e.duckdb_type] } FOR e IN parquet_schema],
         writer: parquet_file_metadata[1].created_by,
         notes: [[CAST(n.key AS VARCHAR), CAST(n.value AS VARCHAR)] FOR n IN parquet_kv_metadata
           IF regexp_full_match(CAST(n.key AS VARCHAR), 'org[.]apache[.]spark[.][a-zA-Z0-9]+')] })
       FROM parquet_full_metadata(${fileList(paths)}) WITH ORDINALITY ORDER BY ordinality`,
    );
    return result.getRows().map(([rows, description]) => ({ rows: Number(rows), description: String(description) }));
  } catch (error) {
    if (paths.length === 1) throw unreadableParquet(root, paths[0] as string, 'data file', error);
    // DuckDB does not always say which file is at fault.
    await describe(connection, root, paths.slice(0, paths.length >> 1));
    await describe(connection, root, paths.slice(paths.length >> 1));
    throw error;
  }
}

async function layoutOf(
  connection: DuckDBConnection,
  root: string,
  path: string,
  description: string,
): Promise<Layout> {
  const { elements, notes }: { elements: ParquetElement[]; notes: [string, string][] | null } = JSON.parse(description);
  try {
    const asRead = schemaOfResult(await connection.run(`FROM ${scanOf([path])} LIMIT 0`));
    return { columns: storedFields(asRead, elements), calendar: calendarOf(new Map(notes)) };
  } catch (error) {
    throw unreadableParquet(root, path, 'data file', error);
  }
}

function fileList(paths: readonly string[]): string {
  return `[${paths.map(quoteFileToRead).join(', ')}]`;
}
