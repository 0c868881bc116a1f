import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { pathWord, shellWord } from './shell-commands.ts';

test.skipIf(process.platform === 'win32')('a shell reads each quoted word back as it was', () => {
  const unit = fc.constantFrom(...'a é$`"\'\\!*?~#;&|<>(){}[]=%\n-');
  const words = fc.sample(fc.string({ unit }), { seed: 1, numRuns: 500 });
  const printed = execFileSync('sh', ['-c', `printf '%s\\0' ${words.map(shellWord).join(' ')}`], { encoding: 'utf8' });
  expect(printed.split('\0').slice(0, -1)).toEqual(words);
});

test('a path is not taken for a flag', () => {
  expect(pathWord('-out/a', { rootDir: '/p', cwd: '/p' })).toBe('./-out/a');
});
