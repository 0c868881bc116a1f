import {
  type DuckDBAppender,
  DuckDBConnection,
  type DuckDBExtractedStatements,
  type DuckDBPreparedStatement,
  type DuckDBResult,
} from '@duckdb/node-api';
import { quoteName } from '../sql/quote.ts';
import { isTextMisused } from '../table/null-columns.ts';
import { AWAIT_HINT, withoutOwnSql } from './explain.ts';
import type { MetastoreListener } from './listener.ts';
import type { ManagedConnection } from './managed-connection.ts';
import { mapNames } from './map-names.ts';
import { duckdbSchema, MAIN_CATALOG } from './names.ts';
import { explainNullColumns } from './null-columns.ts';
import { mayAlterInstance } from './side-effects.ts';

type Bindings = Parameters<DuckDBConnection['run']> extends [string, ...infer Rest] ? Rest : never;

/** Which of a link's connections this is. */
type Face = 'user' | 'internal' | 'bare';

const NOT_AWAITED = `This statement was still running when its test ended, and was stopped. ${AWAIT_HINT}`;

/** A `DuckDBConnection` that takes Unity Catalog names. All its other ways to run SQL end in these methods. */
export class MappingConnection extends DuckDBConnection {
  readonly #link: ManagedConnection;
  readonly #face: Face;
  #insideRun = false;

  constructor(raw: DuckDBConnection, link: ManagedConnection, face: Face) {
    super((raw as unknown as { connection: ConstructorParameters<typeof DuckDBConnection>[0] }).connection);
    this.#link = link;
    this.#face = face;
  }

  override run(sql: string, ...bindings: Bindings): ReturnType<DuckDBConnection['run']> {
    return this.#track(sql, () => {
      // With parameters the base class calls extractStatements, and keeps the handle to itself.
      this.#insideRun = true;
      try {
        return super.run(this.#admit(sql), ...bindings);
      } finally {
        this.#insideRun = false;
      }
    });
  }

  override stream(sql: string, ...bindings: Bindings): Promise<DuckDBResult> {
    return this.#track(sql, () => super.stream(sql, ...bindings));
  }

  override async extractStatements(sql: string): Promise<DuckDBExtractedStatements> {
    if (this.#insideRun) return super.extractStatements(sql);
    this.#giveHandle(sql);
    await this.#announce(sql);
    return super.extractStatements(this.#admit(sql));
  }

  override async prepare(sql: string): Promise<DuckDBPreparedStatement> {
    this.#giveHandle(sql);
    const prepared = await this.#track(sql, () => super.prepare(this.#admit(sql)), 'prepares');
    const [run, stream] = [prepared.run.bind(prepared), prepared.stream.bind(prepared)];
    prepared.run = () => this.#track(sql, run);
    prepared.stream = () => this.#track(sql, stream);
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
    const duckdbCatalog = catalog?.toLowerCase() === 'main' ? MAIN_CATALOG : catalog;
    const create = (): Promise<DuckDBAppender> =>
      super.createAppender(table, schema && duckdbSchema(schema), duckdbCatalog);
    const parts = catalog ? [catalog, schema ?? 'main', table] : schema ? [schema, table] : [table];
    const sql = `INSERT INTO ${quoteName(...parts)} -- by an appender`;
    this.#link.gaveAppender = true;
    const appender = await this.#track(sql, create, 'prepares');
    for (const listener of this.#listeners) listener.gaveHandle?.(sql, this.#link);
    // Left open, it would write its rows whenever it is collected: perhaps during the next test.
    const { appenders } = this.#link;
    const [flush, close] = [appender.flushSync.bind(appender), appender.closeSync.bind(appender)];
    appenders.add(appender);
    appender.flushSync = () => {
      flush();
      this.#report(sql, true);
    };
    appender.closeSync = () => {
      close();
      appenders.delete(appender);
      this.#report(sql, true);
    };
    return appender;
  }

  override registerScalarFunction(...args: Parameters<DuckDBConnection['registerScalarFunction']>): void {
    this.#link.owner.alteredInstance();
    super.registerScalarFunction(...args);
  }

  override registerTableFunction(...args: Parameters<DuckDBConnection['registerTableFunction']>): void {
    this.#link.owner.alteredInstance();
    super.registerTableFunction(...args);
  }

  override disconnectSync(): void {
    this.#link.close();
  }

  get #listeners(): MetastoreListener[] {
    return this.#face === 'bare' ? [] : [...(this.#link.owner.listeners ?? [])];
  }

  #giveHandle(sql: string): void {
    this.#link.gaveHandles = true;
    for (const listener of this.#listeners) listener.gaveHandle?.(sql, this.#link);
  }

  /** Gives a promise only if a listener needs the statement to wait. */
  #announce(sql: string): Promise<unknown> | undefined {
    const waits = this.#listeners.flatMap((listener) => listener.beforeStatement?.(sql, this.#link) ?? []);
    return waits.length > 0 ? Promise.all(waits) : undefined;
  }

  #report(sql: string, succeeded: boolean): void {
    for (const listener of this.#listeners) listener.afterStatement?.(sql, this.#link, succeeded);
  }

  #admit(sql: string): string {
    if (mayAlterInstance(sql)) this.#link.owner.alteredInstance();
    const rewrite = this.#face === 'bare' ? undefined : this.#link.rewrite;
    const mapped = mapNames(rewrite ? rewrite(sql) : sql);
    this.#link.owner.saw(sql, mapped);
    return mapped;
  }

  async #explain(message: string, sql: string): Promise<string> {
    const { owner, bare } = this.#link;
    const explained = owner.explain(this.#face === 'user' ? message : withoutOwnSql(message));
    if (this.#face === 'bare' || !isTextMisused(message)) return explained;
    const hint = await explainNullColumns(bare, sql);
    return hint ? explained.trimEnd() + hint : explained;
  }

  #track<T>(sql: string, run: () => Promise<T>, action: 'runs' | 'prepares' = 'runs'): Promise<T> {
    const link = this.#link;
    // The engine's errors come from another thread, with no trace of who asked.
    const caller = new Error();
    const tracked = async (): Promise<T> => {
      const query = { sql };
      link.running.add(query);
      let succeeded = false;
      try {
        const wait = this.#announce(sql);
        if (wait) await wait;
        if (link.ending) throw new Error(`This connection belongs to a test that has ended. ${AWAIT_HINT}`);
        const result = await run();
        succeeded = true;
        return result;
      } catch (error) {
        if (error instanceof Error) {
          error.message =
            link.cutShort.has(query) && /interrupt/i.test(error.message)
              ? NOT_AWAITED
              : await this.#explain(error.message, sql);
          error.stack = `${error.name}: ${error.message}${caller.stack?.slice('Error'.length)}`;
        }
        throw error;
      } finally {
        link.running.delete(query);
        if (action === 'runs' || !succeeded) this.#report(sql, succeeded);
      }
    };
    return action === 'runs' && this.#face === 'user' ? link.owner.watch(sql, tracked) : tracked();
  }
}
