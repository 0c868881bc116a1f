import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { testContext } from '../../test/scripted-run.ts';
import { createReporters } from '../create.ts';
import { mergeBlobs } from './merge.ts';
import { scanBlobs } from './scan.ts';

test('the stored shards of version 1 merge, with their diff and their attachment', async () => {
  const context = testContext();
  cpSync(join(import.meta.dirname, 'samples/v1'), context.rootDir, { recursive: true });
  const sink = await createReporters([['list'], ['json']], context);
  const { problems } = await mergeBlobs(await scanBlobs(context.rootDir, context), sink, context.rootDir);
  await sink.finish();
  const { stats, tests } = JSON.parse(context.printed.stdout);
  const [attempt] = tests.find(({ status }) => status === 'failed').attempts;
  expect(problems).toEqual([]);
  expect(stats).toMatchObject({ passed: 6, failed: 1, flaky: 1, skipped: 1 });
  expect(context.printed.stderr).toContain('21 → 20');
  expect(readFileSync(attempt.attachments[0].path, 'utf8')).toBe('HASH_JOIN');
});
