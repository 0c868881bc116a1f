import type { Json } from '@datatest/core/schema';
import type { Statement } from '@datatest/core/sql';
import type { Session } from '@datatest/core/table';

/** How much of a source has been read. Only the source that made an offset understands it. */
export type Offset = { [key: string]: Json };

/** How a source may have changed. */
export type SourceUpdate = 'none' | 'append' | 'any';

export interface ReadRequest {
  /** Where the rows start. Without it, at the source's beginning. */
  from?: Offset;
  /** Where they end. Without it, at the source's present end. */
  to?: Offset;
  /** The table to make of them, in order, if there are any. */
  into: string;
  /** What may have happened since `from` was last found to hold. */
  change: SourceUpdate;
}

export interface NewRows {
  rowCount: number;
  to: Offset;
}

/** A stream's source. */
export interface StreamSource {
  /** For messages. */
  readonly label: string;
  /** Equal for two spellings of one source. */
  readonly key: string;
  /** Whether other programs can write it at any time, with no event to tell. */
  readonly isExternal: boolean;
  /** What some SQL may do to the source. */
  updateBy(statements: readonly Statement[]): SourceUpdate;
  /** What is known without a query to have happened since the last read. */
  externalUpdate(): SourceUpdate;
  /** Copies rows, or gives `undefined` if the source has never existed. It throws if earlier rows have changed. */
  read(session: Session, request: ReadRequest): Promise<NewRows | undefined>;
  /** Says that the source does not exist. */
  missing(): Error;
}
