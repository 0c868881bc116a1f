import { resolve } from 'node:path';
import { fileSource, type ReadOptions } from '@datatest/core/formats';
import type { SchemaInput } from '@datatest/core/schema';
import { quoteName } from '@datatest/core/sql';
import {
  appendTo,
  createFrom,
  LazyTable,
  type RowsInput,
  rowsSource,
  type Table,
  withScratch,
} from '@datatest/core/table';
import { bindParams, type Params } from '@datatest/core/values';
import { UsageError } from '@datatest/system';
import type { DuckDBConnection } from '@duckdb/node-api';
import { copyFixtureTable } from './copy-fixture-table.ts';
import type { Db } from './db.ts';
import { liveTable } from './live-table.ts';
import { locateTable } from './locate.ts';
import { quoteTable, type TableName } from './names.ts';
import { querySource, tableSource } from './sources.ts';
import type { TestMetastore } from './test-metastore.ts';

/** The `db` fixture, but for `exec`, which needs a test to report to. Its methods are bound, so they can be destructured. */
export function createDb(metastore: TestMetastore): Omit<Db, 'exec'> {
  const ensureSchema = async ({ catalog, schema }: TableName): Promise<void> => {
    if (catalog !== 'temp') await metastore.catalogs.ensure(catalog);
    if (schema !== 'main') await metastore.connection.run(`CREATE SCHEMA IF NOT EXISTS ${quoteName(catalog, schema)}`);
  };
  const store = async (
    how: 'create' | 'append',
    name: string,
    data: RowsInput | Table,
    schema?: SchemaInput,
  ): Promise<void> => {
    await (data instanceof LazyTable ? metastore.settle() : metastore.ready());
    const target = await locateTable(metastore.connection, name);
    if (how === 'append' && target.viewSql !== undefined) {
      throw new UsageError(
        `Cannot append to ${name}: it is a view. Append to a table that it reads, or replace it by a table with db.create().`,
      );
    }
    const rows = data as RowsInput | LazyTable;
    if (how === 'create' || !target.exists) await ensureSchema(target);
    await withScratch(metastore, (scratch) =>
      how === 'create' || !target.exists
        ? createFrom(scratch, quoteTable(target), rows, schema, target.viewSql ? 'VIEW' : 'TABLE')
        : appendTo(scratch, quoteTable(target), rows, name),
    );
  };
  return {
    get connection(): DuckDBConnection {
      return metastore.userConnection;
    },
    async connect() {
      const managed = await metastore.connect();
      metastore.uncommitted.follow(managed, 'a connection from db.connect()');
      return managed.user;
    },
    get dir(): string {
      return metastore.exposeDir();
    },
    table: (name: string) => liveTable(metastore, tableSource(name)),
    sql: (query: string, params?: Params) => liveTable(metastore, querySource(query, params)),
    read: (path: string, options?: ReadOptions) =>
      new LazyTable(metastore, fileSource(resolve(metastore.baseDir, path), options)),
    rows: (rows: RowsInput, schema?: SchemaInput) => new LazyTable(metastore, rowsSource(rows, schema)),
    async run(sql, params) {
      const bound = bindParams(params);
      await metastore.ready();
      await metastore.userConnection.run(sql, bound?.values, bound?.types);
    },
    async runFile(path, params) {
      if (typeof path !== 'string') throw new UsageError(`runFile() takes a file's path as text, not ${typeof path}.`);
      const { runSqlFile } = await import('./run-file.ts');
      await metastore.ready();
      await runSqlFile(metastore.userConnection, resolve(metastore.baseDir, path), params, metastore.observer);
    },
    create: (name, data, schema) => store('create', name, data, schema),
    append: (name, data) => store('append', name, data),
    async load(folder) {
      await metastore.ready();
      const set = await metastore.parseFixtureTables([folder].flat().map((path) => resolve(metastore.baseDir, path)));
      for (const table of set.tables) {
        await metastore.catalogs.attachTemplate(set, table);
        await ensureSchema(table.name);
        await copyFixtureTable(metastore.connection, set, table);
      }
      metastore.fixtureTableSets.push(set);
    },
    async reset() {
      await metastore.settle();
      await metastore.reset();
    },
  };
}
