import { isTable, type RowsInput, type Scratch, type TableSource } from '@datatest/core/table';
import { Misuse } from '@datatest/system';
import type { AnyOptions } from '../options.ts';
import type { Settings } from '../settings.ts';

/** One run of a check on one table. */
export interface CheckRequest {
  /** The matcher's name, for messages. */
  matcher: string;
  scratch: Scratch;
  source: TableSource;
  settings: Settings<Partial<AnyOptions>>;
  /** The test wants the check to fail. This never changes the verdict, only what is refused or warned of. */
  isNot: boolean;
}

/** The second table of a matcher that takes one. */
export function otherTable({ matcher }: CheckRequest, given: unknown): TableSource | RowsInput {
  if (isTable(given)) return given.source;
  if (Array.isArray(given)) return given;
  const hint = given instanceof Promise ? ' This is a promise: await it first.' : '';
  throw new Misuse(`${matcher} takes a Table or an array of rows, such as [{ id: 1 }].${hint}`);
}
