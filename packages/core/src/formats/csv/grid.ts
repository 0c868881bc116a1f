import type { Schema } from '@datatest/core/schema';
import { shown, UsageError } from '@datatest/system';
import type { FileSettings } from '../read-options.ts';
import type { GridRow } from './records.ts';

/** The rows of a CSV file or of a sheet, before any of them is the header. */
export interface Grid {
  path: string;
  isSheet: boolean;
  rows(): Iterable<GridRow>;
  lineOf(position: number): number;
}

/** `orders.csv:12`, or the file alone. */
export function placeIn(grid: Grid, position?: number): string {
  return shown(grid.path) + (position === undefined ? '' : `:${grid.lineOf(position)}`);
}

export function refuseAt(grid: Grid, row: GridRow | undefined, message: string): never {
  throw new UsageError(`${placeIn(grid, row?.position)}: ${message}`);
}

export interface GridContext {
  settings: FileSettings;
  schema?: Schema;
  /** Spark writes no header into its part files unless it is told to. */
  isPart: boolean;
  /** Other files of the table must have the same header, which shows that it is one. */
  hasSiblings?: boolean;
}
