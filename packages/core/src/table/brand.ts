import type { LazyTable } from './lazy-table.ts';
import { TABLE_BRAND } from './types.ts';

/** Tests for a `LazyTable` without importing the class, for code that must not load DuckDB. */
export function isTable(value: unknown): value is LazyTable {
  return typeof value === 'object' && value !== null && TABLE_BRAND in value;
}
