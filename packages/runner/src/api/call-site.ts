import { findSourceMap, type SourceMapping } from 'node:module';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Location } from '@datatest/reporters';
import { framesAbove } from '@datatest/system';
import { OWN_DIR } from '../loader/resolve.ts';

/** Gives the place where the user's code called datatest. Reading frames is far cheaper than formatting a stack. */
export function callSite(): Location {
  const frame = framesAbove(callSite, 8).find((candidate) => {
    const name = candidate.getFileName();
    return name && !name.startsWith('node:') && dirname(toPath(name)) !== OWN_DIR;
  });
  const [name, line, column] = [frame?.getFileName() ?? '', frame?.getLineNumber() ?? 1, frame?.getColumnNumber() ?? 1];
  const original = findSourceMap(name)?.findEntry(line - 1, column - 1) as Partial<SourceMapping> | undefined;
  if (!original?.originalSource) return { file: toPath(name), line, column };
  return {
    file: toPath(original.originalSource),
    line: (original.originalLine ?? 0) + 1,
    column: (original.originalColumn ?? 0) + 1,
  };
}

/** The files of the code that led to the running call of `callee`, the nearest first and without Node's own. */
export function callingFiles(callee: (...args: never[]) => unknown): string[] {
  const names = framesAbove(callee, 50).flatMap((frame) => frame.getFileName() ?? []);
  return names.filter((name) => !name.startsWith('node:')).map(toPath);
}

function toPath(name: string): string {
  return name.startsWith('file:') ? fileURLToPath(name) : name;
}

/** An error that points at a place in the user's code. */
export function errorAt({ file, line, column }: Location, message: string): Error {
  return Object.assign(new Error(message), { stack: `Error: ${message}\n    at ${file}:${line}:${column}` });
}
