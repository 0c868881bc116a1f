import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { repoRoot } from '../harness/project.ts';

const dir = join(repoRoot, 'dist/types');

/** A built declaration file without its comments and spacing, and without the bundler's short names and order, which shift with any change. */
function declarationsOf(file: string): string {
  const lines = readFileSync(join(dir, file), 'utf8')
    .replace(/\/\*\*[^]*?\*\//g, '')
    .split('\n');
  const isPlumbing = (line: string): boolean =>
    /^\s*(\/\/|$)|from "\.\//.test(line) || (file.startsWith('shared') && line.startsWith('export {'));
  const kept = lines.filter((line) => !isPlumbing(line)).map((line) => line.replace(/(?<=\S) +/g, ' ').trimEnd());
  return `// ${file}\n${kept
    .join('\n')
    .split(/\n(?=\w)/)
    .sort()
    .join('\n')}\n`;
}

const declarations = readdirSync(dir)
  .filter((file) => file.endsWith('.d.ts'))
  .sort()
  .map(declarationsOf)
  .join('\n');

// What is released must keep working. If a change only adds, accept it with `npm test -- public-types -u`.
test('the public types are as released', async () => {
  await expect(declarations).toMatchFileSnapshot('golden/public-types.txt');
});

test('the public types have no any', () => {
  expect(declarations.match(/.*(?<!')\bany\b.*/g) ?? []).toEqual([]);
});
