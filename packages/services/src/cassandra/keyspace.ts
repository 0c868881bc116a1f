import { parseTypeName } from '@datatest/core/schema';
import { quoteName } from '@datatest/core/sql';
import { jsonText } from '@datatest/core/values';
import { UsageError } from '@datatest/system';
import type { Client } from 'cassandra-driver';
import { noSuchTable } from '../namespace/missing-table.ts';
import type { CassandraMembers } from '../service.ts';
import type { Column, Namespace, Statement, StoreTable } from '../store.ts';
import { batches, inParallel } from '../values/batches.ts';
import { refuseRounding } from '../values/numbers.ts';
import { type BoundStatement, counterUpdates, inserts, ROW_KEY } from './inserts.ts';
import { type CqlRows, selectAll } from './pages.ts';
import { columnToWrite, tableOf } from './reading.ts';
import { CqlTypes, keyColumnOf } from './writing.ts';

/** In characters. By default a server refuses a batch of 50 KiB, and a character can be three bytes. */
const BATCH_SIZE = 12_000;

export class CassandraKeyspace implements Namespace<CassandraMembers> {
  private readonly types = new CqlTypes();

  constructor(
    readonly url: string,
    readonly env: Record<string, string>,
    readonly members: CassandraMembers,
    private readonly client: Client,
  ) {}

  async read(table: string): Promise<StoreTable> {
    const { columns, rows } = await selectAll(
      this.client,
      `SELECT * FROM ${this.qualified(await this.existing(table))}`,
    );
    return tableOf(
      columns.filter(({ name }) => name !== ROW_KEY),
      rows,
    );
  }

  async query({ text }: Statement): Promise<StoreTable> {
    const { columns, rows } = await selectAll(this.client, text);
    if (columns.length === 0) throw new UsageError('This statement gives no rows. Use run() for it.');
    return tableOf(columns, rows);
  }

  async columns(table: string): Promise<Column[] | undefined> {
    const name = findTable(await this.schemaColumns(), table);
    if (name === undefined) return undefined;
    const { columns } = await this.firstRow(name);
    return columns.filter((column) => column.name !== ROW_KEY).map(columnToWrite);
  }

  async createTable(table: string, data: StoreTable): Promise<void> {
    if (!/^\w+$/.test(table)) throw new UsageError('The name of a Cassandra table has only letters, digits and "_".');
    const definitions = data.columns.map(({ name, type }, index) => {
      const values = data.rows.map((row) => row[index] ?? null);
      return `${quoteName(name)} ${this.types.of(parseTypeName(type), values)}`;
    });
    for (const statement of this.types.pendingDefinitions.splice(0)) await this.client.execute(statement);
    const key = keyColumnOf(data);
    definitions.push(key === undefined ? `${ROW_KEY} uuid PRIMARY KEY` : `PRIMARY KEY (${quoteName(key)})`);
    await this.client.execute(`CREATE TABLE ${this.qualified(table)} (${definitions.join(', ')})`);
  }

  async write(table: string, data: StoreTable): Promise<void> {
    refuseRounding(data, (serverType) => (/^(\w+<)*timestamp>*$/.test(serverType) ? 3 : undefined));
    const name = await this.existing(table);
    const schemaColumns = (await this.schemaColumns()).filter((column) => column.table === name);
    const keys = schemaColumns.filter(({ isKey }) => isKey).map(({ column }) => column);
    refuseRepeatedKeys(data, keys);
    const destination = { table: this.qualified(name), keys };
    const counter = schemaColumns.some(({ type }) => type === 'counter');
    const statements = counter
      ? counterUpdates(destination, data)
      : inserts(destination, data, !keys.includes(ROW_KEY) && (await this.firstRow(name)).rows.length > 0);
    // A row weighs more on the server than its JSON does.
    const weigh = ({ params }: BoundStatement): number => params.join().length + 30 * (data.columns.length + 2);
    await inParallel(batches(statements, BATCH_SIZE, weigh), 8, (batch) =>
      this.client.batch(batch, { prepare: true, logged: false, counter }),
    );
  }

  async run({ text }: Statement): Promise<void> {
    await this.client.execute(text);
  }

  private qualified(table: string): string {
    return quoteName(this.members.keyspace, table);
  }

  private firstRow(table: string): Promise<CqlRows> {
    return selectAll(this.client, `SELECT * FROM ${this.qualified(table)} LIMIT 1`);
  }

  private async schemaColumns(): Promise<{ table: string; column: string; type: string; isKey: boolean }[]> {
    const cql = `SELECT table_name, column_name, kind, type FROM system_schema.columns WHERE keyspace_name = '${this.members.keyspace}'`;
    const { rows } = await selectAll(this.client, cql);
    return rows.map((row) => ({
      table: String(row.table_name),
      column: String(row.column_name),
      type: String(row.type),
      isKey: row.kind === 'partition_key' || row.kind === 'clustering',
    }));
  }

  private async existing(table: string): Promise<string> {
    const schemaColumns = await this.schemaColumns();
    const name = findTable(schemaColumns, table);
    if (name === undefined)
      throw noSuchTable('table', table, [...new Set(schemaColumns.map((column) => column.table))]);
    return name;
  }
}

/** By its name as it is, or in the lower case that an unquoted name has. */
function findTable(schemaColumns: { table: string }[], name: string): string | undefined {
  return [name, name.toLowerCase()].find((wanted) => schemaColumns.some(({ table }) => table === wanted));
}

/** Cassandra would keep one of the rows, and say nothing. */
function refuseRepeatedKeys({ columns, rows }: StoreTable, keys: string[]): void {
  const places = keys.map((key) => columns.findIndex(({ name }) => name === key));
  if (places.includes(-1)) return;
  const seen = new Map<string, number>();
  for (const [index, row] of rows.entries()) {
    const key = jsonText(places.map((place) => row[place]));
    const first = seen.get(key);
    if (first) throw new UsageError(`Rows ${first} and ${index + 1} have the same primary key (${keys.join(', ')}).`);
    seen.set(key, index + 1);
  }
}
