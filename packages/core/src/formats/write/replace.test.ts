import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LazyTable } from '@datatest/core/table';
import { expect, test, vi } from 'vitest';
import { fixtureFileSource, listFixtureFiles } from '../folder.ts';
import { FileBench } from '../testing/file-bench.ts';

const disk = vi.hoisted(() => ({ beforeChange: undefined as (() => void) | undefined }));

vi.mock('node:fs', async (original) => {
  const fs = await original<typeof import('node:fs')>();
  const watched = (name: string) => [
    name,
    (...args: unknown[]) => {
      disk.beforeChange?.();
      return fs[name](...args);
    },
  ];
  return { ...fs, ...Object.fromEntries(['renameSync', 'rmSync', 'writeFileSync'].map(watched)) };
});

const bench = new FileBench();
const OLD = `FROM (VALUES (1, 'a'), (2, 'b')) t(id, k)`;
const NEW = `FROM (VALUES ('x', 'a'), ('y', 'c')) t(code, k)`;
const PARTITIONED = { format: 'parquet', partitionBy: 'k' } as const;

/** Copies of the folder as a kill would leave it before each step of the write. */
async function statesDuring(dir: string, write: () => Promise<void>): Promise<string[]> {
  const states: string[] = [];
  disk.beforeChange = () => {
    states.push(bench.folder());
    cpSync(dir, states.at(-1), { recursive: true });
  };
  await write().finally(() => (disk.beforeChange = undefined));
  return states;
}

async function contentOf(dir: string): Promise<string> {
  const tables = listFixtureFiles(dir).map((fixture) =>
    new LazyTable(bench.session, fixtureFileSource(fixture)).rows(),
  );
  return JSON.stringify(await Promise.all(tables));
}

test.each([
  ['a first write', 't.ndjson', undefined, NEW, {}],
  ['another schema', 't.ndjson', OLD, NEW, { mode: 'overwrite' }],
  ['a folder', 't', OLD, NEW, { ...PARTITIONED, mode: 'overwrite' }],
  ['more partitions', 't', OLD, `FROM (VALUES (3, 'a'), (4, 'c')) t(id, k)`, { ...PARTITIONED, mode: 'append' }],
] as const)('a kill while writing %s leaves the old table or the new one', async (_, name, old, sql, options) => {
  const dir = bench.folder();
  if (old) await bench.sql(old).writeTo(join(dir, name), options);
  const before = await contentOf(dir);
  const states = await statesDuring(dir, () => bench.sql(sql).writeTo(join(dir, name), options));
  const seen = new Set<string>();
  for (const state of states) seen.add(await contentOf(state));
  expect([...seen]).toEqual([before, await contentOf(dir)]);
  expect(readdirSync(dir).filter((entry) => entry.startsWith('.'))).toEqual([]);
});

test('data never lie beside the schema of other data, and a file restored after the kill stays', async () => {
  const dir = bench.folder();
  await bench.sql(OLD).writeTo(join(dir, 't.ndjson'));
  const states = await statesDuring(dir, () => bench.sql(NEW).writeTo(join(dir, 't.ndjson'), { mode: 'overwrite' }));
  const hasData = (state: string) => existsSync(join(state, 't.ndjson'));
  for (const state of states.filter(hasData)) {
    const isNew = (file: string) => readFileSync(join(state, file), 'utf8').includes('code');
    expect(isNew('t.ndjson')).toBe(isNew('schema/t.json'));
  }
  const [restored, resumed] = states.filter((state) => !hasData(state)).map((state) => join(state, 't.ndjson'));
  writeFileSync(restored, '{"id":7,"k":"z"}');
  expect(await bench.read(restored).rows()).toEqual([{ id: 7, k: 'z' }]);
  expect(await bench.read(resumed).rows()).toEqual(await bench.sql(NEW).rows());
});
