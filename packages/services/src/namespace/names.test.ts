import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { namespaceName, newRunId, parseName, stateOfRun } from './names.ts';

test('tells live runs from ended ones and from those of other machines', () => {
  expect(stateOfRun(newRunId())).toBe('live');
  expect(stateOfRun(newRunId(spawnSync(process.execPath, ['-v']).pid))).toBe('ended');
  expect(stateOfRun(newRunId(process.pid, 'another machine'))).toBe('elsewhere');
});

test("finds a topic's namespace, whose name fits a keyspace", () => {
  const [run, createdAt] = [newRunId(), new Date('2030-01-01Z')];
  const namespace = namespaceName(run, 9999, 99_999, createdAt.getTime());
  expect(namespace.length).toBeLessThanOrEqual(48);
  expect(parseName(`${namespace}_2_orders`)).toEqual({ namespace, run, createdAt });
});

test('knows the names that released versions left on servers', () => {
  const [name = ''] = readFileSync(new URL('samples/namespace-v1.txt', import.meta.url), 'utf8').split('\n');
  expect(parseName(name)).toMatchObject({ namespace: name, createdAt: new Date('2026-01-01Z') });
});

test.each(['datatest', 'datatest_orders', 'datatest_run_1_2_3', 'datatest_abcdefghijklmnopqr_t85s00_0_1'])(
  'takes %s for a name of the user',
  (name) => {
    expect(parseName(name)).toBeUndefined();
  },
);
