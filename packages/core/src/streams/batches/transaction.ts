import { MAIN_CATALOG, type ManagedConnection, type Next, type SqlCall } from '@datatest/core/metastore';
import type { Statement } from '@datatest/core/sql';
import { UsageError } from '@datatest/system';
import { WORKING_CATALOG } from './backlog.ts';
import { type Position, saveCheckpoint } from './checkpoint.ts';
import { writtenCatalog } from './written-catalog.ts';

const OTHER_CATALOGS = `SELECT 1 FROM duckdb_databases()
  WHERE NOT internal AND NOT readonly AND database_name NOT IN ('${MAIN_CATALOG}', '${WORKING_CATALOG}')`;

/** The transaction of one batch. A handler's own BEGIN and COMMIT become part of it. */
export class BatchTransaction {
  /** What has run in it, but for the handler's own BEGIN and COMMIT. Their tokens are left out, to save memory. */
  readonly statements: Statement[] = [];
  private rolledBack = false;

  constructor(private readonly managed: ManagedConnection) {}

  async begin(): Promise<void> {
    await this.managed.bare.run('BEGIN');
  }

  /** Runs a call of the handler's, with a no-op in place of each BEGIN, COMMIT and ROLLBACK. */
  async around<T>({ sql, statements }: SqlCall, next: Next<T>): Promise<T> {
    const controls = statements.filter(({ kind }) => /^(begin|commit|rollback)$/.test(kind));
    this.rolledBack ||= controls.some(({ kind }) => kind === 'rollback');
    const result = await next(
      controls.reduceRight((rest, { start, end }) => `${rest.slice(0, start)}SELECT 1 LIMIT 0${rest.slice(end)}`, sql),
    );
    for (const statement of statements)
      if (!controls.includes(statement)) this.statements.push({ ...statement, tokens: [] });
    return result;
  }

  async commit(checkpoint: string | undefined, position: Position): Promise<void> {
    const { managed } = this;
    const batch = `The handler of batch ${position.batchId}`;
    if (managed.running.size > 0)
      throw new UsageError(`${batch} returned while its SQL was running. Is an await missing?`);
    if (this.rolledBack)
      throw new UsageError(`${batch} ran ROLLBACK and then returned. A batch is one transaction: throw to undo it.`);
    for (const appender of managed.appenders) appender.flushSync();
    // This query also tells of a failed transaction, which COMMIT would end without a word.
    const catalogs = await managed.bare.runAndReadAll(OTHER_CATALOGS).catch((cause) => {
      throw new UsageError(`${batch} returned after one of its statements had failed, which undid the batch.`, {
        cause,
      });
    });
    if (checkpoint !== undefined) {
      const written = catalogs.currentRowCount > 0 ? await writtenCatalog(managed.bare, this.statements) : undefined;
      await saveCheckpoint(managed.bare, written ?? MAIN_CATALOG, checkpoint, position);
    }
    await managed.bare.run('COMMIT');
  }
}
