import { quoteName } from '@datatest/core/sql';
import type { ManagedConnection, Middleware, Next, SqlCall } from '../managed-connection.ts';
import type { TestMetastore } from '../test-metastore.ts';

/**
 * Temporary macros that every connection of a test has. DuckDB looks among those first, also from views and column
 * defaults, and saves none of them. A connection gets them just before its next statement.
 */
export class SqlOverrides implements Middleware {
  readonly seesInternalSql = true;
  /** What follows each macro's name in its definition. */
  private readonly macros = new Map<string, string>();
  private readonly current = new Map<ManagedConnection, Promise<void> | 'done'>();
  private readonly touched = new Set<ManagedConnection>();
  private uninstall: (() => void) | undefined;

  constructor(private readonly metastore: TestMetastore) {}

  async define(macros: Record<string, string>): Promise<void> {
    for (const [name, definition] of Object.entries(macros)) this.macros.set(name.toLowerCase(), definition);
    this.current.clear();
    this.uninstall ??= this.metastore.use(this);
    // Installing before a statement cannot report a fault, so one is met here.
    const trial = await this.metastore.connect();
    await trial.bare.run(this.definitions()).finally(() => trial.close());
  }

  async around<T>({ statements, action, connection }: SqlCall, next: Next<T>): Promise<T> {
    if (action === 'flush') return next();
    const state = this.current.get(connection) ?? this.install(connection);
    if (state !== 'done') await state;
    let mayBeUndone = true;
    try {
      const result = await next();
      mayBeUndone = statements.some(
        ({ kind, targets }) => kind === 'rollback' || targets.some(({ object }) => /^(macro|function)$/.test(object)),
      );
      return result;
    } finally {
      if (mayBeUndone) this.current.delete(connection);
    }
  }

  resume(): void {
    this.current.clear();
  }

  /** Needed where tests share a metastore. */
  async remove(): Promise<void> {
    this.uninstall?.();
    const drops = [...this.macros.keys()].map((name) => `DROP MACRO IF EXISTS ${quoteName('temp', 'main', name)}`);
    for (const managed of this.touched) {
      if (managed.closed || !(await managed.interrupt())) continue;
      // A failed transaction refuses everything else.
      await managed.bare.run(drops.join(';')).catch(async () => {
        await managed.endTransaction('ROLLBACK');
        await managed.bare.run(drops.join(';')).catch(() => {});
      });
    }
  }

  private install(managed: ManagedConnection): Promise<void> {
    const finish = (done: boolean) => (): void => {
      if (this.current.get(managed) !== installing) return;
      if (done) this.current.set(managed, 'done');
      else this.current.delete(managed);
    };
    // It fails only in a failed transaction, where the statement itself can do nothing but end it.
    const installing: Promise<void> = managed.bare.run(this.definitions()).then(finish(true), finish(false));
    this.current.set(managed, installing);
    this.touched.add(managed);
    return installing;
  }

  private definitions(): string {
    return [...this.macros].map(([name, rest]) => `CREATE OR REPLACE TEMP MACRO ${quoteName(name)}${rest}`).join(';');
  }
}

/** Loads the code behind `mock.sqlFunction` and `mock.clock`, which most tests do not need. */
export async function loadSqlMocks(): Promise<typeof import('./sql-clock.ts') & typeof import('./sql-function.ts')> {
  return { ...(await import('./sql-clock.ts')), ...(await import('./sql-function.ts')) };
}
