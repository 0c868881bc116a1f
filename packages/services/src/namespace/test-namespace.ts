import {
  convertRows,
  LazyTable,
  type RowsInput,
  rowsSource,
  type Session,
  type Table,
  type TableSource,
} from '@datatest/core/table';
import { callSite, errorAt, type RunningTest } from '@datatest/runner';
import { UsageError } from '@datatest/system';
import { withErrorContext } from '../error-context.ts';
import { cachedByFiles } from '../file-cache.ts';
import { type CheckedScript, checkText } from '../scripts/load.ts';
import type { Service } from '../service.ts';
import type { Namespace, NamespaceTools, Store, StoreRows } from '../store.ts';
import type { FixtureFile } from './fixture-files.ts';
import { storeSource } from './store-source.ts';
import { type RowConverter, TestTables } from './test-tables.ts';
import { WriteLog } from './write-log.ts';

export interface NamespaceContext {
  store: Store;
  test: RunningTest;
  session: Session;
}

/** What adapters may use for members of their own. */
export function toolsFor(
  { store, session }: NamespaceContext,
  watchWrites?: TableSource['writtenSinceMade'],
): NamespaceTools {
  return {
    table(call, read) {
      const label = `${store.name}.${call}`;
      const source = storeSource(label, () => withErrorContext(label, read));
      return new LazyTable(session, { ...source, writtenSinceMade: watchWrites });
    },
    settle: () => session.settle(),
  };
}

/** A test's namespace on any store: all that does not depend on the kind of server. */
export class TestNamespace {
  private readonly tables: TestTables;
  private readonly writes = new WriteLog();

  constructor(
    private readonly name: string,
    private readonly namespace: Namespace,
    private readonly context: NamespaceContext,
  ) {
    this.tables = new TestTables(namespace, context.session.redact);
  }

  /** The fixture's value. */
  service(): Service {
    const { store, test } = this.context;
    const { url, env, members } = this.namespace;
    const tools = (nameOrQuery: string): NamespaceTools => toolsFor(this.context, this.writes.watch(nameOrQuery));
    const awaited = (call: string, work: Promise<void>): Promise<void> => {
      // A driver's stack has no frame in the test file, so the error gets the call's location.
      const site = callSite();
      const located = work.catch((error: unknown) => {
        throw error instanceof UsageError ? errorAt(site, error.message) : error;
      });
      return test.mustBeAwaited(located, () => errorAt(site, `${store.name}.${call}() was not awaited.`));
    };
    return {
      url,
      env: { [`${store.name.toUpperCase()}_URL`]: url, ...env },
      table: (name) => tools(name).table(`table(${JSON.stringify(tableName(name))})`, () => this.tables.read(name)),
      sql: (query) => tools(query).table(`sql(${JSON.stringify(query)})`, () => this.query(query)),
      append: (name, rows) => awaited('append', this.append(tableName(name), rows)),
      run: (text) => awaited('run', this.runText(text)),
      ...members,
    };
  }

  async runScripts(scripts: readonly CheckedScript[], option: 'setup' | 'teardown'): Promise<void> {
    for (const script of scripts) {
      try {
        await this.context.test.step({ title: script.label, category: 'fixture' }, () => this.run(script));
        if (option === 'setup' && (await this.namespace.inTransaction?.())) {
          throw new UsageError(`${script.label} ends inside a transaction, whose writes would be lost. Add a COMMIT.`);
        }
      } finally {
        await this.namespace.endScript?.();
      }
    }
  }

  async load(files: readonly FixtureFile[]): Promise<void> {
    const { session, test } = this.context;
    const names = files.map(({ table }) => table);
    const order = (names.length > 1 && (await this.namespace.loadOrder?.(names))) || names;
    for (const { table, label, source, paths } of files.toSorted(
      (a, b) => order.indexOf(a.table) - order.indexOf(b.table),
    )) {
      const read: RowConverter = (target) =>
        cachedByFiles(paths, [target, session.timeZone], () => convertRows(target, source, session));
      await test.step({ title: label, category: 'fixture' }, () => this.tables.write(table, label, read));
    }
  }

  private async append(table: string, rows: RowsInput | Table): Promise<void> {
    const { session, store, test } = this.context;
    const label = `${store.name}.append(${JSON.stringify(table)})`;
    await test.step({ title: label, category: 'fixture' }, async () => {
      if (rows instanceof LazyTable) await session.settle();
      const source = rows instanceof LazyTable ? rows.source : rowsSource(rows as RowsInput);
      await this.tables.write(table, label, (target) => convertRows(target, source, session));
      this.writes.add(table);
    });
  }

  private async query(text: string): Promise<StoreRows> {
    const { store } = this.context;
    const [statement, another] = (await checkText(store, text, 'sql()', this.name)).statements;
    if (!statement || another) throw new UsageError('sql() takes one query.');
    return this.tables.query(statement);
  }

  private async runText(text: string): Promise<void> {
    const { store, test } = this.context;
    const script = await checkText(store, text, `${store.name}.run()`, this.name);
    await test.step({ title: script.label, category: 'sql', sql: text }, () => this.run(script));
  }

  private async run({ label, statements }: CheckedScript): Promise<void> {
    const { namespace, context } = this;
    if (!namespace.run) {
      throw new UsageError(`${label}: ${context.store.name} runs no statements. Use "tables" or append().`);
    }
    for (const statement of statements) {
      await withErrorContext(`${label}:${statement.line}`, async () => namespace.run?.(statement));
      this.writes.addStatement(statement);
    }
  }
}

function tableName(name: unknown): string {
  if (typeof name === 'string' && name !== '') return name;
  throw new UsageError(`A table's name is text, such as 'orders'.`);
}
