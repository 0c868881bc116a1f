// Runs that are written out as events, for testing reporters without a runner.
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { claimFolder, releaseFolder, reserveIfClaimed } from '@datatest/system';
import { onTestFinished } from 'vitest';
import type { ReporterContext, ReporterSpec } from '../src/context.ts';
import { createReporters } from '../src/create.ts';
import type { RunEvent, RunStartEvent, RunStatus, TestEndEvent, TestEntry, TestError } from '../src/events.ts';

const STARTED_AT = Date.UTC(2025, 0, 2);

export interface ScriptedAttempt extends Partial<TestEndEvent> {
  /** Steps, output and progress, without the test's id. */
  during?: object[];
}

export interface ScriptedTest extends Partial<TestEntry> {
  title: string;
  /** By default, one that passes. */
  attempts?: ScriptedAttempt[];
}

export interface Script extends Partial<Omit<RunStartEvent, 'tests'>> {
  tests: ScriptedTest[];
  /** Events before the first test. */
  before?: RunEvent[];
  status?: RunStatus;
}

export function failed(error: string | TestError, more: ScriptedAttempt = {}): ScriptedAttempt {
  return { status: 'failed', errors: [typeof error === 'string' ? { message: error } : error], ...more };
}

export function eventsOf({ tests, before = [], status = 'passed', ...start }: Script, rootDir: string): RunEvent[] {
  const entries = tests.map(({ title, attempts, ...entry }, index): TestEntry => {
    const place = { id: title, file: 'orders.test.ts', line: index + 1, column: 1, titlePath: [title] };
    return { ...place, tags: [], project: '', repeatIndex: 0, annotations: [], retries: 0, timeout: 30_000, ...entry };
  });
  const attemptEvents = tests.flatMap(({ attempts = [{}] }, index) =>
    attempts.flatMap(({ during = [], ...end }, retry): RunEvent[] => {
      const { id: testId, annotations } = entries[index] as TestEntry;
      const usual = { durationMs: 5, errors: [], attachments: [], annotations, willRetry: retry < attempts.length - 1 };
      return [
        { type: 'testStart', testId, retry, startedAt: STARTED_AT, workerIndex: 0, parallelIndex: 0 },
        ...during.map((event) => ({ ...event, testId, retry }) as RunEvent),
        { type: 'testEnd', testId, retry, status: 'passed', expectedStatus: 'passed', ...usual, ...end },
      ];
    }),
  );
  return [
    { type: 'runStart', startedAt: STARTED_AT, rootDir, workers: 2, ...start, tests: entries },
    ...before,
    ...attemptEvents,
    { type: 'runEnd', status, durationMs: 1500 },
  ];
}

export interface TestContext extends ReporterContext {
  printed: { stdout: string; stderr: string };
}

/** A context in a folder of its own, which records what is printed. */
export function testContext(overrides: Partial<ReporterContext> = {}): TestContext {
  const rootDir = realpathSync(mkdtempSync(join(tmpdir(), 'datatest-reporters-')));
  onTestFinished(() => rmSync(rootDir, { recursive: true, force: true }));
  const printed = { stdout: '', stderr: '' };
  return {
    rootDir,
    cwd: rootDir,
    printed,
    stdout: { write: (text) => (printed.stdout += text) },
    stderr: { write: (text) => (printed.stderr += text) },
    env: {},
    loadModule: (path) => import(path),
    claimFolder(dir, what) {
      onTestFinished(() => releaseFolder(dir));
      return claimFolder(dir, { rootDir, what });
    },
    willWrite: reserveIfClaimed,
    ...overrides,
  };
}

export async function report(
  specs: ReporterSpec[] | undefined,
  script: Script,
  context = testContext(),
): Promise<TestContext['printed']> {
  const sink = await createReporters(specs, context);
  for (const event of eventsOf(script, context.rootDir)) sink.onEvent(event);
  await sink.finish();
  return context.printed;
}

export const TABLE_ERROR: TestError = {
  headline: 'expect(table).toEqualTable(expected) failed',
  message: 'expect(table).toEqualTable(expected) failed\n\nTables differ: 1 changed, 1 missing, 997 equal',
  stack: 'Error: Tables differ\n    at totals (orders.test.ts:14:9)',
  location: { file: 'orders.test.ts', line: 14, column: 9 },
  source: {
    firstLine: 13,
    lines: ['  await totals(db);', "  await expect(db.table('totals')).toEqualTable(rows);", '});'],
  },
  diff: {
    kind: 'rows',
    summary: 'Tables differ: 1 changed, 1 missing, 997 equal',
    rows: { actual: 998, expected: 999, matched: 997, changed: 1, missing: 1, unexpected: 0 },
    columns: [
      { name: 'id', type: 'BIGINT', mismatches: 0, key: true },
      { name: 'total', type: 'DECIMAL(10,2)', mismatches: 1 },
    ],
    sample: [
      { kind: 'changed', cells: [17, { number: '10.05' }], changes: [{ column: 1, expected: { number: '10.50' } }] },
      { kind: 'missing', cells: [23, null] },
    ],
    causes: [],
    notes: [],
  },
};

const step = (stepId: number, title: string, more = {}): object => ({
  type: 'stepStart',
  stepId,
  title,
  category: 'test.step',
  startedAt: STARTED_AT,
  ...more,
});

/** One test of each kind of outcome. */
export const MIXED_RUN: Script = {
  status: 'failed',
  before: [{ type: 'warning', message: 'A snapshot is not used.' }],
  tests: [
    {
      title: 'passes',
      tags: ['@fast'],
      attempts: [{ during: [{ type: 'output', stream: 'stdout', text: 'loaded 3 rows' }] }],
    },
    {
      title: 'totals by customer',
      titlePath: ['gold', 'totals by customer'],
      attempts: [
        failed(TABLE_ERROR, {
          keptMetastore: 'test-results/orders-totals',
          suggestedQuery: 'from totals',
          failedStepId: 2,
          attachments: [{ name: 'plan', contentType: 'text/plain', body: Buffer.from('HASH_JOIN').toString('base64') }],
          during: [
            step(1, 'beforeEach', { category: 'hook' }),
            step(2, 'compare', { parentId: 1 }),
            { type: 'stepEnd', stepId: 2, durationMs: 3, error: 'Tables differ' },
            { type: 'stepEnd', stepId: 1, durationMs: 4, error: 'Tables differ' },
          ],
        }),
      ],
    },
    { title: 'is flaky', attempts: [failed('Not yet'), {}] },
    { title: 'hangs', attempts: [1, 2].map(() => failed('Test timeout of 10ms exceeded.', { status: 'timedOut' })) },
    {
      title: 'is skipped',
      annotations: [{ type: 'skip', description: 'no data' }],
      attempts: [{ status: 'skipped', expectedStatus: 'skipped' }],
    },
    { title: 'should fail', attempts: [{ expectedStatus: 'failed' }] },
    { title: 'does fail', attempts: [failed('Known', { expectedStatus: 'failed' })] },
    { title: 'never runs', attempts: [] },
  ],
};
