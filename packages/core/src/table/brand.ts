import type { LazyTable } from './lazy-table.ts';
import { TABLE_BRAND } from './types.ts';

/** As `instanceof LazyTable`, for code that must not load DuckDB. */
export function isTable(value: unknown): value is LazyTable {
  return typeof value === 'object' && value !== null && TABLE_BRAND in value;
}
