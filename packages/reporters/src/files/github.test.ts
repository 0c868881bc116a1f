import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { failed, MIXED_RUN, report, type Script, testContext } from '../../test/scripted-run.ts';

async function github(script: Script, earlierSummary = '') {
  const context = testContext();
  const summaryFile = join(context.rootDir, 'summary.md');
  const workspace = dirname(context.rootDir);
  writeFileSync(summaryFile, earlierSummary);
  context.env = { CI: '1', GITHUB_ACTIONS: 'true', GITHUB_WORKSPACE: workspace, GITHUB_STEP_SUMMARY: summaryFile };
  const { stdout } = await report([['github']], script, context);
  const commands = stdout.replaceAll(relative(workspace, context.rootDir), 'pipeline').match(/^\s*::.*/gm) ?? [];
  return { commands: commands.map((line) => line.trim()), summary: readFileSync(summaryFile, 'utf8') };
}

test('annotates the failing line, by its path in the repository', async () => {
  const { commands, summary } = await github(MIXED_RUN);
  expect(commands.map((line) => line.split(',title=')[0]?.split(' title=')[0])).toEqual([
    '::error file=pipeline/orders.test.ts,line=14,col=9',
    '::error file=pipeline/orders.test.ts,line=4,col=1',
    '::error file=pipeline/orders.test.ts,line=6,col=1',
    '::warning file=pipeline/orders.test.ts,line=3,col=1',
    '::warning',
    '::notice',
  ]);
  expect(commands[0]).toContain('10.50 → 10.05');
  await expect(summary).toMatchFileSnapshot('golden/job-summary.md');
});

test('titles and messages stay text', async () => {
  const tests = [{ title: 'a,line=9::b `<img>` 5%', attempts: [failed('100%0A\n::error::forged\n````\n# heading')] }];
  const { commands, summary } = await github({ status: 'failed', tests });
  expect(commands).toHaveLength(2);
  expect(commands[0]).toContain(
    'title=orders.test.ts%3A1 › a%2Cline=9%3A%3Ab `<img>` 5%25::100%250A%0A:\u200b:error::forged',
  );
  expect(summary).toContain('`` orders.test.ts:1 › a,line=9::b `<img>` 5% ``');
  expect(summary).toMatch(/\n`````text\n.*# heading\n`````\n$/s);
});

test("the summary stays under GitHub's limit, with what the step had written", async () => {
  const tests = Array.from({ length: 40 }, (_, index) => ({
    title: `t${index}`,
    attempts: [failed('é'.repeat(20_000))],
  }));
  const { summary } = await github({ status: 'failed', tests }, 'x'.repeat(500_000));
  expect(Buffer.byteLength(summary)).toBeLessThan(1024 * 1024);
  expect(summary).toMatch(/^x.*28 more did not fit here/s);
});

test('a long annotation is cut at the end of a line, and says so', async () => {
  const message = Array.from({ length: 500 }, (_, row) => `row ${row} differs`).join('\n');
  const { commands } = await github({ status: 'failed', tests: [{ title: 'a', attempts: [failed(message)] }] });
  const text = decodeURIComponent(commands[0]?.split('::')[2] ?? '');
  expect(text.length).toBeLessThanOrEqual(4096);
  expect(text).toMatch(/differs\n… The job summary and the log have the rest\.$/);
});
