import { isTable, type RowsInput } from '@datatest/core/table';
import { Misuse } from '@datatest/system';

/** Throws if expected rows hold something that is no data, such as a promise. It equals nothing, so `.not` would pass. */
export function refuseStrayValues(matcher: string, rows: RowsInput): void {
  const seen = new Set<unknown>();
  for (const [index, row] of rows.entries()) {
    // The list grows while it is walked.
    const pending: unknown[] = [row];
    for (const value of pending) {
      const stray = describeStray(value);
      if (stray) throw new Misuse(`${matcher}: expected row ${index + 1} holds ${stray}`);
      if (!isContainer(value) || seen.has(value)) continue;
      seen.add(value);
      for (const part of value instanceof Map ? [...value].flat() : Object.values(value)) pending.push(part);
    }
  }
}

function describeStray(value: unknown): string | undefined {
  if (value instanceof Promise) return 'a promise. Await it first.';
  if (isTable(value)) return 'a Table. Read it first, as with await table.rows().';
  if (value instanceof RegExp) return 'a regular expression. To match text with it, use expect.stringMatching().';
  return typeof value === 'function' ? 'a function, which no table can hold.' : undefined;
}

function isContainer(value: unknown): value is object {
  return typeof value === 'object' && value !== null && !ArrayBuffer.isView(value) && !('asymmetricMatch' in value);
}
