import { quoteName } from '@datatest/core/sql';
import {
  type DuckDBAppender,
  DuckDBConnection,
  type DuckDBExtractedStatements,
  type DuckDBPreparedStatement,
  type DuckDBResult,
} from '@duckdb/node-api';
import { mapNames } from './map-names.ts';
import { duckdbSchema, MAIN_CATALOG } from './names.ts';

/**
 * - `run`: the SQL has finished when the call has.
 * - `stream`: it starts, and goes on while its result is read.
 * - `prepare`: the caller gets a handle, through which it may run unseen at any time.
 * - `flush`: an appender has written its rows already. The SQL only names its table.
 */
export type SqlAction = 'run' | 'stream' | 'prepare' | 'flush';

/** What a connection hands its calls to. */
export interface CallHandler {
  /** `run` gets the SQL that DuckDB is to see. */
  execute<T>(sql: string, action: SqlAction, run: (sql: string) => Promise<T>): Promise<T>;
  /** Appenders that are open. One left so would write its rows when it is collected, perhaps during the next test. */
  readonly appenders: Set<DuckDBAppender>;
  onRegisterFunction(): void;
  close(): void;
}

type Bindings = Parameters<DuckDBConnection['run']> extends [string, ...infer Rest] ? Rest : never;

/** A `DuckDBConnection` whose SQL goes through a handler. The base class's other ways to run SQL end in these methods. */
export class MappingConnection extends DuckDBConnection {
  readonly #handler: CallHandler;
  #isHandled = false;

  constructor(raw: DuckDBConnection, handler: CallHandler) {
    super((raw as unknown as { connection: ConstructorParameters<typeof DuckDBConnection>[0] }).connection);
    this.#handler = handler;
  }

  override run(sql: string, ...bindings: Bindings): ReturnType<DuckDBConnection['run']> {
    return this.#handler.execute(sql, 'run', (mapped) => this.#handled(() => super.run(mapped, ...bindings)));
  }

  override stream(sql: string, ...bindings: Bindings): Promise<DuckDBResult> {
    return this.#handler.execute(sql, 'stream', (mapped) => this.#handled(() => super.stream(mapped, ...bindings)));
  }

  override extractStatements(sql: string): Promise<DuckDBExtractedStatements> {
    if (this.#isHandled) return super.extractStatements(sql);
    return this.#handler.execute(sql, 'prepare', (mapped) => super.extractStatements(mapped));
  }

  override async prepare(sql: string): Promise<DuckDBPreparedStatement> {
    const prepared = await this.#handler.execute(sql, 'prepare', (mapped) => super.prepare(mapped));
    const [run, stream] = [prepared.run.bind(prepared), prepared.stream.bind(prepared)];
    prepared.run = () => this.#handler.execute(sql, 'run', run);
    prepared.stream = () => this.#handler.execute(sql, 'stream', stream);
    return prepared;
  }

  override getTableNames(query: string, qualified: boolean): readonly string[] {
    return super.getTableNames(mapNames(query), qualified);
  }

  override async createAppender(
    table: string,
    schema?: string | null,
    catalog?: string | null,
  ): Promise<DuckDBAppender> {
    const handler = this.#handler;
    const parts = catalog ? [catalog, schema ?? 'main', table] : schema ? [schema, table] : [table];
    const sql = `INSERT INTO ${quoteName(...parts)} -- by an appender`;
    const duckdbCatalog = catalog?.toLowerCase() === 'main' ? MAIN_CATALOG : catalog;
    const appender = await handler.execute(sql, 'prepare', () =>
      super.createAppender(table, schema && duckdbSchema(schema), duckdbCatalog),
    );
    handler.appenders.add(appender);
    for (const method of ['flushSync', 'closeSync'] as const) {
      const flush = appender[method].bind(appender);
      appender[method] = () => {
        flush();
        if (method === 'closeSync') handler.appenders.delete(appender);
        void handler.execute(sql, 'flush', async () => {});
      };
    }
    return appender;
  }

  override registerScalarFunction(...args: Parameters<DuckDBConnection['registerScalarFunction']>): void {
    this.#handler.onRegisterFunction();
    super.registerScalarFunction(...args);
  }

  override registerTableFunction(...args: Parameters<DuckDBConnection['registerTableFunction']>): void {
    this.#handler.onRegisterFunction();
    super.registerTableFunction(...args);
  }

  override disconnectSync(): void {
    this.#handler.close();
  }

  /** The base class calls `extractStatements` before its first `await`, and that is no second call of the user's. */
  #handled<T>(call: () => T): T {
    this.#isHandled = true;
    try {
      return call();
    } finally {
      this.#isHandled = false;
    }
  }
}
