import { expect, test } from 'vitest';
import { runCases } from '../harness/cases.ts';
import { createProject } from '../harness/project.ts';

const suite = runCases(
  new URL('cases', import.meta.url),
  {
    kept: /toBeEmpty/,
    'a missing await': /^mock.clock\(\) was not awaited/,
    'a frozen clock and a timeout': /timeout of 1ms exceeded/,
  },
  {
    'node_modules/esm-package/package.json': '{ "type": "module", "exports": "./index.js" }',
    'node_modules/esm-package/index.js': `export default () => 'real'; export const named = () => 'real';`,
    'node_modules/function-package/index.js': `module.exports = () => 'real'; module.exports.extra = () => 'real';`,
  },
);

test('a kept metastore has what the mocks gave, and not the mocks', async () => {
  const query = 'SELECT *, year(now()) > 2020 AS later FROM t';
  const { stdout } = await suite.project.run(['query', 'test-results/sql-kept', query, '--format', 'csv']);
  expect(stdout).toMatch(/^rate,day,later\n3(\.0)?,2020-01-01,true\n$/);
});

test('a mock that a lazy singleton keeps does not reach the next file', async () => {
  const file = (title: string, mocking: string, expected: string): string => `
    import { test, expect } from 'datatest';
    import { client } from './client.ts';
    import * as sdk from './sdk.ts';
    test('${title}', ({ mock }) => { ${mocking}; expect(client()).toBe('${expected}'); });`;
  const project = createProject({
    'sdk.ts': `export const createClient = () => 'real';`,
    'client.ts': `import { createClient } from './sdk.ts';\nlet kept;\nexport const client = () => (kept ??= createClient());`,
    'a.test.ts': file('module', `mock.module('./sdk.ts', { createClient: () => 'a' })`, 'a'),
    'b.test.ts': file('method', `mock.method(sdk, 'createClient', () => 'b')`, 'b'),
    'c.test.ts': file('real', '', 'real'),
  });
  expect((await project.runJson(['-j', '1'])).statuses).toEqual({ module: 'passed', method: 'passed', real: 'passed' });
});
