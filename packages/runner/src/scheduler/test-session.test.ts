import { mkdtempSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { removeTree } from '@datatest/system';
import { expect, onTestFinished, test } from 'vitest';
import { resolveConfig } from '../config/resolve.ts';
import type { TestHost, TestTraits } from '../test-host.ts';
import { TestSession } from './test-session.ts';

const TRAITS: TestTraits = {
  suiteLines: [],
  tags: [],
  annotations: [],
  only: [],
  parallel: false,
  sharesSetup: false,
  sharesMetastoreIn: [],
};

/** A host whose files have a native id on each line. A test fails if its id is the run's variant. */
function lineHost(extension: string, onRun: (line: string) => void): TestHost {
  return {
    extensions: [extension],
    matches: (file) => file.endsWith(`.${extension}`),
    startWorker: ({ variant }) => ({
      alive: true,
      exited: new Promise(() => {}),
      collect: async (file) => {
        const ids = readFileSync(file, 'utf8').split('\n');
        const tests = ids.map((nativeId, at) => ({
          nativeId,
          titlePath: ['same'],
          line: at + 1,
          column: 1,
          traits: 0,
        }));
        return { file, tests, traits: [TRAITS], errors: [], imports: [file], options: [] };
      },
      run: async ({ tests }, onTest) => {
        for (const { testId, retry, nativeId } of tests) {
          onTest({ type: 'testStart', testId, retry, startedAt: 0 });
          onRun(`${extension} runs ${nativeId}`);
          const status = nativeId === variant ? 'failed' : 'passed';
          const rest = { durationMs: 0, errors: [], attachments: [], annotations: [], inputs: { snapshots: [] } };
          onTest({ type: 'testEnd', testId, retry, status, expectedStatus: 'passed', ...rest });
        }
        return { hasRunawayCode: false, mockedModules: false };
      },
      interrupt: () => {},
      stop: async () => {},
      kill: () => {},
    }),
  };
}

function createSession(onRun: (line: string) => void): TestSession {
  const rootDir = realpathSync(mkdtempSync(join(tmpdir(), 'datatest-session-')));
  const files = { 'a.one': 'a1\na2', 'b.two': 'b1', 'c.one': 'c1', 'd.other': 'd1' };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(rootDir, name), text);
  const session = new TestSession(resolveConfig({ testMatch: '*', workers: 1 }, { rootDir, overrides: {} }), {
    hosts: [lineHost('one', onRun), lineHost('two', onRun)],
    debug: false,
    createSink: async () => ({ onEvent: () => {}, finish: async () => {} }),
  });
  onTestFinished(() => [rootDir, session.runDir].forEach(removeTree));
  return session;
}

test("each file runs on the host that matches it, and a slot keeps its worker's host for as long as it can", async () => {
  const ran: string[] = [];
  const { status } = await createSession((line) => ran.push(line)).run({ filters: [] });
  expect([status, ran]).toEqual(['passed', ['two runs b1', 'one runs a1', 'one runs a2', 'one runs c1']]);
});

test('listed tests can be run by id under a variant, which --last-failed does not remember', async () => {
  const ran: string[] = [];
  const session = createSession((line) => ran.push(line));
  const ids = (await session.list({ filters: [] })).tests.map(({ id }) => id);
  expect([new Set(ids).size, ran]).toEqual([4, []]);
  const { status } = await session.run({ filters: [], testIds: new Set(ids.slice(1, 2)), variant: 'a2' });
  expect([status, ran]).toEqual(['failed', ['one runs a2']]);
  expect((await session.list({ filters: [], lastFailed: true })).tests).toHaveLength(4);
});

test('stop ends one run, and the session can run again', async () => {
  const ran: string[] = [];
  const session = createSession((line) => ran.push(line) === 1 && session.stop());
  expect((await session.run({ filters: [] })).status).toBe('interrupted');
  expect(ran).toEqual(['two runs b1']);
  expect((await session.run({ filters: [] })).status).toBe('passed');
});
