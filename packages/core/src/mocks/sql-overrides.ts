import type { MetastoreListener } from '../metastore/listener.ts';
import type { ManagedConnection } from '../metastore/managed-connection.ts';
import type { TestMetastore } from '../metastore/test-metastore.ts';
import { quoteName } from '../sql/quote.ts';

const MAY_UNDO_MACROS = /\b(rollback|abort|(temp|temporary|drop)\s+(macro|function))\b/i;

/**
 * Temporary macros that every connection of a test has. DuckDB looks among those first, also from views and column
 * defaults, and saves none of them. A connection gets them just before its next statement.
 */
export class SqlOverrides implements MetastoreListener {
  /** What follows each macro's name in its definition. */
  private readonly macros = new Map<string, string>();
  private readonly current = new Map<ManagedConnection, Promise<void> | 'done'>();
  private readonly touched = new Set<ManagedConnection>();

  constructor(private readonly metastore: TestMetastore) {}

  async define(macros: Record<string, string>): Promise<void> {
    for (const [name, definition] of Object.entries(macros)) this.macros.set(name.toLowerCase(), definition);
    this.current.clear();
    this.metastore.listeners.add(this);
    // Installing before a statement cannot report a fault, so one is met here.
    const trial = await this.metastore.link();
    await trial.bare.run(this.definitions()).finally(() => trial.close());
  }

  beforeStatement(_sql: string, link: ManagedConnection): Promise<void> | undefined {
    const state = this.current.get(link) ?? this.install(link);
    return state === 'done' ? undefined : state;
  }

  afterStatement(sql: string, link: ManagedConnection, succeeded: boolean): void {
    if (!succeeded || MAY_UNDO_MACROS.test(sql)) this.current.delete(link);
  }

  resume(): void {
    this.current.clear();
  }

  /** Needed where tests share a metastore. */
  async remove(): Promise<void> {
    if (!this.metastore.listeners.delete(this)) return;
    const drops = [...this.macros.keys()].map((name) => `DROP MACRO IF EXISTS ${quoteName('temp', 'main', name)}`);
    for (const link of this.touched) {
      if (link.closed || !(await link.interrupt())) continue;
      // A failed transaction refuses everything else.
      await link.bare.run(drops.join(';')).catch(async () => {
        await link.endTransaction('ROLLBACK');
        await link.bare.run(drops.join(';')).catch(() => {});
      });
    }
  }

  private install(link: ManagedConnection): Promise<void> {
    const finish = (done: boolean) => (): void => {
      if (this.current.get(link) !== installing) return;
      if (done) this.current.set(link, 'done');
      else this.current.delete(link);
    };
    // It fails only in a failed transaction, where the statement itself can do nothing but end it.
    const installing: Promise<void> = link.bare.run(this.definitions()).then(finish(true), finish(false));
    this.current.set(link, installing);
    this.touched.add(link);
    return installing;
  }

  private definitions(): string {
    return [...this.macros].map(([name, rest]) => `CREATE OR REPLACE TEMP MACRO ${quoteName(name)}${rest}`).join(';');
  }
}
