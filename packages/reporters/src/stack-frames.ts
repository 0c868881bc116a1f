import { sep } from 'node:path';
import type { TestError } from './events.ts';
import { type Folders, pathFromCwd } from './shell-commands.ts';

/** The frames that follow an error's message, as in `at orders.test.ts:14:9`. The project's paths start at `cwd`. */
export function stackFrames({ message, stack = '' }: TestError, folders: Folders): string[] {
  const messageAt = stack.indexOf(message);
  const lines = (messageAt < 0 ? stack : stack.slice(messageAt + message.length)).split('\n');
  return lines.filter((line) => line.startsWith('    at ')).map((line) => shortened(line.trim(), folders));
}

function shortened(frame: string, folders: Folders): string {
  return frame
    .replace(/^at (?:async )?(?:Object\.)?<anonymous> \((.*)\)$/, 'at $1')
    .replace(/(?<=^at (?:async )?|\()(?:\/|[A-Z]:\\).*(?=:\d+:\d+\)?$)/, (file) =>
      file.startsWith(folders.rootDir + sep) ? pathFromCwd(file, folders) : file,
    );
}
