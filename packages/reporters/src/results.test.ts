import { expect, test } from 'vitest';
import { eventsOf, failed, MIXED_RUN, type Script } from '../test/scripted-run.ts';
import type { RunEvent } from './events.ts';
import { KEEP_ALL, type Retention, RunResults } from './results.ts';

function fold(script: Script, kept?: Retention) {
  const results = new RunResults(kept);
  for (const event of eventsOf(script, '/project')) results.onEvent(event);
  return results;
}

test('the outcomes add up to all tests', () => {
  const stats = { passed: 2, failed: 3, flaky: 1, skipped: 2, didNotRun: 1, interrupted: 0, durationMs: 1500 };
  expect(fold(MIXED_RUN).stats()).toEqual(stats);
});

test("a passing attempt's steps and output are kept only when asked for", () => {
  const during = [
    { type: 'stepStart', stepId: 1, category: 'sql', title: 'select' },
    { type: 'stepStart', stepId: 2, category: 'test.step', title: 'load' },
    { type: 'output', stream: 'stdout', text: 'hello' },
  ];
  const script = { tests: [{ title: 'a', attempts: [failed('no', { during }), { during }] }] };
  const sizes = (kept?: Retention) =>
    fold(script, kept)
      .test('a')
      .attempts.map(({ steps, output }) => `${steps.length} steps, ${output.length} chunks`);
  expect(sizes()).toEqual(['2 steps, 1 chunks', '0 steps, 0 chunks']);
  expect(sizes({ userSteps: true })).toEqual(['2 steps, 1 chunks', '1 steps, 0 chunks']);
  expect(sizes(KEEP_ALL)).toEqual(['2 steps, 1 chunks', '2 steps, 1 chunks']);
});

test('a plain pass comes back as it came in, also beside a later attempt or late output', () => {
  const results = new RunResults(KEEP_ALL);
  const titles = ['plain', 'rerun', 'late'];
  const script = { tests: titles.map((title) => ({ title, attempts: [{ durationMs: 1.25 }] })) };
  for (const event of eventsOf(script, '/project')) {
    results.onEvent(event.type === 'testStart' ? { ...event, workerIndex: 7, parallelIndex: 1, shard: 2 } : event);
  }
  expect(results.notableTests()).toEqual([]);
  const pass = { status: 'passed', startedAt: Date.UTC(2025, 0, 2), durationMs: 1.25 };
  expect(results.test('plain').attempts).toMatchObject([{ ...pass, workerIndex: 7, parallelIndex: 1, shard: 2 }]);

  results.onEvent({ type: 'output', testId: 'late', retry: 0, stream: 'stdout', text: 'bye' });
  const [, , failure] = eventsOf({ tests: [{ title: 'rerun', attempts: [failed('no')] }] }, '/project');
  results.onEvent(failure as RunEvent);
  expect(results.notableTests()).toMatchObject([
    { id: 'rerun', outcome: 'flaky', attempts: [pass, { status: 'failed' }] },
    { id: 'late', outcome: 'passed', attempts: [{ ...pass, output: [{ text: 'bye' }] }] },
  ]);
  expect(results.stats()).toMatchObject({ passed: 2, flaky: 1, skipped: 0 });
});

test('a run that never said how it ended has not passed', () => {
  const results = new RunResults();
  for (const event of eventsOf({ tests: [{ title: 'a' }] }, '/project').slice(0, -1)) results.onEvent(event);
  expect(results.status).toBe('interrupted');
});
