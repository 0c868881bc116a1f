import { schemaOfResult } from '@datatest/core/schema';
import type { DuckDBConnection } from '@duckdb/node-api';
import { fileFingerprint } from '../../fingerprint.ts';
import { type Calendar, calendarOf } from '../../parquet/old-calendar.ts';
import { ELEMENTS_SQL, fileList, scanOf } from '../../parquet/scan.ts';
import { type ParquetElement, type StoredField, storedFields } from '../../parquet/stored-type.ts';
import { requireFile, unreadableParquet } from '../log/paths.ts';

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

const MOST_FOOTERS_KEPT = 5000;
/** By {@link stampOf}. A fixture's files are read again in each test. */
const footers = new Map<string, Footer>();
const layouts = new Map<string, Layout>();

/** The footers of these data files, in order. It takes at most one query, and one more for a layout that is new to us. */
export async function readFooters(
  connection: DuckDBConnection,
  root: string,
  paths: readonly string[],
): Promise<Footer[]> {
  for (const path of paths) requireFile(root, path, 'data file');
  if (footers.size > MOST_FOOTERS_KEPT) for (const kept of [footers, layouts]) kept.clear();
  const files = paths.map((path) => {
    const stamp = stampOf(path);
    return { path, stamp, footer: footers.get(stamp) };
  });
  const unread = files.filter(({ footer }) => !footer);
  const found = await describe(
    connection,
    root,
    unread.map(({ path }) => path),
  );
  for (const [index, { description, rows }] of found.entries()) {
    const file = unread[index] as (typeof unread)[number];
    const layout = layouts.get(description) ?? (await layoutOf(connection, root, file.path, description));
    layouts.set(description, layout);
    file.footer = { layout, rows };
    footers.set(file.stamp, file.footer);
  }
  return files.map(({ footer }) => footer as Footer);
}

/** Delta never changes a data file, but a user may put another in its place. */
function stampOf(path: string): string {
  return `${path} ${fileFingerprint(path)}`;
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
         elements: ${ELEMENTS_SQL},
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
