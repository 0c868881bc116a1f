import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { csvCell, csvLine, entriesOf, isTableFolder, ndjsonLine } from '@datatest/core/formats';
import { findKeptMetastore, MAIN_CATALOG, querySource, withFolderSession } from '@datatest/core/metastore';
import { schemaOfResult } from '@datatest/core/schema';
import { quoteName, quoteText } from '@datatest/core/sql';
import { previewOf, type Scratch, withScratch, withStandaloneSession } from '@datatest/core/table';
import { plainBatches, plainRows } from '@datatest/core/values';
import { escapeLines, formatPreview, usesColor } from '@datatest/reporters';
import { flagName, UsageError } from '@datatest/system';
import { type Command, Option } from 'commander';
import {
  parseCount,
  type ReadFlags,
  rethrowPlainly,
  sessionOptions,
  sourceFromFlags,
  withReadFlags,
} from '../read-flags.ts';

interface Output {
  format: 'table' | 'ndjson' | 'csv';
  limit?: number;
}

const ROWS_IN_A_TABLE = 100;
const ROWS_OF_EACH_TABLE = 10;

/** Each table by the shortest name that finds it. */
const TABLES = `
  SELECT concat_ws('.', CASE WHEN NOT at_home THEN table_catalog END,
           CASE WHEN table_schema <> 'main' THEN table_schema WHEN NOT at_home THEN 'default' END, table_name) AS name,
         table_catalog, table_schema, table_name
  FROM (SELECT *, table_catalog = ${quoteText(MAIN_CATALOG)} AS at_home FROM information_schema.tables) ORDER BY name`;

export function defineCommand(command: Command): void {
  command
    .argument('<source>', "a fixture file or a Delta table (named data), a fixture folder, or a failed test's folder")
    .argument('[sql]', 'one query (default: show what is there)')
    .addOption(new Option('--format <format>', 'of the output').choices(['table', 'ndjson', 'csv']).default('table'))
    .option('--limit <rows>', `how many rows to print (default: ${ROWS_IN_A_TABLE} in a table, else all)`, parseCount);
  withReadFlags(command).action(
    (source: string, sql: string | undefined, { format, limit, ...flags }: Output & ReadFlags) =>
      query(resolve(source), sql, { format, limit }, flags).catch(rethrowPlainly),
  );
}

async function query(path: string, sql: string | undefined, output: Output, flags: ReadFlags): Promise<void> {
  if (!holdsTables(path) || flags.inputFormat !== undefined) {
    const source = await sourceFromFlags(path, flags);
    return withStandaloneSession(sessionOptions(flags), (session) =>
      withScratch(session, async (scratch) => {
        await session.connection.run(`CREATE TEMP VIEW data AS ${(await source.open(scratch)).sql}`);
        await print(scratch, await queryOf(scratch, sql ?? 'FROM data'), sql === undefined ? 'data' : '', output);
      }),
    );
  }
  const flag = Object.keys(flags).find((name) => name !== 'timeZone');
  if (flag) throw new UsageError(`--${flagName(flag)} is for one file, and this is a folder of tables.`);
  return withFolderSession(path, sessionOptions(flags), (session) =>
    withScratch(session, async (scratch) =>
      sql === undefined ? printTables(scratch, output) : print(scratch, await queryOf(scratch, sql), '', output),
    ),
  );
}

function holdsTables(path: string): boolean {
  if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) return false;
  return findKeptMetastore(path) !== undefined || !isTableFolder(entriesOf(path));
}

async function queryOf(scratch: Scratch, sql: string): Promise<string> {
  try {
    return (await querySource(sql).open(scratch)).sql;
  } catch {
    throw new UsageError(`The SQL must be one query, such as "SELECT * FROM data" or "DESCRIBE data", not:\n${sql}`);
  }
}

async function printTables(scratch: Scratch, { format, limit }: Output): Promise<void> {
  if (format !== 'table') return print(scratch, `SELECT name FROM (${TABLES})`, '', { format, limit });
  const tables = await plainRows(await scratch.connection.run(TABLES));
  if (tables.length === 0) await write('There are no tables.\n');
  for (const [index, table] of tables.entries()) {
    const [name = '', ...parts] = Object.values(table).map(String);
    if (index > 0) await write('\n');
    await print(scratch, `FROM ${quoteName(...parts)}`, name, { format, limit: limit ?? ROWS_OF_EACH_TABLE });
  }
}

async function print(scratch: Scratch, sql: string, name: string, { format, limit }: Output): Promise<void> {
  if (format === 'table') return printTable(scratch, sql, name, limit ?? ROWS_IN_A_TABLE);
  const result = await scratch.connection.run(`FROM (${sql})${limit === undefined ? '' : ` LIMIT ${limit}`}`);
  const schema = schemaOfResult(result);
  if (format === 'csv') await writeData([schema.map((field) => csvCell(field.name, ',')).join(',')]);
  for await (const batch of plainBatches(result)) {
    if (!(await writeData(batch.map((cells) => (format === 'csv' ? csvLine : ndjsonLine)(cells, schema))))) return;
  }
}

async function printTable(scratch: Scratch, sql: string, name: string, limit: number): Promise<void> {
  const preview = await previewOf(scratch, { sql }, name, limit);
  const width = process.stdout.columns || Number(process.env.COLUMNS) || 200;
  await write(`${await formatPreview(preview, { width, colors: usesColor(process.stdout, process.env) })}\n`);
}

/** A pipe gets the data as it is, and a terminal no control codes. */
function writeData(lines: string[]): Promise<boolean> {
  const shown = process.stdout.isTTY ? lines.flatMap((line) => escapeLines(line)) : lines;
  return write(shown.map((line) => `${line}\n`).join(''));
}

/** False once the reader has gone, as `head` does. */
function write(text: string): Promise<boolean> {
  if (process.stdout.listenerCount('error') === 0) process.stdout.on('error', () => {});
  return new Promise((written) => process.stdout.write(text, (error) => written(!error)));
}
