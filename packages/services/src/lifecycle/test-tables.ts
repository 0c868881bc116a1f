import { UsageError } from '@datatest/core/errors/usage-error';
import type { TargetTable } from '@datatest/core/table/convert-rows';
import type { Column, Namespace, Statement, StoreRows, StoreTable } from '../store.ts';
import { blaming } from './blaming.ts';
import { withOriginalTypes } from './store-source.ts';

/** Gives rows as the types of the table that they go into. */
export type RowsFor = (target: TargetTable) => Promise<StoreTable>;

type Queue = <T>(work: () => Promise<T>) => Promise<T>;

function newQueue(): Queue {
  let last: Promise<unknown> = Promise.resolve();
  return (work) => {
    const result = last.then(work);
    last = result.catch(() => {});
    return result;
  };
}

/** Reads and writes a namespace's tables. */
export class TestTables {
  /** For each table that datatest made, its columns' own types beside the server's. */
  private readonly made = new Map<string, Column[]>();
  /** An adapter gets one call at a time, so its transactions cannot mix on its one connection. */
  private readonly onServer = newQueue();
  /** A whole write at a time, so that two do not both make the table. Its rows may come from the same server. */
  private readonly writing = newQueue();

  constructor(
    private readonly namespace: Namespace,
    private readonly redact: readonly string[],
  ) {}

  async read(table: string): Promise<StoreRows> {
    const data = await this.onServer(() => this.namespace.read(table));
    return Array.isArray(data) ? data : withOriginalTypes(data, this.made.get(table) ?? []);
  }

  query(statement: Statement): Promise<StoreRows> {
    return this.onServer(async () => {
      if (this.namespace.query) return this.namespace.query(statement);
      throw new UsageError('This store has no query language. Use table(name).where(…).');
    });
  }

  /** `label` says in errors where the rows are from. */
  write(table: string, label: string, rowsFor: RowsFor): Promise<void> {
    const { namespace } = this;
    return this.writing(async () => {
      const existing = await blaming(label, () => this.onServer(async () => namespace.columns?.(table)));
      const columns = existing?.map((column) => this.asMade(table, column));
      const data = await rowsFor({ columns, schemaless: namespace.schemaless });
      const send = (): Promise<void> => this.onServer(() => this.send(table, data, existing !== undefined));
      await blaming(label, () => send().catch((error: unknown) => this.refuse(error, data)));
    });
  }

  private async send(table: string, { columns, rows }: StoreTable, exists: boolean): Promise<void> {
    const needsColumns = rows.length > 0 || (!exists && this.namespace.createTable && !this.namespace.schemaless);
    if (columns.length === 0 && needsColumns)
      throw new UsageError('There are no columns. An empty table needs a schema.');
    const typed = exists ? columns : await this.create(table, { columns, rows });
    await this.namespace.write(table, { columns: typed, rows });
  }

  /** Gives the columns with the types that the server chose. */
  private async create(table: string, data: StoreTable): Promise<Column[]> {
    await this.namespace.createTable?.(table, data);
    if (this.namespace.schemaless) return data.columns;
    const stored = await this.namespace.columns?.(table);
    const serverTypes = new Map(stored?.map(({ name, serverType }) => [name, serverType]));
    const columns = data.columns.map((column) => ({ ...column, serverType: serverTypes.get(column.name) }));
    const known = columns.filter(({ serverType }) => serverType !== undefined);
    this.made.set(table, known);
    return columns;
  }

  /** Further rows for a table that datatest made are read as the first ones were. */
  private asMade(table: string, column: Column): Column {
    const isSame = ({ name, serverType }: Column): boolean => name === column.name && serverType === column.serverType;
    const made = this.made.get(table)?.find(isSame);
    return made && made.type !== 'VARCHAR' ? { ...column, type: made.type, lenient: false } : column;
  }

  /** A server's reason may quote any value of the row. */
  private refuse(error: unknown, { columns }: StoreTable): never {
    const names = columns.map(({ name }) => name.toLowerCase());
    const hidden = this.redact.find((name) => names.includes(name.toLowerCase()));
    if (hidden === undefined) throw error;
    throw new UsageError(`The rows were rejected. The reason is not shown, as the column "${hidden}" is redacted.`);
  }
}
