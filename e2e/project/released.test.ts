// What has been released must keep working. `released/` holds it, and gains the new names at each release.
import { cpSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { typeErrors } from '../harness/docs.ts';
import { createProject, type Project } from '../harness/project.ts';

const releasedPath = (name: string): string => fileURLToPath(new URL(`released/${name}`, import.meta.url));

/** The lines of a released list that `present` lacks. */
function lostFrom(list: string, present: string[]): string[] {
  const released = readFileSync(releasedPath(list), 'utf8').trim().split('\n');
  return released.filter((line) => !present.includes(line));
}

const ENTRIES = { index: 'datatest', spark: 'datatest/spark', services: 'datatest/services' };
const VALUES = ['defineConfig', 'expect', 'mergeTests', 'test', 'withStore'];
const TYPE_ARGUMENTS: Record<string, string> = { TestType: '<object, object>', Spy: '<() => void>' };

/** `Lost` gives the paths of the members, and the literal choices, that `New` lacks. */
const LOST = `
type Keys<T> = T extends unknown ? keyof T : never;
type At<T, K> = T extends unknown ? (K extends keyof T ? T[K] : never) : never;
type Call<T> = T extends (...args: infer Args) => infer Result ? { 0: Args[0]; 1: Args[1]; 2: Args[2]; result: Awaited<Result> } : never;
type Item<T> = T extends readonly (infer Element)[] ? Element : never;
type Lost<Old, New, Path extends string, Depth extends 0[] = []> =
  Depth['length'] extends 4 ? never
  : unknown extends Old ? never
  : Old extends object ? LostInObject<Old, New, Path, Depth>
  : Old extends string | number | boolean ? (Old extends New ? never : \`\${Path} = \${Old}\`)
  : never;
type LostInObject<Old, New, Path extends string, Depth extends 0[]> =
  Old extends readonly unknown[] ? Lost<Item<Old>, Item<New>, \`\${Path}[]\`, [...Depth, 0]>
  : Members<Old, New, Path, Depth> | (Old extends Function ? Members<Call<Old>, Call<New>, \`\${Path}()\`, Depth> : never);
type Members<Old, New, Path extends string, Depth extends 0[]> = [Old] extends [never] ? never : {
  [K in keyof Old & (string | number)]: K extends Keys<New> ? Lost<Old[K], At<New, K>, \`\${Path}.\${K}\`, [...Depth, 0]> : \`\${Path}.\${K}\`;
}[keyof Old & (string | number)];
declare function none<Paths extends never>(): void;`;

function checksOf(entry: string, specifier: string): string {
  const exported = /^export \{ (.*) \}/m.exec(readFileSync(releasedPath(`types/${entry}.d.ts`), 'utf8'))?.[1] ?? '';
  const checks = exported.split(', ').map((item) => {
    const name = item.replace('type ', '');
    const typeIn = (module: string): string =>
      VALUES.includes(name) ? `typeof ${module}.${name}` : `${module}.${name}${TYPE_ARGUMENTS[name] ?? ''}`;
    return `none<Lost<${typeIn('released')}, ${typeIn('current')}, '${name}'>>();`;
  });
  const imports = `import type * as released from './released/${entry}.js';\nimport type * as current from '${specifier}';`;
  return [imports, LOST, ...checks].join('\n');
}

function projectOfTypeChecks(): Project {
  const checks = Object.entries(ENTRIES).map(([entry, specifier]) => [`${entry}.ts`, checksOf(entry, specifier)]);
  const project = createProject(Object.fromEntries(checks), ['expect', 'jest-mock']);
  cpSync(releasedPath('types'), project.path('released'), { recursive: true });
  return project;
}

test('every released type, member, option and choice is still there', async () => {
  expect(await typeErrors(projectOfTypeChecks())).toBe('');
});

test('the check of types names what has disappeared', async () => {
  const project = projectOfTypeChecks();
  const types = project.read('released/shared-index.d.ts');
  project.write({
    'released/shared-index.d.ts': types
      .replace('interface ExecOptions {', '$& shell?: boolean;')
      .replace("metastoreScope: 'test'", "$& | 'run'"),
  });
  const errors = await typeErrors(project);
  expect(errors).toContain('ExecOptions.shell');
  expect(errors).toContain('metastoreScope = run');
});

test('every released command and flag is still there', async () => {
  const project = createProject();
  const flagsOf = async (command: string[]): Promise<string[]> => {
    const { stdout } = await project.run([...command, '--help']);
    const flags = (stdout.match(/(?<=^ {2})-\S+( -\S+)?/gm) ?? []).flatMap((names) => names.split(', '));
    const commands = /^Commands:\n([^]*?)^ {2}help /m.exec(stdout)?.[1]?.match(/(?<=^ {2})[\w-]+/gm) ?? [];
    const below = await Promise.all(commands.map((name) => flagsOf([...command, name])));
    return [...flags.map((flag) => ['datatest', ...command, flag].join(' ')), ...below.flat()];
  };
  expect(lostFrom('flags.txt', await flagsOf([]))).toEqual([]);
});

/** Each field's path, with the kind of its value. */
function fieldsOf(value: unknown, path: string): string[] {
  if (Array.isArray(value)) return [`${path}: list`, ...value.flatMap((item) => fieldsOf(item, `${path}[]`))];
  if (typeof value !== 'object' || value === null) return [`${path}: ${value === null ? 'null' : typeof value}`];
  return Object.entries(value).flatMap(([key, item]) => fieldsOf(item, `${path}.${key}`));
}

test('every released field of the JSON output is still there', async () => {
  const project = createProject({
    'tables/t.csv': 'id,name,n\n1,a,1\n2,b,2\n3,c,3\n4,d,4\n',
    'other.csv': 'id,name,m\n1,A,1\n2,B,2\n5,e,5\n',
    'a.test.ts': `import { test, expect } from 'datatest';
      test('fails', { tag: '@slow', annotation: { type: 'owner', description: 'data' } }, async ({ db }, info) => {
        console.log('out');
        await info.attach('body', { body: 'text' });
        await info.attach('file', { path: 'other.csv' });
        await test.step('outer', () => test.step('inner', () => { throw new Error('caught'); })).catch(() => {});
        await expect.soft(db.sql("SELECT range AS id, {a: 1} AS s, 1.0::DOUBLE AS x FROM range(2)")).toEqualTable(
          [0, 1].map((id) => ({ id, s: { a: 2 }, x: 1.1 })), { checkRowOrder: true, atol: 0.5, maxDiffRows: 5 });
        await expect.soft(db.table('t')).toSatisfy('n < 3');
        await expect(db.table('t')).toEqualTable(db.read('other.csv'), { key: 'id' });
      });
      test.skip('skipped', () => {});`,
    'broken/b.check.ts': `throw new Error('does not load');`,
    'broken/datatest.config.ts': `export default { testMatch: '*.check.ts' };`,
  });
  const jsonOf = async (...args: string[]): Promise<unknown> => JSON.parse((await project.run(args)).stdout);
  const fields = [
    ...fieldsOf(await jsonOf('--reporter', 'json,blob', '--shard', '1/1'), 'report'),
    ...fieldsOf(await jsonOf('merge-reports', 'blob-report', '--reporter', 'json'), 'report'),
    ...fieldsOf(await jsonOf('--reporter', 'json', '-c', 'broken'), 'report'),
    ...fieldsOf(await jsonOf('--reporter', 'json', '--list'), 'list'),
    ...fieldsOf(await jsonOf('diff', 'tables/t.csv', 'other.csv', '--key', 'id', '--json'), 'diff'),
    ...fieldsOf(await jsonOf('schema', 'other.csv'), 'schema'),
  ];
  expect(lostFrom('json-fields.txt', fields)).toEqual([]);
});
