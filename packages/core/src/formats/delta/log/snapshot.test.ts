import { mkdirSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { quoteText } from '@datatest/core/sql';
import { silentObserver } from '@datatest/core/table';
import { UsageError } from '@datatest/system';
import { describe, expect, test } from 'vitest';
import { field, metaData, protocol, TestFolder, withFolder } from '../../testing/delta-folder.ts';
import { deltaSource } from '../source.ts';
import { commitPath } from './listing.ts';

const ids = metaData([field('id', 'integer')]);
const logName = (version: number, rest: string) => `_delta_log/${String(version).padStart(20, '0')}.${rest}`;

/** Version n adds a file that holds n. */
async function history(table: TestFolder, versions: number, first: object[] = [protocol(), ids]) {
  const adds = [];
  for (let n = 0; n < versions; n++) {
    adds.push(await table.file(`${n}.parquet`, `SELECT ${n} AS id`));
    table.commit(n, ...(n === 0 ? first : []), adds[n]);
  }
  return adds;
}

async function parquetActions(table: TestFolder, name: string, actions: object[]) {
  const types = {
    add: 'STRUCT(path VARCHAR, partitionValues MAP(VARCHAR, VARCHAR), modificationTime BIGINT, stats VARCHAR)',
    remove: 'STRUCT(path VARCHAR)',
    metaData: 'STRUCT(id VARCHAR, schemaString VARCHAR, partitionColumns VARCHAR[])',
    protocol: 'STRUCT(minReaderVersion INT, minWriterVersion INT, readerFeatures VARCHAR[])',
    sidecar: 'STRUCT(path VARCHAR)',
    txn: 'STRUCT(appId VARCHAR)',
  };
  const used = Object.entries(types).filter(([kind]) => actions.some((action) => kind in action));
  const shape = quoteText(JSON.stringify([Object.fromEntries(used)]));
  await table.file(name, `SELECT unnest(from_json(${quoteText(JSON.stringify(actions))}, ${shape}), max_depth := 2)`);
}

const dropCommits = (table: TestFolder, ...versions: number[]) => {
  for (const version of versions) rmSync(commitPath(table.root, version));
};

describe('replay', () => {
  test('follows adds, removes and re-adds, whatever the spelling of a path', () =>
    withFolder(async (table) => {
      const [zero] = await history(table, 2);
      const odd = await table.file('k=a b/é [1]*%20.parquet', 'SELECT 7 AS id');
      await table.file('k=a b/é 1x%20.parquet', 'SELECT 99 AS id');
      table.commit(2, { remove: { path: pathToFileURL(join(table.root, '0.parquet')).href } }, odd, { novel: {} });
      table.commit(3, zero, zero, { remove: { path: './%31.parquet' } });
      expect(await table.read({ version: 1 })).toEqual(['0', '1']);
      expect(await table.read({ version: 2 })).toEqual(['1', '7']);
      expect(await table.read()).toEqual(['0', '7']);
    }));

  test('an empty table has its columns', () =>
    withFolder(async (table) => {
      table.commit(0, protocol(), metaData([field('a', 'date'), { ...field('b', 'long'), novel: 1 }]));
      expect(await table.lines(`SELECT column_type FROM (DESCRIBE ${(await table.open()).sql})`)).toEqual([
        'DATE',
        'BIGINT',
      ]);
      expect(await table.read()).toEqual([]);
    }));

  test('tells the observer of the log and of each file', () =>
    withFolder(async (table) => {
      await history(table, 1);
      const used: string[] = [];
      const observer = { ...silentObserver, fileUsed: (path: string) => used.push(relative(table.root, path)) };
      await new TestFolder({ ...table.session, observer }, relative(table.session.scratchDir, table.root)).read();
      expect(used).toEqual(['_delta_log', logName(0, 'json'), '0.parquet']);
    }));
});

describe('checkpoints', () => {
  test('a single one stands for the commits before it', () =>
    withFolder(async (table) => {
      const adds = await history(table, 4);
      const tombstone = { remove: { path: '0.parquet' } };
      await parquetActions(table, logName(2, 'checkpoint.parquet'), [adds[2], tombstone, adds[1], ids, protocol()]);
      writeFileSync(table.path(logName(3, 'checkpoint.parquet')), '');
      writeFileSync(table.path('_delta_log/_last_checkpoint'), '{"vers');
      dropCommits(table, 0, 1);
      expect(await table.read()).toEqual(['1', '2', '3']);
      await expect(table.read({ version: 1 })).rejects.toThrow(
        'version 1 is no longer in its log. The oldest that can be read is 2',
      );
    }));

  test('one in parts counts only when all are there', () =>
    withFolder(async (table) => {
      const adds = await history(table, 3);
      const part = (version: number, n: number) => logName(version, `checkpoint.000000000${n}.0000000003.parquet`);
      await parquetActions(table, part(1, 1), [adds[0], protocol()]);
      await parquetActions(table, part(1, 2), [{ txn: { appId: 'a' } }]);
      await parquetActions(table, part(1, 3), [adds[1], ids]);
      await parquetActions(table, part(2, 1), [protocol(), ids]);
      await parquetActions(table, part(2, 3), [adds[2]]);
      dropCommits(table, 0, 1);
      expect(await table.read()).toEqual(['0', '1', '2']);
    }));

  test.each(['checkpoint.80a083e8-7026.json', 'checkpoint.80a083e8-7026.parquet', 'checkpoint.parquet'])(
    'a v2 %s is read with its sidecars',
    (name) =>
      withFolder(async (table) => {
        const adds = await history(table, 3);
        const actions = [
          protocol(['v2Checkpoint']),
          ids,
          { sidecar: { path: 'a.parquet' } },
          { sidecar: { path: 'b%20b.parquet' } },
        ];
        if (name.endsWith('json'))
          writeFileSync(table.path(logName(1, name)), actions.map((a) => JSON.stringify(a)).join('\n'));
        else await parquetActions(table, logName(1, name), actions);
        await parquetActions(table, '_delta_log/_sidecars/a.parquet', [adds[0]]);
        await parquetActions(table, '_delta_log/_sidecars/b b.parquet', [adds[1]]);
        dropCommits(table, 0);
        expect(await table.read()).toEqual(['0', '1', '2']);
        rmSync(table.path('_delta_log/_sidecars/a.parquet'));
        await expect(table.read()).rejects.toThrow(
          'sidecar _delta_log/_sidecars/a.parquet is in its log, but is missing',
        );
      }),
  );
});

describe('time travel by timestamp', () => {
  const setTimes = (table: TestFolder, ...times: string[]) => {
    for (const [version, time] of times.entries()) utimesSync(commitPath(table.root, version), 0, new Date(time));
  };

  test("goes by the commit files' times, in the session's zone", () =>
    withFolder(async (table) => {
      await history(table, 3);
      setTimes(table, '2024-01-01T00:00:00Z', '2024-01-02T00:00:00.123Z', '2024-01-03T00:00:00Z');
      expect(await table.read({ timestamp: '2024-01-02T00:00:00.122Z' })).toEqual(['0']);
      expect(await table.read({ timestamp: new Date('2024-01-02T00:00:00.123Z') })).toEqual(['0', '1']);
      expect(await table.read({ timestamp: '2024-01-03 08:59:59' })).toEqual(['0', '1']);
      expect(await table.read({ timestamp: '2024-01-03T01:00+01:00' })).toEqual(['0', '1', '2']);
      expect(await table.read({ timestamp: '2030-01-01' })).toEqual(['0', '1', '2']);
      await expect(table.read({ timestamp: '2023-01-01' })).rejects.toThrow('0, is from 2024-01-01T00:00:00.000Z');
      await expect(table.read({ timestamp: 'soon' })).rejects.toThrow('The option "timestamp" must be');
    }, 'Asia/Tokyo'));

  test('goes by what the writers noted once a copy has reset those', () =>
    withFolder(async (table) => {
      const adds = await history(table, 2);
      table.commit(0, { commitInfo: { timestamp: Date.parse('2020-01-01') } }, protocol(), ids, adds[0]);
      table.commit(1, { commitInfo: { timestamp: Date.parse('2020-02-01') } }, adds[1]);
      expect(await table.read({ timestamp: '2020-01-15' })).toEqual(['0']);
      await expect(table.read({ timestamp: '2019-01-01' })).rejects.toThrow('no version as early as 2019-01-01');
    }));

  test('goes by in-commit timestamps from the version that enabled them', () =>
    withFolder(async (table) => {
      const adds = await history(table, 3);
      const configuration = {
        'delta.enableInCommitTimestamps': 'true',
        'delta.inCommitTimestampEnablementVersion': '1',
      };
      const stamp = (time: string) => ({ commitInfo: { inCommitTimestamp: Date.parse(time) } });
      table.commit(
        1,
        stamp('2021-01-01'),
        protocol([], ['inCommitTimestamp']),
        metaData([field('id', 'integer')], { configuration }),
        adds[1],
      );
      table.commit(2, stamp('2022-01-01'), adds[2]);
      // As after a copy, the first file is newer than the later commits say they are.
      expect(await table.read({ timestamp: '2021-06-01' })).toEqual(['0', '1']);
      setTimes(table, '2020-01-01', '2020-01-02', '2020-01-03');
      expect(await table.read({ timestamp: '2020-06-01' })).toEqual(['0']);
      expect(await table.read({ timestamp: '2022-01-01' })).toEqual(['0', '1', '2']);
    }));
});

describe('refusals', () => {
  const lfs = 'version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n';
  const nested = (depth: number) => (depth ? { type: 'array', elementType: nested(depth - 1) } : 'long');
  const cases: [string, (table: TestFolder) => unknown][] = [
    ['the folder does not exist', (t) => rmSync(t.root, { recursive: true })],
    ['it has no _delta_log folder', (t) => rmSync(join(t.root, '_delta_log'), { recursive: true })],
    ['holds no commit', (t) => dropCommits(t, 0, 1, 2)],
    ['gap. Version 1 is missing', (t) => dropCommits(t, 1)],
    ['gap. Version 0 is missing', (t) => dropCommits(t, 0)],
    [
      '03.json, yet _last_checkpoint is of version 10',
      (t) => writeFileSync(t.path('_delta_log/_last_checkpoint'), '{"version":10}'),
    ],
    ['no protocol action', (t) => t.commit(0, ids)],
    ['no metadata', (t) => t.commit(0, protocol())],
    ['reader version 4', (t) => t.commit(3, { protocol: { minReaderVersion: 4, minWriterVersion: 7 } })],
    ['no "readerFeatures"', (t) => t.commit(3, { protocol: { minReaderVersion: 3, minWriterVersion: 7 } })],
    ['reader feature "catalogManaged"', (t) => t.commit(3, protocol(['deletionVectors', 'catalogManaged']))],
    ['the format "orc"', (t) => t.commit(3, metaData([field('id', 'long')], { format: { provider: 'orc' } }))],
    ['Unknown Spark type "lung"', (t) => t.commit(3, metaData([field('id', 'lung')]))],
    ['nested more than 100 deep', (t) => t.commit(3, metaData([field('x', nested(101))]))],
    ['more than 10000 columns', (t) => t.commit(3, metaData(Array(10_001).fill(field('x', 'long'))))],
    ['a struct with no fields', (t) => t.commit(3, metaData([field('s', { type: 'struct', fields: [] })]))],
    [
      'partition column "p" is not in',
      (t) => t.commit(3, metaData([field('id', 'long')], { partitionColumns: ['p'] })),
    ],
    ['02.json, line 2: "add.path" is missing', (t) => t.commit(2, {}, { add: {} })],
    ['02.json, line 1, column 9: this is not valid JSON', (t) => writeFileSync(commitPath(t.root, 2), '{"add":{')],
    ['02.json is empty', (t) => t.commit(2)],
    ['s3://bucket/a.parquet is not on this machine', (t) => t.commit(3, { add: { path: 's3://bucket/a.parquet' } })],
    ['1.parquet is in its log, but is missing', (t) => rmSync(t.path('1.parquet'))],
    ['1.parquet is damaged, cut off or not Parquet', (t) => writeFileSync(t.path('1.parquet'), 'PAR1 and no more')],
    ['1.parquet is a Git LFS pointer', (t) => writeFileSync(t.path('1.parquet'), lfs)],
    ['checkpoint.parquet is damaged', (t) => writeFileSync(t.path(logName(1, 'checkpoint.parquet')), 'PAR1')],
    ['EISDIR', (t) => mkdirSync(commitPath(t.root, 3))],
  ];
  test.each(cases)('%s', (message, damage) =>
    withFolder(async (table) => {
      await history(table, 3);
      damage(table);
      const error = await table.read().catch((thrown) => thrown);
      expect(error).toBeInstanceOf(UsageError);
      expect(error.message).toContain(`Cannot read the Delta table ${table.root}: `);
      expect(error.message).toContain(message);
    }),
  );

  test('of options', () =>
    withFolder(async (table) => {
      await history(table, 2);
      await expect(table.read({ version: 2 })).rejects.toThrow('it has no version 2. The latest is 1.');
      for (const version of [-1, 0.5, '1', null])
        expect(() => deltaSource('/t', { version } as never)).toThrow('"version" must be');
      expect(() => deltaSource('/t', { timestamp: new Date('x') })).toThrow('"timestamp" must be');
      expect(() => deltaSource('/t', { version: 0, timestamp: '2024-01-01' })).toThrow('not at both');
    }));
});
