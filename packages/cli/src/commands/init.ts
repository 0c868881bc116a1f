import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { UsageError } from '@datatest/system';
import type { Command } from 'commander';
import { STARTER_FILES } from '../starter.ts';

const IGNORED = ['test-results/', 'datatest-report/', 'blob-report/'];

export function defineCommand(command: Command): void {
  command.action(() => {
    const { 'tsconfig.json': tsconfig, ...files } = STARTER_FILES;
    const inTheWay = Object.entries(files).filter(
      ([path, text]) => existsSync(path) && readFileSync(path, 'utf8') !== text,
    );
    if (inTheWay.length > 0) {
      throw new UsageError(
        `Nothing was written, as init would overwrite ${inTheWay.map(([path]) => path).join(', ')}.`,
      );
    }
    for (const [path, text] of Object.entries({ ...files, 'tsconfig.json': tsconfig })) {
      if (existsSync(path)) {
        console.log(`  kept ${path}, which is already there`);
        continue;
      }
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, text);
      console.log(`  wrote ${path}`);
    }
    ignoreOutput();
    console.log('\nRun the tests with: npx datatest');
  });
}

function ignoreOutput(): void {
  const before = existsSync('.gitignore') ? readFileSync('.gitignore', 'utf8') : 'node_modules/\n';
  const missing = IGNORED.filter((line) => !before.split(/\r?\n/).includes(line));
  if (missing.length === 0) return;
  writeFileSync('.gitignore', `${before}${/(^|\n)$/.test(before) ? '' : '\n'}${missing.join('\n')}\n`);
  console.log('  added the output folders to .gitignore');
}
