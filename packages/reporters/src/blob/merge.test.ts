import { randomBytes } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import {
  eventsOf,
  failed,
  MIXED_RUN,
  report,
  type Script,
  type TestContext,
  testContext,
} from '../../test/scripted-run.ts';
import { createReporters } from '../create.ts';
import { mergeBlobs } from './merge.ts';
import { scanBlobs } from './scan.ts';

const blobsOf = ({ rootDir }: TestContext) =>
  readdirSync(join(rootDir, 'blob-report')).map((name) => join(rootDir, 'blob-report', name));

function shard(current: number, total: number, more: Partial<Script> = {}, planHash = 'plan'): Script {
  return {
    shard: { current, total, planHash, positions: [current - 1] },
    tests: [{ title: `test ${current}` }],
    ...more,
  };
}

/** Runs a script on a machine of its own, and gives its blob. */
async function blobOf(script: Script, context = testContext()) {
  await report([['blob']], script, context);
  return blobsOf(context)[0] as string;
}

/** The blobs get the names a, b, c and so on. */
async function merge(...files: (string | Uint8Array)[]) {
  const context = testContext();
  for (const [index, file] of files.entries()) {
    writeFileSync(
      join(context.rootDir, `${'abcdef'[index]}.blob.gz`),
      typeof file === 'string' ? readFileSync(file) : file,
    );
  }
  const sink = await createReporters([['json']], context);
  const { problems } = await mergeBlobs(await scanBlobs(context.rootDir, context), sink, context.rootDir);
  await sink.finish();
  return { ...JSON.parse(context.printed.stdout), problems };
}

test('shards merge into the tests of a whole run, in their order', async () => {
  const tests = MIXED_RUN.tests.map((test, index) => ({ ...test, line: 1, position: index }));
  const blobs = [2, 0, 1].map((part) => {
    const own = tests.filter(({ position }) => position % 3 === part);
    const positions = own.map(({ position }) => position);
    return blobOf({ ...MIXED_RUN, tests: own, shard: { current: part + 1, total: 3, planHash: 'p', positions } });
  });
  const merged = await merge(...(await Promise.all(blobs)));
  const { stdout } = await report([['json']], { ...MIXED_RUN, tests });
  const whole = JSON.parse(stdout, (key, value) => (key === 'metastore' ? undefined : value));
  expect(merged).toMatchObject({
    status: 'failed',
    problems: [],
    stats: whole.stats,
    tests: whole.tests,
    warnings: whole.warnings,
  });
  expect(merged.tests.slice(0, 3).map(({ attempts }) => attempts[0].shard)).toEqual([1, 2, 3]);
});

test('attached files come along, and those of one path in two shards stay apart', async () => {
  const contents = [randomBytes(700_000), Buffer.alloc(0)];
  const blobs = contents.map((content, index) => {
    const context = testContext();
    mkdirSync(join(context.rootDir, 'test-results'));
    writeFileSync(join(context.rootDir, 'test-results/rows.bin'), content);
    const attachments = ['rows.bin', 'gone.bin'].map((name) => ({
      name,
      contentType: 'a/b',
      path: `test-results/${name}`,
    }));
    return blobOf(shard(index + 1, 2, { tests: [{ title: `${index}`, attempts: [{ attachments }] }] }), context);
  });
  const { tests } = await merge(...(await Promise.all(blobs)));
  for (const [index, content] of contents.entries()) {
    const [rows, gone] = tests[index].attempts[0].attachments;
    expect(readFileSync(rows.path).equals(content)).toBe(true);
    expect(atob(gone.body)).toBe('The blob does not hold test-results/gone.bin.');
  }
});

test('an error that every shard has is told once, with its stack in this folder', async () => {
  const blobs = [1, 2].map((current) => {
    const context = testContext();
    const message = `Cannot find ${context.rootDir}/x`;
    const error = { message, stack: `${message}\n    at ${context.rootDir}/a.test.ts:1:1` };
    return blobOf(shard(current, 2, { status: 'failed', before: [{ type: 'error', error }] }), context);
  });
  const { errors, rootDir } = await merge(...(await Promise.all(blobs)));
  expect(errors).toEqual([expect.objectContaining({ stack: expect.stringContaining(`    at ${rootDir}/a.test.ts`) })]);
});

test.each<[string, Script[], RegExp]>([
  ['missing', [shard(2, 4), shard(4, 4)], /^Shards 1\/4, 3\/4 are missing/],
  ['repeated', [shard(1, 2), shard(2, 2), shard(1, 2)], /^Shard 1\/2 is repeated: it is in a.blob.gz and c.blob.gz/],
  [
    'of another plan',
    [shard(1, 2), shard(2, 2, {}, 'other')],
    /mismatched.*a.blob.gz \(shard 1\/2.*b.blob.gz \(shard 2\/2/s,
  ],
  ['of another count', [shard(1, 2), shard(2, 3)], /mismatched/],
  ['beside a whole run', [shard(1, 1), { tests: [{ title: 'test 1' }] }], /mismatched.*not sharded/s],
  ['interrupted', [shard(1, 2), shard(2, 2, { status: 'interrupted' })], /^Shard 2\/2 \(b.blob.gz\) is cut off/],
])('a shard that is %s fails the merge', async (_, scripts, problem) => {
  const merged = await merge(...(await Promise.all(scripts.map((script) => blobOf(script)))));
  expect(merged).toMatchObject({ status: 'failed', errors: [{ message: expect.stringMatching(problem) }] });
  expect(new Set(merged.tests.map(({ id }) => id)).size).toBe(merged.tests.length);
});

test('shards of two commits fail the merge', async () => {
  const blobs = ['aaa', 'bbb'].map((GITHUB_SHA, index) =>
    blobOf(shard(index + 1, 2), testContext({ env: { GITHUB_SHA } })),
  );
  expect((await merge(...(await Promise.all(blobs)))).problems).toEqual([
    expect.stringMatching(/commit aaa.*commit bbb/s),
  ]);
});

test('whole runs of different tests merge, and an empty shard is no problem', async () => {
  const scripts = [shard(1, 2), shard(2, 2, { tests: [] }), { tests: [{ title: 'other' }] }];
  const merged = await merge(...(await Promise.all(scripts.map((script) => blobOf(script)))));
  expect(merged).toMatchObject({ status: 'passed', stats: { passed: 2 } });
});

test('a shard whose set-up failed is told by its own error alone', async () => {
  const before = [{ type: 'error', error: { message: 'No database' } } as const];
  const scripts = [shard(1, 2, { status: 'failed', tests: [], before }, ''), shard(2, 2)];
  const merged = await merge(...(await Promise.all(scripts.map((script) => blobOf(script)))));
  expect(merged).toMatchObject({ status: 'failed', errors: [{ message: 'No database' }] });
});

test('a shard that failed with no failed test fails the merge', async () => {
  const tests = [{ title: 'flaky', attempts: [failed('once'), {}] }];
  expect(await merge(await blobOf(shard(1, 1, { status: 'failed', tests })))).toMatchObject({ status: 'failed' });
});

test('a blob that is cut or damaged anywhere fails the merge', async () => {
  const bytes = readFileSync(await blobOf(shard(1, 1)));
  expect((await merge(bytes)).status).toBe('passed');
  const cuts = [...bytes.keys()].filter((length) => length % 37 === 0 || length > bytes.length - 10);
  const flipped = [60, 200, bytes.length - 30].map((at) => bytes.map((byte, index) => (index === at ? ~byte : byte)));
  for (const broken of [...cuts.map((length) => bytes.subarray(0, length)), ...flipped]) {
    const merged = await merge(broken);
    expect([merged.status, merged.problems[0]]).toEqual([
      'failed',
      expect.stringMatching(/a.blob.gz.* is cut off or damaged/),
    ]);
  }
});

test('what a killed run had written is still reported', async () => {
  const context = testContext();
  const during = [{ type: 'output', stream: 'stdout', text: 'x'.repeat(300_000) }];
  const script = shard(1, 1, { tests: [{ title: 'a' }, { title: 'b', attempts: [{ during }] }, { title: 'c' }] });
  const sink = await createReporters([['blob']], context);
  for (const event of eventsOf(script, context.rootDir).slice(0, 5)) sink.onEvent(event);
  const { tests, problems } = await merge(...blobsOf(context));
  expect(tests.map(({ status, skipReason }) => skipReason ?? status)).toEqual(['passed', 'interrupted', 'didNotRun']);
  expect(problems).toEqual([expect.stringMatching(/^Shard 1\/1 .* is cut off/)]);
});

test('a blob of a later version is refused', async () => {
  const { status, problems } = await merge(gzipSync('{"type":"datatestBlob","version":2}\n'));
  expect([status, ...problems]).toEqual([
    'failed',
    expect.stringMatching(/has version 2, and this datatest reads version 1/),
  ]);
});

test("a run removes earlier runs' blobs, and neither its sibling shards' nor the user's files", async () => {
  const context = testContext();
  const names = () => readdirSync(join(context.rootDir, 'blob-report'));
  await blobOf(shard(1, 2, {}, 'old'), context);
  writeFileSync(join(context.rootDir, 'blob-report/z.blob.gz'), 'mine');
  for (const current of [1, 2]) await blobOf(shard(current, 2), context);
  expect(names()).toEqual(['report-1-of-2-plan.blob.gz', 'report-2-of-2-plan.blob.gz', 'z.blob.gz']);
  for (const file of blobsOf(context)) utimesSync(file, 1, 1);
  await blobOf(shard(1, 2), context);
  expect(names()).toEqual(['report-1-of-2-plan.blob.gz', 'z.blob.gz']);
  const inFolder = (name: string): string => join(context.rootDir, 'blob-report', name);
  writeFileSync(inFolder('saved.blob.gz'), readFileSync(inFolder('report-1-of-2-plan.blob.gz')));
  await blobOf(shard(1, 2, {}, 'new'), context);
  expect(names()).toEqual(['report-1-of-2-new.blob.gz', 'saved.blob.gz', 'z.blob.gz']);
});
