import { execFileSync } from 'node:child_process';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { createProject, type JsonRunResult, Project } from '../harness/project.ts';

const dualManifest = JSON.stringify({ exports: { import: './index.mjs', require: './index.cjs' } });

const packages = {
  'node_modules/no-default/index.js': `exports.__esModule = true; exports.named = 'named';`,
  'node_modules/with-default/index.js': `exports.__esModule = true; exports.default = 'inner';`,
  'node_modules/dual/package.json': dualManifest,
  'node_modules/dual/index.mjs': `export class Row {}\nexport const build = () => 'esm';`,
  'node_modules/dual/index.cjs': `exports.Row = class Row {}; exports.build = () => 'cjs';`,
  'node_modules/wrapper/package.json': dualManifest,
  'node_modules/wrapper/index.mjs': `import all from './index.cjs';\nexport const connect = all.connect;\nexport default all;`,
  'node_modules/wrapper/index.cjs': `exports.connect = () => 'real';`,
  'node_modules/uses-dual/package.json': '{ "type": "module", "exports": "./index.js" }',
  'node_modules/uses-dual/index.js': `import { Row } from 'dual';\nexport const row = new Row();`,
  'node_modules/for-require/package.json': '{ "type": "module", "exports": "./index.js" }',
  'node_modules/for-require/index.js': `export const named = 'named';\nconst other = 'other';\nexport { other as 'module.exports' };`,
};

const sources = {
  'package.json': '{ "type": "module" }',
  'src/seen.js': `import { createRequire } from 'node:module';
    import { Row, build } from 'dual';
    import { named } from 'for-require';
    import noDefault from 'no-default';
    import { row } from 'uses-dual';
    import withDefault from 'with-default';
    import { late } from './circle-a.js';
    export const seen = async () => ({
      noDefault, withDefault, named, late,
      isRow: row instanceof Row,
      builds: [build(), (await import('dual')).build(), createRequire(import.meta.url)('dual').build()],
      resolved: import.meta.resolve('dual'),
    });`,
  // The circle is entered again after awaits.js has cut it short, and `late` comes by a star that runs after it closes.
  'src/circle-a.js': `import { read } from './circle-b.js';\nimport './awaits.js';\nexport * from './values.js';\nexport const late = read();`,
  'src/circle-b.js': `import { total } from './circle-a.js';\nexport const read = () => total;`,
  'src/awaits.js': 'export const one = await 1;',
  'src/values.js': 'export const total = 3;',
  'src/types.ts': 'export interface Order { id: number }\nexport type Id = number;\nexport const limit = 5;',
  'src/barrel.ts': `import { Id } from './types.js';\nexport { Order, limit } from './types.js';\nexport { Id };`,
  'src/connects.ts': `import all, { connect } from 'wrapper';\nimport { build } from 'dual';
    export const calls = () => [all.connect(), connect(), build()];`,
};

/** The body of a test file that must not load, and the name that it lacks. */
const refused: Record<string, [source: string, name: string]> = {
  'misspelt.test.ts': [`import { limt } from './src/types.js';\nconst unused = () => limt;`, 'limt'],
  'unused.test.js': [`import { total, gone as renamed } from './src/values.js';`, 'gone'],
  'default.test.js': [`import values from './src/values.js';`, 'default'],
  'passed-on.test.js': [`export { gone } from './src/values.js';`, 'gone'],
  'type-as-value.test.ts': [`import { Order } from './src/barrel.js';\nOrder;`, 'Order'],
  'builtin.test.mts': [`import { readAll } from 'node:fs';\nreadAll;`, 'readAll'],
  'commonjs.test.js': [`import { gone } from 'no-default';`, 'gone'],
  'esm-package.test.js': [`import whole from 'uses-dual';`, 'default'],
  'awaiting.test.js': [`import { two } from './src/awaits.js';\nawait two;`, 'two'],
};

const accepted = `import { test, expect } from 'datatest';
  import * as dual from 'dual';
  import wrapper from 'wrapper';
  import { Order, Id, limit } from './src/barrel.js';
  import { calls } from './src/connects.js';
  import { seen } from './src/seen.js';
  test('seen', async () => console.log(JSON.stringify(await seen())));
  test('types', () => {
    const order: Order = { id: limit as Id };
    expect([order, \`
import { gone } from "./src/values.js";\`.length]).toEqual([{ id: 5 }, 40]);
  });
  test('mock.module', ({ mock }) => {
    mock.module('wrapper', { connect: () => 'mocked' });
    mock.module('dual', { build: () => 'mocked' });
    expect(calls()).toEqual(['mocked', 'mocked', 'mocked']);
  });
  test('mock.method', ({ mock }) => {
    expect(calls()).toEqual(['real', 'real', 'esm']);
    mock.method(wrapper, 'connect', () => 'mocked');
    mock.method(dual, 'build', () => 'mocked');
    expect(calls()).toEqual(['mocked', 'mocked', 'mocked']);
  });`;

const project = new Project({
  ...packages,
  ...sources,
  ...Object.fromEntries(Object.entries(refused).map(([file, [source]]) => [file, source])),
  'accepted.test.ts': accepted,
});
let result: JsonRunResult;

beforeAll(async () => {
  result = await project.runJson(['-j', '1']);
});
afterAll(() => project.remove());

test.each(Object.entries(refused))('%s is refused for a name that is not exported', (file, [, name]) => {
  const error = result.report.errors.find(({ message }: Error) => message.startsWith(`${file} did not load`));
  expect(error.message).toContain(`does not provide an export named "${name}"`);
  expect(error.stack).toContain(`${file}:1:`);
});

test("an ES module's imports are those that Node gives it, and types and mocks still work", async () => {
  const { statuses, errorOf, report } = await project.runJson(['-j', '1', 'accepted']);
  expect([report.errors, Object.keys(statuses).flatMap((title) => errorOf(title) ?? [])]).toEqual([[], []]);
  expect(Object.values(statuses)).toEqual(['passed', 'passed', 'passed', 'passed']);
  const script = `console.log(JSON.stringify(await (await import('./src/seen.js')).seen()))`;
  const byNode = execFileSync(process.execPath, ['--input-type=module', '-e', script], { cwd: project.dir });
  expect(JSON.stringify(report.tests[0])).toContain(JSON.stringify(String(byNode)));
});

test('TypeScript in a CommonJS project takes the default export of CommonJS, or all of it if there is none', async () => {
  const { statuses } = await createProject({
    ...packages,
    'a.test.ts': `import { test, expect } from 'datatest';
      import { build } from 'dual';
      import noDefault from 'no-default';
      import withDefault from 'with-default';
      test('defaults', () => expect([noDefault.named, withDefault, build()]).toEqual(['named', 'inner', 'cjs']));`,
  }).runJson();
  expect(statuses).toEqual({ defaults: 'passed' });
});
