import { beforeAll, expect, test } from 'vitest';
import { type JsonRunResult, Project } from '../harness/project.ts';

const head = `import { test as base, expect } from 'datatest';
  import { closeSync, mkdirSync } from 'node:fs';
  import { execFileSync } from 'node:child_process';\n`;

const files = {
  'lazy.ts': `process.env.LAZY = 'module';`,
  'awaiting.ts': `await null; process.env.AWAITING = 'module'; export {};`,
  'fixtures.ts': `${head}export const test = base.extend({
    inWorker: [async ({}, use) => { process.env.SHARED = process.env.WORKER = 'worker'; await use(1); }, { scope: 'worker' }],
    inFile: [async ({}, use) => { process.env.FILE = 'file'; await use(1); }, { scope: 'file' }],
    broken: [async ({}, use) => { process.env.BROKEN = 'set'; throw new Error('broken'); }, { scope: 'worker' }],
  });`,
  'a.test.ts': `${head}import { test } from './fixtures';
    process.env.TOP = 'top';
    const state = () => [{ ...process.env }, process.cwd(), process.umask(), [...process.argv], process.exitCode,
      new Date(0).getTimezoneOffset(), process.stdout.write, process.hasUncaughtExceptionCaptureCallback()];
    let clean;
    test('changes everything', ({ db }) => {
      clean = state();
      Object.assign(process.env, { NEW: 'x', TZ: 'Asia/Tokyo', PATH: '' });
      delete process.env.TOP;
      process.env = { ...process.env, COPIED: 'x' };
      mkdirSync(db.dir + '/work');
      process.chdir(db.dir + '/work');
      process.umask(0o777 - 0o700);
      process.argv.push('--flag');
      process.exitCode = 3;
      process.stdout.write = () => true;
      process.setUncaughtExceptionCaptureCallback(() => {});
    });
    test('finds all as it was', () => {
      expect(state()).toEqual(clean);
      process.env.FOR_CHILD = 'reaches it';
      expect(String(execFileSync('printenv', ['FOR_CHILD']))).toBe('reaches it\\n');
    });
    test.describe('a group', () => {
      test.beforeAll(() => { process.env.GROUP = 'beforeAll'; });
      test.afterAll(() => expect(process.env.GROUP).toBe('beforeAll'));
      for (const n of [1, 2]) test('overrides beforeAll ' + n, () => { expect(process.env.GROUP).toBe('beforeAll'); process.env.GROUP = 'test'; });
    });
    test.describe.serial('serial', () => {
      test('sets', () => { process.env.SERIAL = 'first'; });
      test('gets', () => expect(process.env.SERIAL).toBe('first'));
    });
    test('follows the groups', () => expect(state()).toEqual(clean));
    test.describe('longer scopes that start inside a test', () => {
      test.beforeEach(() => { process.env.SHARED = process.env.EACH = 'each'; });
      test('starts them', async ({ inWorker, inFile }) => { process.env.WORKER = 'test'; await import('./lazy'); await import('./awaiting'); });
      test.fail('has a broken fixture', ({ broken }) => {});
    });
    test('keeps theirs', () => expect({ ...process.env }).toEqual(
      { ...clean[0], SHARED: 'worker', WORKER: 'worker', FILE: 'file', LAZY: 'module', AWAITING: 'module' }));
    test.describe('with a time zone', () => {
      test.use({ timeZone: 'asia/kolkata' });
      test.beforeAll(() => expect(new Date(0).getHours()).toBe(5));
      test('has it in Date', () => expect(new Date(0).getTimezoneOffset()).toBe(-330));
    });
    test("has the machine's zone", () => expect(new Date(0).getTimezoneOffset()).toBe(300));`,
  'b.test.ts': `${head}base('is in the next file', () => expect([process.env.FILE, process.env.WORKER]).toEqual([undefined, 'worker']));`,
  'c.test.ts': `${head}
    for (const call of ['process.stdout.end()', 'process.stderr.end()', 'process.disconnect()', 'closeSync(1)', 'process.stdout.cork()', 'process.stdout.destroy()']) {
      base(call, () => void new Function('closeSync', call)(closeSync));
      base('after ' + call, () => console.log('still heard'));
    }`,
};

let result: JsonRunResult;

beforeAll(async () => {
  const project = new Project(files);
  result = await project.runJson(['-j', '1'], { env: { TZ: 'America/New_York' } }).finally(() => project.remove());
});

test('changes to the process last as long as their scope, and no test fails for another', () => {
  const failed = Object.keys(result.statuses).filter((title) => result.statuses[title] !== 'passed');
  expect(Object.fromEntries(failed.map((title) => [title, result.errorOf(title)?.message]))).toEqual({
    'process.stdout.end()': expect.stringContaining('process.stdout.end() was called'),
    'process.stderr.end()': expect.stringContaining('process.stderr.end() was called'),
    'process.disconnect()': expect.stringContaining('process.disconnect() was called'),
    'closeSync(1)': expect.stringContaining('fs.close(1) was called'),
  });
  expect(result.report.errors).toEqual([]);
  expect(result.stdout.match(/still heard/g)).toHaveLength(6);
});
