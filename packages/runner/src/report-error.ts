import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { inspect, stripVTControlCharacters, types } from 'node:util';
import type { TableDiff } from '@datatest/core/compare';
import type { Location, SourceExcerpt, TestError } from '@datatest/reporters';
import { relativePath, tryOrUndefined, UsageError } from '@datatest/system';
import { isProjectFile } from './loader/resolve.ts';

/** A failed assertion. Its message needs no class name before it. */
export class AssertionFailure extends Error {
  constructor(
    message: string,
    readonly table?: { diff: TableDiff; headline: string },
  ) {
    super(message);
  }
}

const FRAME = /^\s+at (?:async )?(?:.*? \()??((?:file:\/\/|[A-Za-z]:\\|\/).*):(\d+):(\d+)\)?$/;
const MOST_CAUSES = 5;

/** The frames of a stack that lie in the user's own files, with absolute paths. */
function userFrames(stack: string): { text: string; location: Location }[] {
  return stack.split('\n').flatMap((text) => {
    const [, path, line, column] = FRAME.exec(text) ?? [];
    const file = path?.startsWith('file:') ? fileURLToPath(path) : path;
    return file && isProjectFile(file)
      ? { text: `    ${text.trim()}`, location: { file, line: Number(line), column: Number(column) } }
      : [];
  });
}

/** Anything thrown, as plain data. `fallback` is where to point when the stack has no line of the user's. */
export function toTestError(thrown: unknown, rootDir: string, fallback?: Location): TestError {
  const message = stripVTControlCharacters(describe(thrown, 0));
  const stack = isError(thrown) && typeof thrown.stack === 'string' ? thrown.stack.replace(thrown.message, '') : '';
  const frames = userFrames(stack);
  const place = frames[0]?.location ?? fallback;
  return {
    message,
    stack: [message, ...frames.map((frame) => frame.text)].join('\n'),
    ...(place && { location: { ...place, file: relativePath(rootDir, place.file) }, source: excerpt(place) }),
    ...(thrown instanceof AssertionFailure && thrown.table),
  };
}

function isError(thrown: unknown): thrown is Error {
  return thrown instanceof Error || types.isNativeError(thrown);
}

function describe(thrown: unknown, depth: number): string {
  if (!isError(thrown)) {
    return depth > 0 ? inspect(thrown) : `Something that is not an Error was thrown: ${inspect(thrown)}`;
  }
  const plain = thrown instanceof AssertionFailure || thrown instanceof UsageError || thrown.name === 'Error';
  const own = plain ? String(thrown.message) || 'Error' : `${thrown.name}: ${thrown.message}`;
  const causes = [
    ...(thrown instanceof AggregateError ? thrown.errors : []),
    ...(thrown.cause === undefined ? [] : [thrown.cause]),
  ];
  return depth >= MOST_CAUSES
    ? own
    : [own, ...causes.map((cause) => `Caused by: ${describe(cause, depth + 1)}`)].join('\n\n');
}

function excerpt({ file, line }: Location): SourceExcerpt | undefined {
  const firstLine = Math.max(1, line - 6);
  const lines = tryOrUndefined(() => readFileSync(file, 'utf8').trimEnd().split(/\r?\n/));
  return lines && { firstLine, lines: lines.slice(firstLine - 1, line + 6).map((text) => text.slice(0, 500)) };
}
