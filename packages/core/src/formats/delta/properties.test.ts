import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { quoteName, quoteText } from '@datatest/core/sql';
import { UsageError } from '@datatest/system';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { TestFolder, withFolder } from '../testing/delta-folder.ts';
import { commitPath } from './log/listing.ts';

const seed = Number(process.env.DATATEST_SEED ?? 5);
const scale = Number(process.env.DATATEST_RUNS ?? 1);

/** A type, and SQL for its values. */
interface Column {
  type: string;
  value: fc.Arbitrary<string>;
  partitions?: boolean;
}

const literal = (type: string, values: fc.Arbitrary<unknown>, partitions = true): Column => ({
  type,
  value: values.map((value) => quoteText(String(value))),
  partitions,
});
const signed = (bits: bigint) => fc.bigInt(-(2n ** (bits - 1n)), 2n ** (bits - 1n) - 1n);
const micros = fc.bigInt(-62135596800000000n, 253402300799999999n);
const text = fc.oneof(
  fc.string({ unit: 'binary', minLength: 1 }),
  fc.constantFrom('NULL', 'a/b', '..', '%20', ' ', '__HIVE_DEFAULT_PARTITION__'),
);
const decimal = (precision: number, digits: number) =>
  literal(
    `DECIMAL(${precision},${digits})`,
    fc.bigInt(1n - 10n ** BigInt(precision), 10n ** BigInt(precision) - 1n).map((n) => {
      const size = String(n < 0n ? -n : n).padStart(digits + 1, '0');
      return `${n < 0n ? '-' : ''}${size.slice(0, -digits)}.${size.slice(-digits)}`;
    }),
  );

const scalars: Column[] = [
  literal('BOOLEAN', fc.boolean()),
  literal('TINYINT', signed(8n)),
  literal('SMALLINT', signed(16n)),
  literal('INTEGER', signed(32n)),
  literal('BIGINT', signed(64n)),
  literal('HUGEINT', signed(126n)),
  literal('UBIGINT', fc.bigInt(0n, 2n ** 64n - 1n)),
  literal('FLOAT', fc.float()),
  literal('DOUBLE', fc.double()),
  decimal(4, 4),
  decimal(18, 2),
  decimal(38, 10),
  literal('VARCHAR', text),
  literal('VARCHAR', fc.constant(''), false),
  literal('UUID', fc.uuid()),
  literal('JSON', fc.json({ maxDepth: 1 })),
  literal("ENUM('a', 'it''s')", fc.constantFrom('a', "it's")),
  { type: 'BLOB', value: fc.uint8Array().map((bytes) => `from_hex('${Buffer.from(bytes).toString('hex')}')`) },
  { type: 'DATE', value: micros.map((n) => `make_timestamp(${n})`), partitions: true },
  { type: 'TIME', value: micros.map((n) => `make_timestamp(${n})`), partitions: true },
  { type: 'TIMESTAMP', value: micros.map((n) => `make_timestamp(${n})`), partitions: true },
  { type: 'TIMESTAMPTZ', value: micros.map((n) => `make_timestamptz(${n})`), partitions: true },
  { type: 'TIMESTAMP_NS', value: signed(50n).map((n) => `make_timestamp(${n})`), partitions: true },
  {
    type: 'INTERVAL',
    value: signed(20n).map((n) => `to_months(${n % 50n}) + to_microseconds(${n * 99991n})`),
    partitions: true,
  },
];

const names = (count: number) =>
  fc.shuffledSubarray(['id', 'a b', 'É', 'x.y', '"', "it's", 'filename', 'file_row_number', 'key', 'select'], {
    minLength: count,
    maxLength: count,
  });
const cell = ({ type, value }: Column) =>
  fc.option(value, { nil: 'NULL', freq: 4 }).map((sql) => `CAST(${sql} AS ${type})`);
const named = (columns: fc.Arbitrary<Column>, maxLength: number) =>
  fc
    .array(columns, { minLength: 1, maxLength })
    .chain((found) => names(found.length).map((chosen) => found.map((column, i) => ({ ...column, name: chosen[i] }))));

function columnOf(depth: number): fc.Arbitrary<Column> {
  if (depth === 0) return fc.constantFrom(...scalars);
  const inner = columnOf(depth - 1);
  const list = inner.map((item) => ({
    type: `${item.type}[]`,
    value: fc.array(cell(item), { maxLength: 3 }).map((items) => `[${items}]`),
  }));
  const map = inner.map((item) => ({
    type: `MAP(UTINYINT, ${item.type})`,
    value: fc.array(cell(item), { maxLength: 2 }).map((items) => `MAP([${[...items.keys()]}], [${items}])`),
  }));
  const struct = named(inner, 3).map((fields) => ({
    type: `STRUCT(${fields.map(({ name, type }) => `${quoteName(name)} ${type}`)})`,
    value: fc.tuple(...fields.map(cell)).map((cells) => `row(${cells})`),
  }));
  return fc.oneof({ arbitrary: columnOf(0), weight: 3 }, list, map, struct);
}

const tables = named(columnOf(3), 4).chain((columns) => {
  const row = fc.tuple(...columns.map(cell)).map((cells) => `(${cells})`);
  const query = fc
    .array(row, { minLength: 1, maxLength: 4 })
    .map((rows) => `FROM (VALUES ${rows}) AS t(${columns.map(({ name }) => quoteName(name))})`);
  return fc.record({
    writes: fc.array(fc.record({ query, mode: fc.constantFrom('append', 'overwrite') }), {
      minLength: 1,
      maxLength: 3,
    }),
    partitionBy: fc.subarray(columns.slice(1).flatMap(({ name, partitions }) => (partitions ? name : []))),
    mapping: fc.constantFrom('none', 'name', 'id'),
  });
});

test('random tables come back from each version with their rows and types', () =>
  withFolder(async ({ session }) => {
    const roundTrips = fc.asyncProperty(tables, async ({ writes, partitionBy, mapping }) => {
      const table = new TestFolder(session);
      const columns = (query: string) => table.lines(`SELECT column_name, column_type FROM (DESCRIBE ${query})`);
      const expected: string[][] = [];
      for (const { query, mode } of writes) {
        await table.write(query, { mode, partitionBy, properties: { 'delta.columnMapping.mode': mapping } });
        expected.push([...(mode === 'append' ? (expected.at(-1) ?? []) : []), ...(await table.lines(query))]);
      }
      for (const [version, rows] of expected.entries()) {
        const read = await table.read({ version });
        expect(partitionBy.length > 0 ? read.sort() : read).toEqual(partitionBy.length > 0 ? rows.toSorted() : rows);
      }
      expect(await columns((await table.open()).sql)).toEqual(await columns(writes[0].query));
    });
    await fc.assert(roundTrips, { seed, numRuns: 50 * scale, endOnFailure: true });
  }, 'America/Los_Angeles'));

/** A small table with partitions, nested columns, column mapping and a deletion vector. */
async function tableToDamage(table: TestFolder): Promise<void> {
  const properties = { 'delta.columnMapping.mode': 'name', 'delta.enableDeletionVectors': 'true' };
  await table.write("SELECT range AS id, [{u: uuid()}] AS l, 1.5 AS n, DATE '2024-01-08' AS d FROM range(30)", {
    partitionBy: ['n', 'd'],
    properties,
  });
  const { add } = JSON.parse(readFileSync(commitPath(table.root, 0), 'utf8').trim().split('\n').at(-1) as string);
  const deletionVector = {
    storageType: 'i',
    pathOrInlineDv: 'wi5b=000010000siXQKl0rr91000f55c8Xg0@@D72lkbi5=-{L',
    sizeInBytes: 40,
    cardinality: 6,
  };
  table.commit(1, { remove: add }, { add: { ...add, deletionVector } });
}

/** Reads with one file changed. It must give rows or an error of ours. */
async function readDamaged(
  table: TestFolder,
  file: string,
  damage: (whole: Buffer) => Buffer | string,
): Promise<boolean> {
  const whole = readFileSync(file);
  writeFileSync(file, damage(Buffer.from(whole)));
  const outcome = await table.read().catch((error) => error);
  writeFileSync(file, whole);
  if (!Array.isArray(outcome) && !(outcome instanceof UsageError)) throw outcome;
  return outcome instanceof UsageError;
}

test('damaged bytes in a log, and cut-off files, give rows or a refusal', () =>
  withFolder(async (table) => {
    await tableToDamage(table);
    const files = readdirSync(table.root, { recursive: true })
      .map((name) => join(table.root, String(name)))
      .filter((path) => statSync(path).isFile())
      .sort();
    let refused = 0;
    const survives = fc.asyncProperty(
      fc.constantFrom(...files),
      fc.nat(9999),
      fc.option(fc.nat(255)),
      async (file, place, byte) => {
        const damage = (bytes: Buffer) => {
          const at = Math.floor((place / 10_000) * bytes.length);
          return byte === null || file.endsWith('.parquet') ? bytes.subarray(0, at) : bytes.fill(byte, at, at + 1);
        };
        if (await readDamaged(table, file, damage)) refused++;
      },
    );
    await fc.assert(survives, { seed, numRuns: 250 * scale });
    expect(refused).toBeGreaterThan(125);
  }));

test('any JSON in any place of a log or its schema gives rows or a refusal', () =>
  withFolder(async (table) => {
    await tableToDamage(table);
    let refused = 0;
    const replace = (json: unknown, [step, ...steps]: number[], value: unknown): unknown => {
      if (typeof json === 'string' && json.startsWith('{"type"'))
        return JSON.stringify(replace(JSON.parse(json), [1, ...steps], value));
      const keys = json && typeof json === 'object' ? Object.keys(json) : [];
      if (step === undefined || keys.length === 0) return value;
      const key = keys[step % keys.length];
      return Object.assign(json as object, { [key]: replace((json as Record<string, unknown>)[key], steps, value) });
    };
    const values = fc.oneof(
      fc.jsonValue({ maxDepth: 1 }),
      fc.constantFrom(undefined, -1, 2 ** 53, '', '%', '\0', 'long', 'file://host/a', '.'),
    );
    const paths = fc.array(fc.noBias(fc.nat(59)), { minLength: 3, maxLength: 12, size: 'max' });
    const survives = fc.asyncProperty(fc.nat(1), paths, values, async (version, path, value) => {
      const damage = (bytes: Buffer) => {
        const actions = String(bytes)
          .trim()
          .split('\n')
          .map((line) => JSON.parse(line));
        return (replace(actions, path, value) as unknown[]).map((action) => JSON.stringify(action)).join('\n');
      };
      if (await readDamaged(table, commitPath(table.root, version), damage)) refused++;
    });
    await fc.assert(survives, { seed, numRuns: 400 * scale });
    expect(refused).toBeGreaterThan(40);
  }));
