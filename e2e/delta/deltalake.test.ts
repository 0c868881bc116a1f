import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { latestDeltaVersion } from '@datatest/core/formats';
import { beforeAll, describe, expect, test } from 'vitest';
import { commitPath } from '../../packages/core/src/formats/delta/log/listing.ts';
import {
  field,
  metaData,
  protocol,
  TestFolder,
  withFolder,
} from '../../packages/core/src/formats/testing/delta-folder.ts';
import { pythonWith } from '../../scripts/python-env.ts';
import { findProgram, lacks } from '../harness/programs.ts';

const script = fileURLToPath(new URL('peer.py', import.meta.url));
let python: string;
const peer = (...args: string[]) => promisify(execFile)(python, [script, ...args]);

/** A query's columns, types and sorted rows. */
async function contents(table: TestFolder, query: string) {
  const columns = await table.lines(`SELECT column_name, column_type FROM (DESCRIBE ${query})`);
  return { columns, rows: (await table.lines(query)).sort() };
}

const saved = (table: TestFolder) => contents(table, `FROM '${table.root}.parquet'`);

const flat = {
  byte: '[-128, 127]::TINYINT[]',
  short: '[-32768, 1]::SMALLINT[]',
  long: '[-9223372036854775807, 9007199254740993]',
  float: "['0.1', 'nan']::FLOAT[]",
  double: "['1e300', '-inf']::DOUBLE[]",
  small: '[1.5, 0]::DECIMAL(4,2)[]',
  large: "['1234567890123456789012345678.0123456789', '7']::DECIMAL(38,10)[]",
  text: "['a/b c%20:é+', 'NULL']",
  flag: '[true, false]',
  day: "['0001-01-01', '9999-12-31']::DATE[]",
  zoned: "['1969-12-31 23:59:59.999999Z', '2024-01-08 11:00:00+02']::TIMESTAMPTZ[]",
  plain: "['1900-01-01', '2024-01-08 11:00:00.000001']::TIMESTAMP[]",
};
const other = { bytes: String.raw`['\x00\xFF', '']::BLOB[]`, 'nested one': "[[{m: MAP {'k': NULL::INT}}, NULL], []]" };
const everyType = `SELECT ${Object.entries({ ...flat, ...other }).map(([name, values]) => `(${values})[range] AS "${name}"`)} FROM range(1, 4)`;

describe.skipIf(lacks(findProgram('python3'), 'Python', 'apt-get install python3 python3-venv'))('deltalake', () => {
  beforeAll(async () => {
    python = await pythonWith('deltalake', ['deltalake==1.7.0', 'pyarrow==26.0.1']);
  });

  test('reads what we write', () =>
    withFolder(async (plain) => {
      const [parted, changed, mapped, vectors] = [1, 2, 3, 4].map(() => new TestFolder(plain.session));
      await plain.write(everyType);
      await parted.write(everyType, { partitionBy: Object.keys(flat) });
      await changed.write('SELECT 1 AS id, 2 AS p', { partitionBy: ['p'] });
      await changed.write(`${everyType} WHERE range = 1`, { mode: 'overwrite' });
      await changed.write(`${everyType} WHERE range > 1`, { mode: 'append' });
      await mapped.write(everyType, { partitionBy: ['day'], properties: { 'delta.columnMapping.mode': 'name' } });
      await vectors.write(everyType, { properties: { 'delta.enableDeletionVectors': 'true' } });
      const expected = await contents(plain, everyType);
      for (const [reader, tables] of [
        ['dump', [plain, parted, changed, mapped, vectors]],
        ['dump_with_pyarrow', [plain, parted, changed]],
      ] as const) {
        await peer(reader, ...tables.map(({ root }) => root));
        for (const table of tables) expect(await saved(table), `${reader} ${table.root}`).toEqual(expected);
      }
    }, 'Asia/Tokyo'));

  test('writes what we read', () =>
    withFolder(async ({ session }) => {
      await peer('make', session.scratchDir);
      for (const table of ['types', 'partitions'].map((name) => new TestFolder(session, name))) {
        expect(await contents(table, (await table.open()).sql)).toEqual(await saved(table));
      }
    }));

  test('makes a history that we follow, and add to', () =>
    withFolder(async (table) => {
      await peer('make_history', table.root);
      const at = async (version?: number) => (await table.read({ version })).sort().join(' ');
      expect(await at(0)).toBe('1 2 3');
      expect(await at(2)).toBe('1|NULL 3|NULL 4|new');
      for (const version of [0, 1, 2, 3]) rmSync(commitPath(table.root, version));
      await table.write('SELECT 6 AS id', { mode: 'append' });
      expect(await at()).toBe('1|NULL 3|changed 4|new 5|last 6|NULL');
      await table.write("SELECT 7::BIGINT AS id, 'only' AS note", { mode: 'overwrite' });
      await peer('dump', table.root);
      expect((await saved(table)).rows).toEqual(['7|only']);
    }));

  test('INT96 timestamps keep their instant, however old', () =>
    withFolder(async (table) => {
      await peer('make_int96', table.path('a.parquet'));
      table.commit(0, protocol(), metaData([field('at', 'timestamp')]), { add: { path: 'a.parquet' } });
      const micros = await table.lines(`SELECT epoch_us("at") FROM (${(await table.open()).sql})`);
      expect(micros).toEqual(['-62135596800000000', '253402300799999999']);
    }, 'Asia/Tokyo'));

  test('and we append at once, and no commit is lost', () =>
    withFolder(async (table) => {
      await table.write('SELECT 0::BIGINT AS id');
      const theirs = peer('append_often', table.root, '12');
      await Promise.race([theirs, once(theirs.child.stdout as NodeJS.ReadableStream, 'data')]);
      // Fewer than the times that deltalake tries a commit, so that it cannot give up.
      for (let id = 1; id <= 12; id++) await table.write(`SELECT ${id} AS id`, { mode: 'append' });
      await theirs;
      expect(latestDeltaVersion(table.root)).toBe(24);
      expect((await table.read()).map(Number).sort((a, b) => a - b)).toEqual(
        Array.from({ length: 25 }, (_, i) => i - 12),
      );
    }));
});
