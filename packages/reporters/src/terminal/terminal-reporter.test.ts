import { join } from 'node:path';
import { expect, test } from 'vitest';
import { failed, MIXED_RUN, report, TABLE_ERROR, testContext } from '../../test/scripted-run.ts';

const ESC = '\x1b';

function terminal(columns: number, env = {}) {
  const context = testContext({ env });
  Object.assign(context.stdout, { isTTY: true, columns });
  return context;
}

test.each(['list', 'line', 'dot'])('%s prints every kind of outcome', async (name) => {
  await expect((await report([[name]], MIXED_RUN)).stdout).toMatchFileSnapshot(`golden/${name}.txt`);
});

test('list can print steps, and failures as they happen', async () => {
  const { stdout } = await report([['list', { printSteps: true, printFailuresInline: true }]], MIXED_RUN);
  expect(stdout).toContain('totals by customer › compare (3ms)');
  expect(stdout).not.toContain('beforeEach');
  expect(stdout.indexOf('Tables differ')).toBeLessThan(stdout.indexOf('is flaky'));
  expect(stdout.match(/Tables differ/g)).toHaveLength(1);
});

test('line redraws one row that fits, and leaves only the failures and the totals', async () => {
  const { stdout } = await report([['line']], MIXED_RUN, terminal(44, { NO_COLOR: '1' }));
  const status = new RegExp(`${ESC}\\[\\?7l(.*?)${ESC}\\[\\?7h\\r${ESC}\\[2K`, 'g');
  const shown = [...stdout.matchAll(status)].map(([, text]) => text as string);
  expect(shown).toContain('[0/8] orders.test.ts:1 › passes @fast');
  expect(shown).toContain('[7/8, 3 failed]');
  expect(Math.max(...shown.map((text) => text.length))).toBeLessThan(42);
  expect(stdout.replace(status, '')).not.toContain(ESC);
  expect(stdout.replace(status, '')).not.toContain('does fail');
});

test("the status line makes way for a custom reporter's output", async () => {
  const context = terminal(80);
  class Mine {
    onTestBegin = () => context.stdout.write('mine\n');
  }
  context.loadModule = async () => Mine;
  const { stdout } = await report([['list'], [join(context.rootDir, 'mine.ts')]], { tests: [{ title: 'a' }] }, context);
  expect(stdout).toContain(`\r${ESC}[2Kmine\n`);
});

test('long work shows in the status line, and once in a log', async () => {
  const during = ['Comparing: 10%', 'Comparing: 20%', undefined].map((message) => ({ type: 'progress', message }));
  const script = { tests: [{ title: 'big', attempts: [{ during }] }] };
  expect((await report([['list']], script, terminal(80))).stdout).toContain(
    '[0/1] Comparing: 20% · orders.test.ts:1 › big',
  );
  expect((await report([['list']], script)).stdout.match(/Comparing.*/g)).toEqual(['Comparing: 10%']);
});

test.each([
  [true, {}, true],
  [true, { NO_COLOR: '1' }, false],
  [true, { TERM: 'dumb' }, false],
  [true, { FORCE_COLOR: '0' }, false],
  [false, { CI: 'true' }, false],
  [false, { FORCE_COLOR: '1' }, true],
])('with isTTY %s and %j, colour is %s', async (isTTY, env, colored) => {
  const context = isTTY ? terminal(80, env) : testContext({ env });
  expect((await report([['dot']], MIXED_RUN, context)).stdout.includes(ESC)).toBe(colored);
});

test('control codes in titles, messages, source and output are spelt out', async () => {
  const bad = `${ESC}[2J\x07\u202e\x9b`;
  const error = { message: bad, stack: `${bad}\n    at ${bad}`, source: { firstLine: 1, lines: [bad] } };
  const during = [{ type: 'output', stream: 'stdout', text: `${ESC}[31mred${bad}` }];
  const attachments = [{ name: bad, contentType: 'text/plain', body: Buffer.from(bad).toString('base64') }];
  const tests = [{ title: `a\nb${bad}`, attempts: [failed(error, { during, attachments, keptMetastore: bad })] }];
  const { stdout } = await report([['list']], { tests, before: [{ type: 'warning', message: bad }] });
  expect(stdout.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
  expect(stdout).toContain('a\\nb\\u001b[2J\\u0007\\u202e\\u009b');
  expect(stdout).toContain('\nred\\u001b[2J');
});

test('on GitHub Actions a title or a message cannot be a workflow command', async () => {
  const tests = [{ title: '##[error]x', attempts: [failed('first\n::stop-commands::x')] }];
  const { stdout } = await report([['list']], { tests }, testContext({ env: { GITHUB_ACTIONS: 'true' } }));
  expect(stdout).toContain('stop-commands');
  expect(stdout).not.toMatch(/^\s*::|##\[/m);
});

test('paths and the Inspect command are right for the current folder', async () => {
  const context = testContext();
  context.cwd = join(context.rootDir, 'src');
  const attempts = [failed(TABLE_ERROR, { keptMetastore: 'my results/a', suggestedQuery: `from "it's $x"` })];
  const { stdout } = await report([['list']], { tests: [{ title: 'a', attempts }] }, context);
  expect(stdout).toContain('1) ../orders.test.ts:1 › a');
  expect(stdout).toContain(`Inspect: npx datatest query "../my results/a" 'from "it'\\''s $x"'`);
});

test('a long attachment shows its end, and one that the error holds only its name', async () => {
  const attached = (name: string, text: string) => ({ name, contentType: 'text/plain', body: btoa(text) });
  const attachments = [attached('log', `banner\n${'x'.repeat(400)}\nlast words\n`), attached('output', 'a\nb\n')];
  const attempts = [failed('It exited with code 1:\n  a\n  b', { attachments })];
  const { stdout } = await report([['dot']], { tests: [{ title: 'a', attempts }] });
  expect(stdout).toContain('Attachment log (text/plain):\n      … last words\n    Attachment output (text/plain)\n');
});

test("a stack's paths inside the project start at the current folder", async () => {
  const context = testContext();
  const frames = [
    `<anonymous> (${context.rootDir}/a (1).ts:1:2)`,
    `async load (${context.rootDir}/src/b.ts:3:4)`,
    '/else/c.ts:5:6',
  ];
  const error = { message: 'no', stack: ['Error: no', ...frames].join('\n    at ') };
  const { stdout } = await report([['dot']], { tests: [{ title: 'a', attempts: [failed(error)] }] }, context);
  expect(stdout).toContain('    at a (1).ts:1:2\n    at async load (src/b.ts:3:4)\n    at /else/c.ts:5:6\n');
});

test.each([
  ['interrupted', 'The run was interrupted.'],
  ['timedout', 'The run reached its global timeout.'],
  ['failed', 'The run failed, as failOnFlakyTests is set.'],
] as const)('a run that ends as %s with no failed test says why', async (status, reason) => {
  const { stdout } = await report([['dot']], { status, tests: [{ title: 'a', attempts: [failed('once'), {}] }] });
  expect(stdout.trimEnd().split('\n').at(-1)).toBe(`  ${reason}`);
});

test('--list prints the tests, and errors apart from them', async () => {
  const tests = [{ title: 'a', project: 'eu', attempts: [] }];
  const before = [{ type: 'error', error: { message: 'Unexpected token' } } as const];
  const { stdout, stderr } = await report([['line']], { listOnly: true, tests, before });
  expect(stdout).toBe('Listing tests:\n  [eu] › orders.test.ts:1 › a\nTotal: 1 test in 1 file\n');
  expect(stderr).toContain('Unexpected token');
});
