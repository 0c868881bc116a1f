// A test's metastore is reset in the cheapest of three ways that is sure to undo the test:
//   1. Drop the tables and views that it added, if it did nothing else but read.
//   2. Attach the catalog files anew, which discards all changes to them.
//   3. Start a new DuckDB instance, after anything that outlives the catalogs.
// Doubt always leads to the next way, which only costs time. reset.test.ts checks that all three leave the same state.
import { quoteName, type Statement, targetName, type WriteTarget } from '@datatest/core/sql';
import type { Middleware, Next, SqlCall } from './managed-connection.ts';
import { duckdbName } from './names.ts';

export class ResetPlanner implements Middleware {
  readonly seesInternalSql = true;
  needsNewInstance = false;
  private drops: Set<string> | undefined = new Set();

  /** `fixtureNames` are the last parts of the fixture tables' names, in lower case. */
  constructor(private readonly fixtureNames: ReadonlySet<string>) {}

  /** The statements that undo the test, unless it may have done more than add tables and views. */
  get undo(): string[] | undefined {
    return this.drops && [...this.drops];
  }

  around<T>({ statements, action }: SqlCall, next: Next<T>): Promise<T> {
    if (action !== 'run') this.drops = undefined;
    this.record(statements);
    return next().catch((error) => {
      // The error may be a fatal one, after which the instance refuses everything.
      this.drops = undefined;
      throw error;
    });
  }

  record(statements: readonly Statement[]): void {
    for (const { kind, tokens, targets, altersInstance } of statements) {
      this.needsNewInstance ||= altersInstance;
      const mayAdd = kind === 'query' || (kind === 'write' && targets.length > 0);
      // A foreign key changes the table that it points to.
      const hasForeignKey = kind === 'write' && tokens.some(({ key }) => key === 'references');
      if (!mayAdd || hasForeignKey || !targets.every((target) => this.isAddition(target))) this.drops = undefined;
      for (const { verb, object, parts } of targets)
        if (verb === 'create') this.drops?.add(`DROP ${object} IF EXISTS ${quoteName(...duckdbName(parts))}`);
    }
  }

  private isAddition(target: WriteTarget): boolean {
    const name = targetName(target);
    const isSimple = /^(create (table|view)|(insert|drop) table)$/.test(`${target.verb} ${target.object}`);
    return isSimple && name !== undefined && !this.fixtureNames.has(name);
  }
}
