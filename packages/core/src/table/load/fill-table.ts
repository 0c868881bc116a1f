import {
  columnsSql,
  type Field,
  rememberDetails,
  type Schema,
  type SchemaInput,
  storedSchema,
  typeSql,
} from '@datatest/core/schema';
import { identifierOf, quoteName, type Token, tokenize } from '@datatest/core/sql';
import { fieldFinder, type RawRow, type RawTable } from '@datatest/core/values';
import { messageOf, UsageError } from '@datatest/system';
import { LazyTable } from '../lazy-table.ts';
import { isDdl } from '../resolve-schema.ts';
import { checkRows, type RawSource, rawRows, schemaFrom } from '../rows-source.ts';
import type { Scratch } from '../scratch.ts';
import { type Relation, runOver } from '../source.ts';
import type { RowsInput } from '../types.ts';
import { conform, describeRelation } from './conform.ts';
import { typedRelation } from './relations.ts';

type Data = RowsInput | LazyTable;

/** A column to be filled, with the SQL of its default. */
type Target = Field & { fallback?: string };

/** Makes or replaces the table `quotedName`. On an error, one of that name stays as it was. */
export async function createFrom(
  scratch: Scratch,
  quotedName: string,
  data: Data,
  schema?: SchemaInput,
  replaces: 'TABLE' | 'VIEW' = 'TABLE',
): Promise<void> {
  if (!(data instanceof LazyTable)) checkRows(data);
  if (schema !== undefined) {
    const fields = await schemaFrom(scratch, schema);
    return replaceTable(scratch, quotedName, replaces, async (draft) => {
      const hasDdl = isDdl(schema);
      await scratch.connection.run(`CREATE TABLE ${draft} (${hasDdl ? schema : columnsSql(fields)}\n)`);
      await rememberDetails(scratch.connection, draft, fields);
      await insert(scratch, draft, data, hasDdl ? await withFallbacks(scratch, draft, fields) : fields);
    });
  }
  const relation =
    data instanceof LazyTable
      ? await describeRelation(scratch, await data.source.open(scratch), data.source.label)
      : await typedRelation(scratch, rawRows(data));
  const declared = await relation.declaredSchema?.();
  return replaceTable(scratch, quotedName, replaces, (draft) => fillNewTable(scratch, draft, relation, declared));
}

/** Adds rows to the table `quotedName`, all or none. A column that a row leaves out gets its default. */
export async function appendTo(scratch: Scratch, quotedName: string, data: Data, label = quotedName): Promise<void> {
  if (!(data instanceof LazyTable)) checkRows(data);
  const fields = await storedSchema(scratch.connection, quotedName);
  await insert(scratch, quotedName, data, await withFallbacks(scratch, quotedName, fields)).catch((error) => {
    throw error instanceof UsageError ? new UsageError(`Cannot append to ${label}: ${error.message}`) : error;
  });
}

/** Creates a table of a relation's rows, with the nullability and metadata of `declared`. */
export async function fillNewTable(scratch: Scratch, table: string, rows: Relation, declared?: Schema): Promise<void> {
  const create = declared?.some((field) => field.nullable === false)
    ? `CREATE OR REPLACE TABLE ${table} (${columnsSql(declared)}); INSERT INTO ${table}`
    : `CREATE OR REPLACE TABLE ${table} AS`;
  await runOver(scratch, rows, `${create} FROM (${rows.sql})`);
  if (declared) await rememberDetails(scratch.connection, table, declared);
}

/** Builds the table under another name first, as there may be no transaction, and the rows may come from the old one. */
async function replaceTable(
  scratch: Scratch,
  table: string,
  replaces: string,
  build: (draft: string) => Promise<void>,
): Promise<void> {
  const { connection } = scratch;
  const last = tokenize(table).at(-1) as Token;
  const name = identifierOf(last) as string;
  const draftName = `datatest_draft_${crypto.randomUUID().slice(0, 8)}`;
  const draft = table.slice(0, last.start) + quoteName(draftName);
  try {
    await build(draft);
    await connection.run(`DROP ${replaces} IF EXISTS ${table}`);
    await connection.run(`ALTER TABLE ${draft} RENAME TO ${quoteName(name)}`);
  } catch (error) {
    await connection.run(`DROP TABLE IF EXISTS ${draft}`).catch(() => {});
    throw messageOf(error).includes(draftName) ? new UsageError(messageOf(error).replaceAll(draftName, name)) : error;
  }
}

async function withFallbacks(scratch: Scratch, table: string, fields: Schema): Promise<Target[]> {
  const described = await scratch.connection.runAndReadAll(`SELECT "default" FROM (DESCRIBE ${table})`);
  return fields.map((field, index) => ({ ...field, fallback: (described.value(0, index) as string) ?? undefined }));
}

async function insert(scratch: Scratch, table: string, data: Data, targets: readonly Target[]): Promise<void> {
  const rows = await rowsFor(scratch, data, targets).catch((error) => {
    // Reading stops at the first NULL, and the user should not need a run for each column.
    const needed = targets.filter(isNeeded).map(({ name }) => JSON.stringify(name));
    if (!(error instanceof UsageError) || !error.message.includes('not nullable') || needed.length < 2) throw error;
    throw new UsageError(`${error.message}\nEach row needs a value for ${needed.join(', ')}.`);
  });
  await runOver(scratch, rows, `INSERT INTO ${table} BY NAME FROM (${rows.sql})`);
}

function isNeeded({ nullable, fallback }: Target): boolean {
  return nullable === false && fallback === undefined;
}

async function rowsFor(scratch: Scratch, data: Data, targets: readonly Target[]): Promise<Relation> {
  if (!(data instanceof LazyTable)) return rawRowsFor(scratch, rawRows(data, targets), targets);
  const raw = await (data.source as Partial<RawSource>).raw?.(scratch, targets);
  if (raw) return rawRowsFor(scratch, raw, targets);
  const relation = await describeRelation(scratch, await data.source.open(scratch), data.source.label);
  const names = relation.columns.map((column) => column.name);
  return conform(scratch, relation, targetsToFill(targets, names));
}

/** The columns that are named, and those that must be. The engine fills the rest, generated ones among them. */
function targetsToFill(targets: readonly Target[], names: Iterable<string>): readonly Target[] {
  const indexOf = fieldFinder(targets);
  const named = new Set(Array.from(names, indexOf));
  // With all of them to choose from, the error for an unknown name can suggest one.
  if (named.has(undefined)) return targets;
  const filled = targets.filter((target, index) => named.has(index) || isNeeded(target));
  return filled.length > 0 ? filled : targets.slice(0, 1);
}

/** Each row may leave out other columns, so a flag beside each one that has a default tells where to use it. */
async function rawRowsFor(scratch: Scratch, table: RawTable, all: readonly Target[]): Promise<Relation> {
  const names = new Set<string>();
  for (const { keys } of table.rows()) for (const key of keys) names.add(key);
  const targets = targetsToFill(all, names);
  const withDefault = targets.filter((target) => target.fallback !== undefined);
  if (withDefault.length === 0) return typedRelation(scratch, { ...table, header: undefined }, targets);
  const flagOf = ({ name }: Target): string => `${name} is left out`;
  const flagged = ({ keys, values, position }: RawRow): RawRow => {
    const given = new Set(keys.filter((_, at) => values[at] !== undefined).map((key) => key.toLowerCase()));
    const flags = withDefault.map(({ name }) => !given.has(name.toLowerCase()));
    return { keys: [...keys, ...withDefault.map(flagOf)], values: [...values, ...flags], position };
  };
  const rows = Array.from(table.rows(), flagged);
  const { sql } = await typedRelation(scratch, { ...table, header: undefined, rows: () => rows }, [
    ...targets.map((target) => (target.fallback === undefined ? target : { ...target, nullable: true })),
    ...withDefault.map((target): Field => ({ name: flagOf(target), type: { kind: 'BOOLEAN' } })),
  ]);
  const columns = targets.map((target) => {
    const name = quoteName(target.name);
    if (target.fallback === undefined) return name;
    const fallback = `CAST(${target.fallback} AS ${typeSql(target.type)})`;
    return `CASE WHEN ${quoteName(flagOf(target))} THEN ${fallback} ELSE ${name} END AS ${name}`;
  });
  return { sql: `SELECT ${columns.join(', ')} FROM (${sql})` };
}
