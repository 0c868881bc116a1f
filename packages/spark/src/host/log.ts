import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { lastLines } from '@datatest/system';

const LONGEST_BYTES = 2 ** 20;

export function logSize(folder: string): number {
  return statSync(join(folder, 'log'), { throwIfNoEntry: false })?.size ?? 0;
}

/** What a host and its engine have logged from byte `start` on, or the end of that if it is long. */
export function readLog(folder: string, start = 0): string {
  const size = logSize(folder);
  const buffer = Buffer.alloc(Math.max(0, Math.min(size - start, LONGEST_BYTES)));
  if (buffer.length === 0) return '';
  const file = openSync(join(folder, 'log'), 'r');
  try {
    readSync(file, buffer, 0, buffer.length, size - buffer.length);
  } finally {
    closeSync(file);
  }
  return buffer.toString();
}

/** The last lines of a log, without the frames of the JVM's stacks. */
export function logTail(log: string, lines: number): string {
  return lastLines(log.replace(/^\s+at .*\n/gm, ''), lines);
}
