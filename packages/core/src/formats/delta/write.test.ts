import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { schemaFromStructType, typeName } from '@datatest/core/schema';
import { withScratch } from '@datatest/core/table';
import { describe, expect, test, vi } from 'vitest';
import { field, metaData, protocol, TestFolder, withFolder } from '../testing/delta-folder.ts';
import { commitPath } from './log/listing.ts';
import { deltaSource } from './source.ts';

const append = { mode: 'append' } as const;
const overwrite = { mode: 'overwrite' } as const;
const filesOf = (table: TestFolder) => readdirSync(table.root, { recursive: true }).sort();
const declared = (sql: string, ...fields: object[]) => ({
  sql,
  declaredSchema: async () => schemaFromStructType({ fields }, 'test'),
});
const actions = (table: TestFolder, version: number, kind: string) =>
  readFileSync(commitPath(table.root, version), 'utf8')
    .trim()
    .split('\n')
    .flatMap((line) => JSON.parse(line)[kind] ?? []);

describe('modes', () => {
  test('create, append and overwrite each make a version', () =>
    withFolder(async (table) => {
      await table.write({ sql: 'SELECT $1::INTEGER AS id, 1.5 AS n', params: { values: [1] } });
      await expect(table.write('SELECT 2 AS id')).rejects.toThrow("it already exists. Pass mode: 'overwrite'");
      await table.write('SELECT 2.5::DOUBLE AS N, 2::BIGINT AS id', append);
      await table.write('SELECT 3 AS id', append);
      await table.write("SELECT TIMESTAMP '2024-01-08' AS other", overwrite);
      await table.write("SELECT TIMESTAMP '2024-01-08' AS other WHERE false", overwrite);
      expect(await table.read({ version: 2 })).toEqual(['1|1.5', '2|2.5', '3|NULL']);
      expect(await table.read({ version: 3 })).toEqual(['2024-01-08 00:00:00']);
      expect(await table.read()).toEqual([]);
      expect(actions(table, 0, 'protocol')).toEqual([{ minReaderVersion: 1, minWriterVersion: 2 }]);
      expect(actions(table, 3, 'protocol')).toEqual([
        protocol(['timestampNtz'], ['appendOnly', 'invariants', 'timestampNtz']).protocol,
      ]);
      expect(actions(table, 3, 'metaData')[0].id).toBe(actions(table, 0, 'metaData')[0].id);
    }));

  test('appended rows come last and have their own time, even under a frozen clock', () =>
    withFolder(async (table) => {
      const now = vi.spyOn(Date, 'now').mockReturnValue(Date.parse('2024-01-08'));
      for (const id of [0, 1, 2, 3, 4]) await table.write(`SELECT ${id} AS id`, append);
      now.mockRestore();
      expect(await table.read()).toEqual(['0', '1', '2', '3', '4']);
      expect(await table.read({ timestamp: '2024-01-08T00:00:00.001Z' })).toEqual(['0', '1']);
    }));

  test("partitions get Spark's folder names, and are kept by later writes", () =>
    withFolder(async (table) => {
      const values = `['a/../b:%', NULL, 'NULL', 'A', 'a', repeat('é', 300)]`;
      await table.write(`SELECT unnest(${values}) AS p, 1 AS id`, { partitionBy: ['P'] });
      expect(readdirSync(table.root)).toEqual(
        expect.arrayContaining(['p=a%2F..%2Fb%3A%25', 'p=__HIVE_DEFAULT_PARTITION__']),
      );
      expect(await table.lines(`(${(await table.open()).sql}) EXCEPT SELECT unnest(${values}), 1`)).toEqual([]);
      expect(await table.read()).toHaveLength(6);
      await table.write("SELECT 'x' AS p, 2 AS id", overwrite);
      expect(actions(table, 1, 'add')).toMatchObject([{ partitionValues: { p: 'x' }, stats: '{"numRecords":1}' }]);
      await table.write("SELECT 'x' AS p, 2 AS id", { ...overwrite, partitionBy: [] });
      expect(actions(table, 2, 'metaData')[0].partitionColumns).toEqual([]);
    }));

  test('writers that race each get their own version', () =>
    withFolder(async (table) => {
      await Promise.all([0, 1, 2, 3, 4, 5].map((id) => table.write(`SELECT ${id} AS id`, append)));
      expect((await table.read()).sort()).toEqual(['0', '1', '2', '3', '4', '5']);
      expect(filesOf(table)).toHaveLength(13);

      const once = new TestFolder(table.session);
      const outcomes = await Promise.allSettled([0, 1, 2].map((id) => once.write(`SELECT ${id} AS id`)));
      expect(await once.read()).toEqual([`${outcomes.findIndex(({ status }) => status === 'fulfilled')}`]);
      expect(outcomes.filter(({ status }) => status === 'rejected')).toHaveLength(2);
      expect(filesOf(once)).toHaveLength(3);
    }));

  test('a folder or file that is no Delta table is left alone', () =>
    withFolder(async (table) => {
      writeFileSync(table.path('notes.txt'), 'mine');
      await expect(table.write('SELECT 1 AS id', overwrite)).rejects.toThrow('holds other files, but no _delta_log');
      expect(filesOf(table)).toEqual(['notes.txt']);
      const empty = new TestFolder(table.session);
      mkdirSync(empty.root);
      await empty.write('SELECT 1 AS id');
      expect(await empty.read()).toEqual(['1']);
    }));
});

describe('types', () => {
  test("Spark's own keep their schema", () =>
    withFolder(async (table) => {
      const fields = [
        { ...field('ym', 'interval year to month', { comment: 'é' }), nullable: false },
        field('ds', 'interval day to second'),
        field('v', 'void'),
        field('l', {
          type: 'array',
          elementType: { type: 'struct', fields: [field('x', 'variant', { n: 1 })] },
          containsNull: false,
        }),
      ];
      const rows = declared(
        "SELECT INTERVAL '-14 months', INTERVAL '-1 day -1 microsecond', NULL, [{x: [1, 2]::VARIANT}]",
        ...fields,
      );
      for (const partitionBy of [[], ['ym', 'ds']]) {
        await table.write(rows, { ...overwrite, partitionBy });
        expect(await table.read()).toEqual(["-1 year -2 months|-1 day -00:00:00.000001|NULL|[{'x': [1, 2]}]"]);
      }
      expect(await (await table.open()).declaredSchema?.()).toEqual(await rows.declaredSchema());
      expect(actions(table, 0, 'protocol')[0].readerFeatures).toEqual(['variantType']);
    }));

  test('those that Spark lacks are read from a table that an earlier release wrote', () =>
    withFolder(async (table) => {
      const root = fileURLToPath(new URL('samples/exact-types', import.meta.url));
      const relation = await withScratch(table.session, (scratch) => deltaSource(root).open(scratch));
      const types = (await relation.declaredSchema?.())?.map(({ type }) => typeName(type));
      expect(types).toEqual(['UUID', 'HUGEINT', 'TIMESTAMP_NS', 'INTERVAL', 'TIME[2]', 'UNION(n INTEGER, s VARCHAR)']);
      expect(await table.lines(relation.sql)).toEqual([
        '00000000-0000-0000-0000-000000000001|18446744073709551616|2024-01-08 11:00:00.000001|1 month 2 days|[01:02:03, NULL]|x',
      ]);
    }));

  const notNull = { type: 'array', elementType: 'integer', containsNull: false } as const;
  test.each([
    [
      "SELECT '2024-01-08 00:00:00.000000001'::TIMESTAMP_NS AS x",
      {},
      "00.000000001, which Delta's timestamp_ntz cannot hold",
    ],
    [`SELECT {h: 1${'0'.repeat(38)}::HUGEINT} AS x`, {}, 'column "x.h" holds 1000'],
    ["SELECT ['infinity'::DATE] AS x", {}, "holds infinity, which Delta's date cannot"],
    ['SELECT union_value(n := NULL::INTEGER) AS x', {}, 'a union whose member is NULL'],
    ["SELECT '' AS x, 1 AS y", { partitionBy: ['x'] }, 'reads an empty partition value as NULL'],
    [String.raw`SELECT '\xFF'::BLOB AS x, 1 AS y`, { partitionBy: ['x'] }, 'which cannot be a partition value'],
    ['SELECT [1] AS x, 1 AS y', { partitionBy: ['x'] }, 'is INTEGER[], which cannot be a partition value'],
    ['SELECT 1 AS day, 1 AS y', { partitionBy: ['dya'] }, 'partitionBy: Unknown column "dya". Did you mean "day"?'],
    [`SELECT ${'['.repeat(40)}uuid()${']'.repeat(40)} AS x`, {}, 'more than 16 levels of lists and maps'],
    ['SELECT row(1, 2) AS x', {}, 'a struct whose fields have no names'],
    ['SELECT 1 AS x', { partitionBy: ['x'] }, 'names every column'],
    ['SELECT 1 AS x', { properties: { 'delta.enableRowTracking': 'true' } }, 'cannot set the table property'],
    [declared("SELECT INTERVAL '1 month'", field('x', 'interval day')), {}, 'interval day cannot hold exactly'],
    [
      declared("SELECT TIME '01:00:00'", field('x', 'time(6)')),
      {},
      'has the type time(6), which Delta tables do not have',
    ],
    [declared("SELECT 'abc'", field('x', 'varchar(2)')), {}, 'holds abc, which is too long for varchar(2)'],
    [declared('SELECT [1, NULL]', field('x', notNull)), {}, 'column "x.element" is NOT NULL'],
    [declared('SELECT 1, 2', field('x', 'integer'), field('v', 'void')), {}, 'column "v" is void'],
    [declared('SELECT [NULL]', field('x', { type: 'array', elementType: 'void' })), {}, 'void in an array or map'],
  ])('refused, making nothing: %#', (rows, options, message) =>
    withFolder(async (table) => {
      await expect(table.write(rows, options)).rejects.toThrow(message);
      expect(existsSync(table.root)).toBe(false);
    }),
  );

  test('text is appended to a decimal or a time only if it is exactly one', () =>
    withFolder(async (table) => {
      await table.write("SELECT 1.25::DECIMAL(4,2) AS n, TIME '01:00:00' AS t");
      await table.write("SELECT '-9.500' AS n, '02:00:00.5' AS t", append);
      for (const cell of ["'1.255' AS n", "'100' AS n", "'x' AS n", "'02:00:00.0000001' AS t"]) {
        await expect(table.write(`SELECT ${cell}`, append)).rejects.toThrow('cannot hold exactly');
      }
      expect(await table.read()).toEqual(['1.25|01:00:00', '-9.50|02:00:00.5']);
    }));

  test('a redacted value stays out of the message', () =>
    withFolder(async ({ session }) => {
      const table = new TestFolder({ ...session, redact: ['x'] });
      await expect(table.write("SELECT 'infinity'::DATE AS x")).rejects.toThrow('column "x" holds a value, which');
    }));
});

describe("another writer's table", () => {
  const id = { ...field('id', 'integer'), nullable: false };
  const columns = (metadata = {}, configuration = {}) =>
    metaData([id, field('n', 'integer', metadata)], { configuration });
  const one = 'SELECT 1 AS id, 1 AS n';
  test.each([
    [protocol([], ['rowTracking', 'domainMetadata']), columns(), one, append, 'the writer feature "rowTracking"'],
    [protocol([], ['clustering', 'novel']), columns(), one, overwrite, 'the writer features "clustering", "novel"'],
    [protocol(['novel']), columns(), one, append, 'the reader feature "novel"'],
    [{ protocol: { minReaderVersion: 1, minWriterVersion: 8 } }, columns(), one, append, 'writer version 8'],
    [protocol(), columns({}, { 'delta.appendOnly': 'true' }), one, overwrite, 'append-only'],
    [protocol(), columns({}, { 'delta.constraints.up': 'n > 0' }), one, append, '"checkConstraints"'],
    [protocol(), columns({ 'delta.invariants': '{}' }), one, overwrite, '"invariants"'],
    [protocol(), columns({ 'delta.generationExpression': 'id' }), one, append, '"generatedColumns"'],
    [protocol(), columns({ 'delta.identity.start': 1 }), one, append, '"identityColumns"'],
    [protocol(), columns({ CURRENT_DEFAULT: '5' }), 'SELECT 1 AS id', append, '"allowColumnDefaults"'],
    [protocol(), columns(), 'SELECT NULL::INTEGER AS id, 1 AS n', overwrite, 'column "id" is NOT NULL'],
    [protocol(), columns(), 'SELECT 1 AS n', append, 'the rows lack column "id"'],
    [protocol(), columns(), 'SELECT 1 AS id, 1 AS nn', append, 'Unknown column "nn"'],
    [protocol(), columns(), 'SELECT 1.5 AS id', append, 'holds 1.5, which INTEGER cannot hold exactly'],
    [protocol(), columns(), "SELECT '1' AS id", append, 'is INTEGER in the table, but VARCHAR in the rows'],
    [protocol(), columns(), one, { ...append, partitionBy: ['n'] }, 'has no partition columns'],
  ])('is refused and left untouched: %#', (features, definition, rows, options, message) =>
    withFolder(async (table) => {
      table.commit(0, features, definition);
      const before = filesOf(table);
      await expect(table.write(rows, options)).rejects.toThrow(message);
      expect(filesOf(table)).toEqual(before);
    }),
  );

  test('keeps its in-commit timestamps rising', () =>
    withFolder(async (table) => {
      const later = Date.parse('2999-01-01');
      const definition = columns({}, { 'delta.enableInCommitTimestamps': 'true' });
      table.commit(0, { commitInfo: { inCommitTimestamp: later } }, protocol([], ['inCommitTimestamp']), definition);
      await table.write(one, append);
      expect(readFileSync(commitPath(table.root, 1), 'utf8')).toMatch(
        `{"commitInfo":{"inCommitTimestamp":${later + 1},`,
      );
    }));

  test('keeps its column mapping, and never gives out an id twice', () =>
    withFolder(async (table) => {
      await table.write('SELECT MAP {1: {"a b": 2}} AS m', { properties: { 'delta.columnMapping.mode': 'id' } });
      await table.write('SELECT MAP {3: {"a b": 4}} AS m', append);
      expect(await table.read()).toEqual(["{1={'a b': 2}}", "{3={'a b': 4}}"]);
      const file = join(table.root, actions(table, 1, 'add')[0].path);
      const stored = await table.lines(`SELECT field_id FROM parquet_schema('${file}') WHERE name LIKE 'col-%'`);
      expect(stored).toEqual(['1', '2']);
      await table.write('SELECT 1 AS m', overwrite);
      expect(actions(table, 2, 'metaData')[0].configuration['delta.columnMapping.maxColumnId']).toBe('3');
    }));
});
