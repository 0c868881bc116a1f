import { type SparkType, toStructType } from '@datatest/core/schema';
import { describe, expect, test } from 'vitest';
import { field, metaData, protocol, TestFolder, withFolder } from '../../testing/delta-folder.ts';

const struct = (...fields: ReturnType<typeof field>[]): SparkType => ({ type: 'struct', fields });
const array = (elementType: SparkType): SparkType => ({ type: 'array', elementType, containsNull: true });
const map = (keyType: SparkType, valueType: SparkType): SparkType => ({
  type: 'map',
  keyType,
  valueType,
  valueContainsNull: true,
});

/** Reads one stored value as a column of this type. */
async function readAs({ session }: TestFolder, stored: string, type: SparkType, metadata = {}, copyOptions = '') {
  const table = new TestFolder(session);
  table.commit(
    0,
    protocol(),
    metaData([field('x', type, metadata)]),
    await table.file('a', `SELECT ${stored} AS x`, {}, copyOptions),
  );
  return (await table.read())[0];
}

describe('column mapping', () => {
  const mapped = (name: string, type: SparkType, id: number, physicalName: string) =>
    field(name, type, {
      'delta.columnMapping.id': id,
      'delta.columnMapping.physicalName': physicalName,
      comment: name,
    });
  // Each name is the physical name of another column, so reading by the wrong one shows.
  const fields = [
    mapped('a', 'integer', 1, 'b'),
    mapped('b', array(struct(mapped('in ner', 'integer', 3, 'c'), mapped('c', 'integer', 4, 'new'))), 2, 'a'),
    mapped('p', 'string', 5, 'col-p'),
  ];
  const definition = (mode: string) =>
    metaData(fields, { partitionColumns: ['p'], configuration: { 'delta.columnMapping.mode': mode } });
  const partitionValues = { 'col-p': 'here', p: 'wrong' };
  const expected = ["1|[{'in ner': 2, 'c': NULL}, NULL]|here"];

  test('by name, at every depth', () =>
    withFolder(async (table) => {
      const add = await table.file('f', 'SELECT [{dropped: 9, c: 2}, NULL] AS a, 1 AS b', { partitionValues });
      table.commit(0, { protocol: { minReaderVersion: 2, minWriterVersion: 5 } }, definition('name'), add);
      expect(await table.read()).toEqual(expected);
      const declared = JSON.stringify(toStructType((await (await table.open()).declaredSchema?.()) ?? []));
      expect(declared).toContain('{"comment":"in ner"}');
      expect(declared).not.toContain('delta.');
    }));

  test('by id, whatever the names in each file', () =>
    withFolder(async (table) => {
      const ids = (x: number, y: number) =>
        `, FIELD_IDS {x: ${x}, y: ${y}, l: {__duckdb_field_id: 2, element: {new: 3}}}`;
      const first = await table.file(
        'f',
        'SELECT 1 AS x, 8 AS y, [{new: 2}, NULL] AS l',
        { partitionValues },
        ids(1, 9),
      );
      const second = await table.file(
        'g',
        'SELECT 8 AS x, 1 AS y, [{new: 2}, NULL] AS l',
        { partitionValues },
        ids(9, 1),
      );
      table.commit(0, protocol(['columnMapping']), definition('id'), first, second);
      expect(await table.read()).toEqual([...expected, ...expected]);
      table.commit(1, await table.file('h', 'SELECT 1 AS b'));
      await expect(table.read()).rejects.toThrow('the data file h has no field ids');
    }));

  test('is off unless the protocol has it', () =>
    withFolder(async (table) => {
      table.commit(0, protocol(), definition('name'), await table.file('f', 'SELECT 5 AS a'));
      expect(await table.read()).toEqual(['5|NULL|NULL']);
    }));
});

describe('stored values', () => {
  test('are widened exactly', () =>
    withFolder(async (table) => {
      expect(await readAs(table, '127::TINYINT', 'long')).toBe('127');
      expect(await readAs(table, '0.1::FLOAT', 'double')).toBe('0.10000000149011612');
      expect(await readAs(table, '9007199254740993', 'decimal(22,2)')).toBe('9007199254740993.00');
      expect(await readAs(table, "DATE '2024-01-08'", 'timestamp_ntz')).toBe('2024-01-08 00:00:00');
      expect(await readAs(table, 'MAP {1: [1.5]}', map('double', array('decimal(20,3)')))).toBe('{1.0=[1.500]}');
    }));

  test('are never narrowed or parsed', () =>
    withFolder(async (table) => {
      const misfits = [
        ['1.5', 'integer'],
        ['1.55', 'decimal(5,1)'],
        ['1::DOUBLE', 'float'],
        ['1::BIGINT', 'double'],
        ["'1'", 'long'],
        ['1', 'string'],
        ['[1]', 'long'],
      ];
      for (const [stored, type] of misfits)
        await expect(readAs(table, stored, type)).rejects.toThrow(/column "x" is .* in the data file a/);
      const changes = { 'delta.typeChanges': [{ fromType: 'integer', toType: 'string' }] };
      await expect(readAs(table, "'1'", 'string', changes)).rejects.toThrow(
        'from "integer" to "string", which is not a supported',
      );
    }));

  test("keep their instant in any session's time zone", () =>
    withFolder(async (table) => {
      expect(await readAs(table, "TIMESTAMP '2024-01-08 00:00:00'", 'timestamp')).toBe('2024-01-08 09:00:00+09');
      expect(await readAs(table, "TIMESTAMPTZ '2024-01-08 00:00:00Z'", 'timestamp_ntz')).toBe('2024-01-08 00:00:00');
    }, 'Asia/Tokyo'));

  test("of Spark's own kinds", () =>
    withFolder(async (table) => {
      expect(await readAs(table, '-14', 'interval year to month')).toBe('-1 year -2 months');
      expect(await readAs(table, '90000000001', 'interval day to second')).toBe('1 day 01:00:00.000001');
      expect(await readAs(table, '{A: 1}', struct(field('v', 'void'), field('a', 'integer')))).toBe(
        "{'v': NULL, 'a': 1}",
      );
      const variant = String.raw`{value: '\x02\x01\x00\x00\x02\x0C\x07'::BLOB, metadata: '\x01\x01\x00\x03key'::BLOB}`;
      expect(await readAs(table, `[${variant}, NULL]`, array('variant'))).toBe("[{'key': 7}, NULL]");
      expect(await readAs(table, '{key: 7}::VARIANT', 'variant')).toBe("{'key': 7}");
    }));

  test('drop an exact type that the column no longer has, and never round to one', () =>
    withFolder(async (table) => {
      expect(await readAs(table, '1.5::DOUBLE', 'double', { 'datatest.type': 'UTINYINT' })).toBe('1.5');
      const finer = readAs(table, "TIMESTAMP '2024-01-08 00:00:00.5'", 'timestamp_ntz', {
        'datatest.type': 'TIMESTAMP_S',
      });
      await expect(finer).rejects.toThrow('TIMESTAMP_S, cannot hold');
    }));

  test("in Spark's legacy calendar keep their spelling", () =>
    withFolder(async (table) => {
      const notes = (zone: string) =>
        `, KV_METADATA {'org.apache.spark.version': '3.5.0', 'org.apache.spark.legacyDateTime': '', 'org.apache.spark.timeZone': '${zone}'}`;
      // Stored days, as Spark's hybrid calendar counts them.
      const days = { '0001-01-01': -719164, '1000-03-01': -354220, '1582-10-04': -141428, '1582-10-15': -141427 };
      for (const [date, day] of Object.entries(days)) {
        const stored = `DATE '1970-01-01' + (${day})`;
        expect(await readAs(table, stored, 'date', {}, notes('UTC'))).toBe(date);
        expect(await readAs(table, stored, 'date', {}, ", KV_METADATA {'org.apache.spark.version': '2.4.8'}")).toBe(
          date,
        );
        for (const time of ['00:00:00', '23:59:59.999999']) {
          expect(
            await readAs(table, `(${stored} + TIME '${time}')::TIMESTAMPTZ`, 'timestamp', {}, notes('Etc/UTC')),
          ).toBe(`${date} ${time}+00`);
        }
      }
      const inParis = (year: number) =>
        readAs(table, `TIMESTAMPTZ '${year}-01-01'`, 'timestamp', {}, notes('Europe/Paris'));
      expect(await inParis(1900)).toBe('1900-01-01 00:00:00+00');
      await expect(inParis(1899)).rejects.toThrow("before 1900 in Spark's legacy calendar, written in Europe/Paris");
    }));
});

describe('partition values', () => {
  async function partitionAs({ session }: TestFolder, text: string | null, type: string) {
    const table = new TestFolder(session);
    const add = await table.file('p=folder/a', "SELECT 1 AS id, 'file' AS p", { partitionValues: { P: text } });
    table.commit(0, protocol(), metaData([field('p', type), field('id', 'integer')], { partitionColumns: ['p'] }), add);
    return (await table.read())[0]?.replace(/\|1$/, '');
  }

  test('come from the log, for every type', () =>
    withFolder(async (table) => {
      const cases = [
        ['string', "it's 00%20", "it's 00%20"],
        ['string', '', 'NULL'],
        ['long', null, 'NULL'],
        ['long', '-9223372036854775808', '-9223372036854775808'],
        ['decimal(10,8)', '-1.5E-7', '-0.00000015'],
        ['double', '1.0E10', '10000000000.0'],
        ['float', '-Infinity', '-inf'],
        ['boolean', 'false', 'false'],
        ['binary', '\u0001é', String.raw`\x01\xC3\xA9`],
        ['binary', String.raw`\u0001\u00FF`, String.raw`\x01\xFF`],
        ['date', '0001-01-01', '0001-01-01'],
        ['timestamp', '2024-01-08 11:00:00.5', '2024-01-08 11:00:00.5+09'],
        ['timestamp', '2024-01-08T11:00:00.000001Z', '2024-01-08 20:00:00.000001+09'],
        ['timestamp_ntz', '1969-12-31 23:59:59.999999', '1969-12-31 23:59:59.999999'],
        ['timestamp_ntz', '2024-01-08', '2024-01-08 00:00:00'],
        ['interval year to month', "INTERVAL '-1-2' YEAR TO MONTH", '-1 year -2 months'],
        ['interval hour to second', "INTERVAL '25:00:01.5' HOUR TO SECOND", '1 day 01:00:01.5'],
      ] as const;
      for (const [type, text, read] of cases)
        expect(await partitionAs(table, text, type), `${type} ${text}`).toBe(read);
    }, 'Asia/Tokyo'));

  test('that do not fit are refused, and hidden if redacted', () =>
    withFolder(async (table) => {
      const cases = [
        ['integer', '1.5'],
        ['byte', '128'],
        ['decimal(4,1)', '1.25'],
        ['decimal(4,1)', '1000'],
        ['date', '2023-02-29'],
        ['boolean', '1; --'],
        ['timestamp_ntz', '2024-01-08 00:00:00+01:00'],
        ['interval day', "INTERVAL '1' YEAR"],
      ];
      for (const [type, text] of cases)
        await expect(partitionAs(table, text, type)).rejects.toThrow(
          `"${text}" of p=folder/a in column "p" is not a valid`,
        );
      const redacted = new TestFolder({ ...table.session, redact: ['p'] });
      await expect(partitionAs(redacted, 'secret', 'long')).rejects.toThrow('the partition value in column "p" is not');
    }));

  test('stay with their files under a filter, and beside columns named like those of a scan', () =>
    withFolder(async (table) => {
      const adds = [];
      for (const n of [0, 1, 2, 3]) {
        adds.push(
          await table.file(`${n}`, `SELECT ${n} * 10 AS file_index, 7 AS file_row_number`, {
            partitionValues: { p: `${n}` },
          }),
        );
      }
      const fields = ['file_index', 'file_row_number', 'p'].map((name) => field(name, 'integer'));
      table.commit(0, protocol(), metaData(fields, { partitionColumns: ['p'] }), ...adds);
      const { sql } = await table.open();
      expect(await table.lines(`FROM (${sql}) WHERE p = 2`)).toEqual(['20|7|2']);
      expect(await table.lines(`FROM (${sql}) WHERE p > 0 AND file_index > 10`)).toEqual(['20|7|2', '30|7|3']);
    }));
});
