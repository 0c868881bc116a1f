import type { LazyTable, WriteOptions } from '@datatest/core/table';

/** A session's `writeTo`. The writers load on first use, as most tests write nothing. */
export async function writeTo(table: LazyTable, path: string, options: WriteOptions): Promise<void> {
  const { writeTable } = await import('./write-table.ts');
  await table.read((relation, scratch) => writeTable(scratch, relation, path, options));
}
