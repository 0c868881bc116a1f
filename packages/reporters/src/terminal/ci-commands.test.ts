import { parseXml } from '@rgrove/parse-xml';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { failed, report, testContext } from '../../test/scripted-run.ts';

const COMMANDS = '::error::a\n  ::add-mask::b\rx\r::warning::c ##[error]d ##vso[task.complete]e ##teamcity[f]\n';
const COMMAND = /^\s*::|##(vso|teamcity)?\[/m;

function printing(...chunks: string[]) {
  const during = chunks.map((text) => ({ type: 'output', stream: 'stdout', text }));
  return { tests: [{ title: '##[error]title', attempts: [failed(COMMANDS, { during })] }] };
}

test.each(['GITHUB_ACTIONS', 'TF_BUILD', 'TEAMCITY_VERSION'])(
  "with %s set, a test's output is no command, wherever it is split",
  async (variable) => {
    const cuts = fc.sample(fc.tuple(fc.nat(COMMANDS.length), fc.nat(3)), { seed: 1, numRuns: 40 });
    const splits = cuts.map(([at, size]) => [
      COMMANDS.slice(0, at),
      COMMANDS.slice(at, at + size),
      COMMANDS.slice(at + size),
    ]);
    for (const chunks of [[...COMMANDS], ...splits]) {
      const { stdout } = await report([['dot']], printing(...chunks), testContext({ env: { [variable]: 'true' } }));
      expect(stdout).not.toMatch(COMMAND);
      expect(stdout.replaceAll('\u200b', '')).toContain(COMMANDS);
    }
  },
);

test('the github reporter prints no command but its own, with no variable set', async () => {
  const { stdout } = await report([['github']], printing(COMMANDS));
  expect(stdout.match(/^::\w+ /gm)).toEqual(['::error ', '::notice ']);
  expect(stdout.replace(/^::(?=\w+ )/gm, '')).not.toMatch(COMMAND);
});

test('elsewhere output is printed as it is', async () => {
  expect((await report([['dot']], printing(COMMANDS))).stdout).toContain(COMMANDS);
});

test('JSON and XML hold no command, and give the same text back', async () => {
  const json = (await report([['json']], printing(COMMANDS))).stdout;
  const xml = (await report([['junit']], printing(COMMANDS))).stdout;
  expect(json + xml).not.toMatch(COMMAND);
  expect(JSON.parse(json).tests[0].attempts[0].stdout).toBe(COMMANDS);
  expect(parseXml(xml).text).toContain(COMMANDS);
});
