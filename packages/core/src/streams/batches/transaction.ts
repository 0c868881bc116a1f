import { UsageError } from '../../errors/usage-error.ts';
import type { ManagedConnection } from '../../metastore/managed-connection.ts';
import { MAIN_CATALOG } from '../../metastore/names.ts';
import { splitStatements, type Token, tokenize } from '../../sql/tokens.ts';
import { WORKING_CATALOG } from './backlog.ts';
import { type Position, saveCheckpoint } from './checkpoint.ts';
import { writtenCatalog } from './written-catalog.ts';

const CONTROL = /^(begin|start|commit|end|rollback|abort)$/;
const MAY_CONTROL = /\b(begin|start|commit|end|rollback|abort)\b/i;
const OTHER_CATALOGS = `SELECT 1 FROM duckdb_databases()
  WHERE NOT internal AND NOT readonly AND database_name NOT IN ('${MAIN_CATALOG}', '${WORKING_CATALOG}')`;

/** The transaction of one batch. A handler's own BEGIN and COMMIT become part of it. */
export class BatchTransaction {
  /** What has run in it, but for the handler's own BEGIN and COMMIT. */
  readonly statements = new Set<string>();
  private rolledBack = false;

  constructor(private readonly link: ManagedConnection) {}

  async begin(): Promise<void> {
    this.link.rewrite = (sql) => {
      const { rest, rollsBack } = withoutControl(sql);
      this.rolledBack ||= rollsBack;
      return rest;
    };
    await this.link.bare.run('BEGIN');
  }

  ran(sql: string): void {
    this.statements.add(withoutControl(sql).rest);
  }

  async commit(checkpoint: string | undefined, position: Position): Promise<void> {
    const { link } = this;
    const batch = `The handler of batch ${position.batchId}`;
    if (link.running.size > 0)
      throw new UsageError(`${batch} returned while its SQL was running. Is an await missing?`);
    if (this.rolledBack)
      throw new UsageError(`${batch} ran ROLLBACK and then returned. A batch is one transaction: throw to undo it.`);
    for (const appender of link.appenders) appender.flushSync();
    // This query also tells of a failed transaction, which COMMIT would end without a word.
    const catalogs = await link.bare.runAndReadAll(OTHER_CATALOGS).catch((cause) => {
      throw new UsageError(`${batch} returned after one of its statements had failed, which undid the batch.`, {
        cause,
      });
    });
    if (checkpoint !== undefined) {
      const written = catalogs.currentRowCount > 0 ? await writtenCatalog(link.bare, this.statements) : undefined;
      await saveCheckpoint(link.bare, written ?? MAIN_CATALOG, checkpoint, position);
    }
    await link.bare.run('COMMIT');
  }
}

function withoutControl(sql: string): { rest: string; rollsBack: boolean } {
  const statements = MAY_CONTROL.test(sql) ? splitStatements(tokenize(sql)) : [];
  const controls = statements.filter(([first]) => CONTROL.test(first?.key ?? ''));
  let rest = sql;
  for (const tokens of controls.toReversed()) {
    const [first, last] = [tokens[0], tokens.at(-1)] as [Token, Token];
    rest = `${rest.slice(0, first.start)}SELECT 1 LIMIT 0${rest.slice(last.start + last.text.length)}`;
  }
  return { rest, rollsBack: controls.some(([first]) => first?.key === 'rollback' || first?.key === 'abort') };
}
