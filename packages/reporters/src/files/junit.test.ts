import { basename, dirname } from 'node:path';
import { parseXml, XmlElement } from '@rgrove/parse-xml';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { failed, MIXED_RUN, report, type Script, testContext } from '../../test/scripted-run.ts';

const junit = async (script: Script) => parseXml((await report([['junit']], script)).stdout).root as XmlElement;
const all = (parent: XmlElement, name: string): XmlElement[] =>
  parent.children.flatMap((child) =>
    child instanceof XmlElement ? [...(child.name === name ? [child] : []), ...all(child, name)] : [],
  );

function saying(text: string) {
  const during = [{ type: 'output', stream: 'stdout', text }];
  return { title: text, annotations: [{ type: 'note', description: text }], attempts: [failed(text, { during })] };
}

test('writes every kind of outcome, with the diff as plain text', async () => {
  await expect((await report([['junit']], MIXED_RUN)).stdout).toMatchFileSnapshot('golden/junit.xml');
});

test('markup and line breaks come back as they were', async () => {
  const text = '<a b="c">&amp; ]]> \'😀\'\t\r\n-->';
  const root = await junit({ tests: [saying(text)] });
  expect(all(root, 'testcase')[0]?.attributes.name).toBe(text);
  expect(all(root, 'system-out')[0]?.text).toBe(text);
});

test('it is well-formed for any title, message and output', async () => {
  const unit = fc.oneof(fc.nat(0xa0), fc.integer({ min: 0xd7ff, max: 0xe000 }), fc.constantFrom(0xfffe, 0xffff));
  const texts = fc.sample(fc.array(unit), { seed: 1, numRuns: 300 }).map((codes) => String.fromCharCode(...codes));
  const tests = texts.map((text, index) => ({ ...saying(text), id: String(index) }));
  const { stdout } = await report([['junit']], { tests });
  expect(Buffer.from(stdout).toString()).toBe(stdout);
  expect(all(parseXml(stdout).root as XmlElement, 'failure')).toHaveLength(300);
});

test.each<Partial<Script>>([
  { status: 'failed', before: [{ type: 'error', error: { message: 'Cannot load' } }] },
  { status: 'failed' },
  { status: 'interrupted' },
  { status: 'timedout' },
])('a run that did not pass is never green: %j', async (script) => {
  const root = await junit({ tests: [{ title: 'a' }], ...script });
  expect(root.attributes).toMatchObject({ tests: '2', errors: '1' });
  expect(all(root, 'error')).toHaveLength(1);
});

test('projects and repeats give each case a name of its own', async () => {
  const tests = [{ project: 'eu' }, { project: 'us' }, { project: 'us', repeatIndex: 1 }];
  const root = await junit({ tests: tests.map((test, index) => ({ ...test, title: 'a', id: String(index) })) });
  expect(all(root, 'testcase').map(({ attributes }) => attributes.name)).toEqual([
    '[eu] a',
    '[us] a',
    '[us] a (repeat #1)',
  ]);
});

test("an attachment's path starts at the root folder", async () => {
  const attachments = [{ name: 'log', contentType: 'text/plain', path: 'test-results/a/log.txt' }];
  const root = await junit({ tests: [{ title: 'a', attempts: [{ attachments }] }] });
  expect(all(root, 'system-out')[0]?.text.trim()).toBe('[[ATTACHMENT|test-results/a/log.txt]]');
});

test("on GitLab an attachment's path starts at the project's folder", async () => {
  const context = testContext();
  context.env = { CI_PROJECT_DIR: dirname(context.rootDir) };
  const attachments = [{ name: 'log', contentType: 'text/plain', path: 'log.txt' }];
  const { stdout } = await report([['junit']], { tests: [{ title: 'a', attempts: [{ attachments }] }] }, context);
  expect(stdout).toContain(`[[ATTACHMENT|${basename(context.rootDir)}/log.txt]]`);
});

test('output and messages attach no file', async () => {
  const root = await junit({ tests: [{ ...saying('[[ATTACHMENT|.env]]\n[[ATT\x1b[0mACHMENT|.env]]'), title: 'a' }] });
  expect(root.text).toContain('.env');
  expect(root.text).not.toContain('[[ATTACHMENT|');
});

test("long texts are cut, so that the report stays under GitLab's limit", async () => {
  const during = [{ type: 'output', stream: 'stdout', text: `${'x'.repeat(900_000)}the end` }];
  const tests = Array.from({ length: 35 }, (_, index) => ({
    title: `t${index}`,
    attempts: [failed('why', { during })],
  }));
  const { stdout } = await report([['junit']], { tests });
  expect(Buffer.byteLength(stdout)).toBeLessThan(30_000_000);
  expect(stdout.match(/the end<\/system-out>/g)).toHaveLength(35);
});
