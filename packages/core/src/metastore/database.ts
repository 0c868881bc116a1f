import { resolve } from 'node:path';
import type { DuckDBConnection } from '@duckdb/node-api';
import { UsageError } from '../errors/usage-error.ts';
import { fileSource, type ReadOptions } from '../fixtures/file-source.ts';
import type { SchemaInput } from '../schema/struct-type.ts';
import { quoteName } from '../sql/quote.ts';
import { LazyTable } from '../table/lazy-table.ts';
import { rowsSource } from '../table/rows-source.ts';
import { withScratch } from '../table/scratch.ts';
import type { Params, RowsInput, Table } from '../table/types.ts';
import { bindParams } from '../values/params.ts';
import { copyFixture } from './copy-fixture.ts';
import type { Db } from './db.ts';
import type { Lease } from './lease.ts';
import { liveTable } from './live-table.ts';
import { locateTable } from './locate.ts';
import { quoteTable, type TableName } from './names.ts';
import { querySource, tableSource } from './sources.ts';

/** The `db` fixture, but for `exec`, which needs a test to report to. Its methods are bound, so they can be destructured. */
export function createDb(lease: Lease): Omit<Db, 'exec'> {
  const ensureSchema = async ({ catalog, schema }: TableName): Promise<void> => {
    if (catalog !== 'temp') await lease.catalogs.ensure(catalog);
    if (schema !== 'main') await lease.connection.run(`CREATE SCHEMA IF NOT EXISTS ${quoteName(catalog, schema)}`);
  };
  const store = async (
    how: 'create' | 'append',
    name: string,
    data: RowsInput | Table,
    schema?: SchemaInput,
  ): Promise<void> => {
    const { appendTo, createFrom } = await import('../table/store.ts');
    await (data instanceof LazyTable ? lease.settle() : lease.ready());
    const target = await locateTable(lease.connection, name);
    if (how === 'append' && target.viewSql !== undefined) {
      throw new UsageError(
        `Cannot append to ${name}: it is a view. Append to a table that it reads, or replace it by a table with db.create().`,
      );
    }
    const rows = data as RowsInput | LazyTable;
    if (how === 'create' || !target.exists) await ensureSchema(target);
    await withScratch(lease, (scratch) =>
      how === 'create' || !target.exists
        ? createFrom(scratch, quoteTable(target), rows, schema)
        : appendTo(scratch, quoteTable(target), rows, name),
    );
  };
  return {
    get connection(): DuckDBConnection {
      return lease.userConnection;
    },
    async connect() {
      const link = await lease.link();
      lease.uncommitted.follow(link, 'a connection from db.connect()');
      return link.user;
    },
    get dir(): string {
      return lease.exposeDir();
    },
    table: (name: string) => liveTable(lease, tableSource(name)),
    sql: (query: string, params?: Params) => liveTable(lease, querySource(query, params)),
    read: (path: string, options?: ReadOptions) =>
      new LazyTable(lease, fileSource(resolve(lease.baseDir, path), options)),
    rows: (rows: RowsInput, schema?: SchemaInput) => new LazyTable(lease, rowsSource(rows, schema)),
    async run(sql, params) {
      const bound = bindParams(params);
      await lease.ready();
      await lease.userConnection.run(sql, bound?.values, bound?.types);
    },
    async runFile(path, params) {
      if (typeof path !== 'string') throw new UsageError(`runFile() takes a file's path as text, not ${typeof path}.`);
      const { runSqlFile } = await import('../sql/run-file.ts');
      await lease.ready();
      await runSqlFile(lease.userConnection, resolve(lease.baseDir, path), params, lease.observer);
    },
    create: (name, data, schema) => store('create', name, data, schema),
    append: (name, data) => store('append', name, data),
    async load(folder) {
      await lease.ready();
      const set = await lease.parseFixtures([folder].flat().map((path) => resolve(lease.baseDir, path)));
      for (const table of set.tables) {
        await lease.catalogs.attachTemplate(set, table);
        await ensureSchema(table.name);
        await copyFixture(lease.connection, set, table);
      }
      lease.fixtureSets.push(set);
    },
    async reset() {
      await lease.settle();
      await lease.reset();
    },
  };
}
