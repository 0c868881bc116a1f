import type { TableDiff } from '@datatest/core/compare';
import { DataChunks } from './data-chunks.ts';
import { writePage } from './page-file.ts';

export interface DiffPageInput {
  /** What to call each side. */
  actual: string;
  expected: string;
  /** `undefined` if the tables are equal. */
  diff: TableDiff | undefined;
  /** How many rows equal tables have. */
  rowCount?: number;
}

/** Writes the page of `datatest diff --html`. */
export async function writeDiffPage(file: string, { actual, expected, diff, rowCount }: DiffPageInput): Promise<void> {
  const chunks = new DataChunks();
  await writePage(file, { kind: 'diff', actual, expected, rowCount, diff: diff && chunks.store(diff) }, chunks);
}
