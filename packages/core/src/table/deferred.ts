// Entries to the heavier parts of table/, which load on first use so that start-up does not pay for them.
import type { previewOf } from './preview.ts';
import type { TableSource } from './source.ts';
import type { RowsInput } from './types.ts';

export async function loadRowsSource(rows: RowsInput): Promise<TableSource> {
  return (await import('./rows-source.ts')).rowsSource(rows);
}

export const loadPreview: typeof previewOf = async (...args) => (await import('./preview.ts')).previewOf(...args);
