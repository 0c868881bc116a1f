import { LazyTable, type Session } from '@datatest/core/table';
import { UsageError } from '@datatest/system';
import type { Batch } from '../types.ts';
import type { StagedBatch } from './backlog.ts';

/** What a handler gets as its batch. */
export class BatchTable extends LazyTable implements Batch {
  readonly name: string;

  constructor(session: Session, { table, position }: StagedBatch, isOver: () => boolean) {
    const label = `batch ${position.batchId}`;
    super(session, {
      label,
      identity: `duckdb:${table}`,
      async open() {
        if (isOver())
          throw new UsageError(`The rows of ${label} went with its handler. Keep them with await batch.freeze().`);
        return { sql: `FROM ${table}`, stable: true };
      },
    });
    this.name = table;
  }
}
