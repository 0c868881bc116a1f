import { readdirSync, statSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createProject, repoRoot } from '../harness/project.ts';
import { expectTexts, noChromium, seriousFindings, useChromium, visit } from './reader.ts';

const PASSING = { 'a.test.ts': "import { test } from 'datatest'; test('passes', () => {});" };
const REPORT = 'datatest-report/index.html';

function statusOf(url: string, path: string, host?: string): Promise<number | undefined> {
  return new Promise((resolve, reject) =>
    get(url, { path, headers: host ? { host } : {} }, (response) => resolve(response.resume().statusCode)).on(
      'error',
      reject,
    ),
  );
}

test("the page's own code stays under 150 kB, fonts included", () => {
  const size = (name: string): number => statSync(join(repoRoot, 'dist', name)).size;
  expect(size('report-page.js') + size('report-page.css')).toBeLessThan(150_000);
});

test("a report replaces an earlier one, and never a user's file", async () => {
  const earlier = '<!doctype html>\n<html lang="en" data-datatest-report="1">';
  const project = createProject({ ...PASSING, [REPORT]: earlier, 'datatest-report/notes.txt': 'mine' });
  expect((await project.run(['--reporter', 'html'])).exitCode).toBe(0);
  expect(project.read(REPORT)).toContain('"passes"');
  expect(readdirSync(project.path('datatest-report'))).toEqual(['index.html', 'notes.txt']);

  project.write({ [REPORT]: '<h1>My site</h1>' });
  const refused = await project.run(['--reporter', 'html']);
  expect(refused).toMatchObject({
    exitCode: 1,
    output: expect.stringContaining('index.html is not a datatest report'),
  });
  expect(project.read(REPORT)).toBe('<h1>My site</h1>');
});

test('show-report says what is wrong', async () => {
  const project = createProject({ 'site/index.html': '<h1>My site</h1>' });
  const results = await Promise.all(
    [[], ['site'], ['--port', 'x']].map((args) => project.run(['show-report', '--no-open', ...args])),
  );
  expect(results).toMatchObject(
    ['There is no report at', 'is not a datatest report', 'A port is a number'].map((message) => ({
      exitCode: 1,
      stderr: expect.stringContaining(message),
    })),
  );
});

test("show-report takes the newer of the config's report and the usual one, from any folder", async () => {
  const project = createProject({
    ...PASSING,
    'datatest.config.ts': "export default { reporter: [['html', { outputFolder: 'out/html' }]] };",
    'src/.keep': '',
  });
  const served = async () => {
    const cli = project.start(['show-report', '--no-open', '--port', '0'], { cwd: 'src' });
    const [url] = await cli.waitFor(/http:\S+/);
    return (await fetch(url)).text();
  };
  await project.run();
  expect(await served()).toBe(project.read('out/html/index.html'));
  await project.run(['--reporter', 'html']);
  expect(await served()).toBe(project.read(REPORT));
});

describe.skipIf(noChromium)('in Chromium', () => {
  const open = useChromium();

  test('show-report serves the latest report on loopback, and nothing else', async () => {
    const project = createProject({ ...PASSING, 'datatest-report/notes.txt': 'mine' });
    await project.run(['--reporter', 'html']);
    const [url, port = ''] = await project
      .start(['show-report', '--no-open', '--port', '0'])
      .waitFor(/http:\/\/127\.0\.0\.1:(\d+)\//);
    const page = await open(url);
    await expectTexts(page, 'h1').toEqual(['1 test passed']);
    for (const path of ['/notes.txt', '/../a.test.ts', '/%2e%2e/a.test.ts'])
      expect(await statusOf(url, path)).toBe(404);
    expect(await statusOf(url, '/', 'example.test')).toBe(403);
    expect((await project.run(['show-report', '--no-open', '--port', port])).stderr).toContain('it is in use');

    project.write({ 'b.test.ts': "console.log('loading'); throw new Error('no such module');" });
    await project.run(['--reporter', 'html']);
    await page.reload();
    await expectTexts(page, 'h1').toEqual(['The run failed with 1 error']);
    await expectTexts(page, '.error').toEqual([expect.stringContaining('no such module')]);
    await page.getByRole('link', { name: 'Output' }).click();
    await expectTexts(page, '.output pre').toEqual([expect.stringContaining('loading')]);
  });

  test('merge-reports gives lanes for each shard, attachments, and a long list that scrolls to its end', async () => {
    const project = createProject({
      'a.test.ts': `import { test } from 'datatest';
        test('attaches', ({}, info) => info.attach('source', { path: info.file, contentType: 'text/plain' }));
        for (let n = 1; n < 300; n++) test('number ' + n, () => {});`,
    });
    await Promise.all(
      [1, 2].map((n) =>
        project.run(['--shard', `${n}/2`, '-j', '1', '--reporter', 'blob', '--output', `out-${n}`], {
          env: { DATATEST_BLOB_OUTPUT_FILE: `blobs/${n}.jsonl` },
        }),
      ),
    );
    expect(await project.run(['merge-reports', 'blobs', '--reporter', 'html'])).toMatchObject({ exitCode: 0 });
    const page = await open(project.path(REPORT));
    await expectTexts(page, '.test-row .name').not.toContain('number 299');
    await page.keyboard.press('End');
    await expectTexts(page, '.test-row .name').toContain('number 299');
    await visit(page, 'attaches');
    await page.getByRole('link', { name: 'Attachments' }).click();
    await expectTexts(page, '.attached').toEqual([project.read('a.test.ts')]);
    await page.getByRole('link', { name: 'All tests' }).click();
    await page.getByRole('link', { name: 'Timeline' }).click();
    await expectTexts(page, '.lane-name b').toEqual(['Shard 1, worker 1', 'Shard 2, worker 1']);
  });

  test('diff --html writes a page for different and for equal tables', async () => {
    const project = createProject({
      'a.csv': 'id,n\n1,5\n2,6\n',
      'b.csv': 'id,n\n1,5\n2,8\n',
      'c.csv': 'id,n\n2,6\n1,5\n',
    });
    await Promise.all(
      ['b', 'c'].map((name) => project.run(['diff', 'a.csv', `${name}.csv`, '--key', 'id', '--html', `${name}.html`])),
    );
    const page = await open(project.path('b.html'));
    await expectTexts(page, '.facts .badge').toEqual(['expected b.csv', 'actual a.csv']);
    await expectTexts(page, '.change').toEqual(['−8', '+6-2']);
    expect(await seriousFindings(page)).toEqual([]);
    await expectTexts(await open(project.path('c.html')), 'h1').toEqual(['The tables are equal']);

    project.write({ 'cut.html': project.read('b.html').replace(/"changes".*/s, '') });
    await expectTexts(await open(project.path('cut.html')), '.empty').toEqual([
      expect.stringContaining('the file is cut off'),
    ]);
  });
});
