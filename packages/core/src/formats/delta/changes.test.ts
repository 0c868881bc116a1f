import { rmSync } from 'node:fs';
import { withScratch } from '@datatest/core/table';
import { expect, test } from 'vitest';
import { field, metaData, protocol, type TestFolder, withFolder } from '../testing/delta-folder.ts';
import { type DeltaPosition, deltaRowsSince, latestDeltaVersion } from './changes.ts';

const at = (version: number) => ({ tableId: 'table-id', version });

async function since(table: TestFolder, position?: DeltaPosition, version?: number) {
  const { relation, ...rest } = await withScratch(table.session, (scratch) =>
    deltaRowsSince(scratch, table.root, position, version),
  );
  return { rows: await table.lines(relation.sql), ...rest };
}

async function start(table: TestFolder) {
  table.commit(0, protocol(), metaData([field('id', 'integer')]), await table.file('a', 'SELECT unnest([2, 1]) AS id'));
  await table.write('SELECT unnest([1, 1]) AS id', { mode: 'append' });
}

test('gives a snapshot, and then what was appended, passing over compaction', () =>
  withFolder(async (table) => {
    expect(latestDeltaVersion(table.root)).toBeUndefined();
    await start(table);
    const compacted = await table.file('b', 'SELECT unnest([2, 1]) AS id', { dataChange: false });
    table.commit(2, { remove: { path: 'a', dataChange: false } }, compacted);
    table.commit(3, await table.file('c', 'SELECT 0 AS id'));
    expect(latestDeltaVersion(table.root)).toBe(3);
    expect(await since(table, undefined, 1)).toEqual({ rows: ['2', '1', '1', '1'], rowCount: 4, position: at(1) });
    expect(await since(table, at(0))).toEqual({ rows: ['1', '1', '0'], rowCount: 3, position: at(3) });
    expect(await since(table, at(1), 2)).toEqual({ rows: [], rowCount: 0, position: at(2) });
    expect(await since(table, at(3))).toEqual({ rows: [], rowCount: 0, position: at(3) });
  }));

test("keeps its order whatever the connection's settings", () =>
  withFolder(async (table) => {
    for (const from of [0, 150_000]) await table.write(`FROM range(${from}, ${from + 150_000})`, { mode: 'append' });
    await table.session.connection.run(
      "SET preserve_insertion_order = false; SET default_order = 'DESC'; SET threads = 4",
    );
    expect((await since(table)).rows.every((id, index) => Number(id) === index)).toBe(true);
  }));

test('an overwrite or a delete is an error, but not once it is behind', () =>
  withFolder(async (table) => {
    await start(table);
    table.commit(2, { commitInfo: { operation: 'DELETE' } }, { remove: { path: 'a', dataChange: true } });
    await table.write('SELECT 5 AS id', { mode: 'overwrite' });
    await expect(since(table, at(1))).rejects.toThrow('version 2 (DELETE) updated, deleted or overwrote rows');
    await expect(since(table, at(2))).rejects.toThrow('version 3 (WRITE) updated, deleted or overwrote rows');
    expect((await since(table)).rows).toEqual(['5']);
  }));

test('a table that was made anew is an error', () =>
  withFolder(async (table) => {
    await start(table);
    rmSync(table.root, { recursive: true });
    for (const id of [1, 2, 3]) await table.write(`SELECT ${id} AS id`, { mode: 'append' });
    await expect(since(table, at(1))).rejects.toThrow('it was replaced after a stream had read it up to version 1');
  }));
