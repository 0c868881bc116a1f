import { extname } from 'node:path';
import type { RunStartEvent, TestEntry } from '../events.ts';
import { type Folders, pathWord, shellWord } from '../shell-commands.ts';

const placeOf = ({ file, line }: TestEntry): string => `${file}:${line}`;

/** Gives the command that runs just one of a run's tests again. */
export function rerunCommands({ tests, configFile }: RunStartEvent, folders: Folders): (test: TestEntry) => string {
  const firstTitles = new Map<string, string>();
  // `test.each` and loops declare several tests on one line.
  const sharedPlaces = new Set<string>();
  for (const test of tests) {
    const title = JSON.stringify(test.titlePath);
    if ((firstTitles.get(placeOf(test)) ?? title) !== title) sharedPlaces.add(placeOf(test));
    else firstTitles.set(placeOf(test), title);
  }
  return (test) =>
    [
      'npx datatest',
      // Without the dot, the filter would match every path that contains this one.
      shellWord(`./${placeOf(test)}`),
      ...(sharedPlaces.has(placeOf(test)) ? ['--grep', shellWord(titlePattern(test))] : []),
      ...(test.project ? ['--project', shellWord(test.project)] : []),
      ...(configFile ? ['--config', pathWord(configFile, folders)] : []),
    ].join(' ');
}

/** `--grep` sees the file, the titles and the tags, joined by spaces. */
function titlePattern({ file, titlePath }: TestEntry): string {
  const literal = [extname(file), ...titlePath].join(' ').replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&');
  return `${literal.replaceAll('\n', '\\n')}( @|$)`;
}
