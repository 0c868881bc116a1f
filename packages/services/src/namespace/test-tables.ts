import type { TargetTable } from '@datatest/core/table';
import { UsageError } from '@datatest/system';
import { withErrorContext } from '../error-context.ts';
import type { Column, Namespace, Statement, StoreRows, StoreTable } from '../store.ts';
import { withOriginalTypes } from './store-source.ts';

/** Gives rows as the types of the table that they go into. */
export type RowConverter = (target: TargetTable) => Promise<StoreTable>;

function newQueue(): <T>(work: () => Promise<T>) => Promise<T> {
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
  private readonly createdTables = new Map<string, Column[]>();
  /** An adapter gets one call at a time, so its transactions cannot mix on its one connection. */
  private readonly serverQueue = newQueue();
  /** Keeps two writes from both creating a table. It is a second queue because a write may read from the same server. */
  private readonly writeQueue = newQueue();

  constructor(
    private readonly namespace: Namespace,
    private readonly redact: readonly string[],
  ) {}

  async read(table: string): Promise<StoreRows> {
    const data = await this.serverQueue(() => this.namespace.read(table));
    return Array.isArray(data) ? data : withOriginalTypes(data, this.createdTables.get(table) ?? []);
  }

  query(statement: Statement): Promise<StoreRows> {
    return this.serverQueue(async () => {
      if (this.namespace.query) return this.namespace.query(statement);
      throw new UsageError('This store has no query language. Use table(name).where(…).');
    });
  }

  /** `label` says in errors where the rows are from. */
  write(table: string, label: string, convertRows: RowConverter): Promise<void> {
    const { namespace } = this;
    return this.writeQueue(async () => {
      const existing = await withErrorContext(label, () => this.serverQueue(async () => namespace.columns?.(table)));
      const columns = existing?.map((column) => this.withCreatedType(table, column));
      const data = await convertRows({ columns, schemaless: namespace.schemaless });
      const send = (): Promise<void> => this.serverQueue(() => this.send(table, data, existing !== undefined));
      await withErrorContext(label, () => send().catch((error: unknown) => this.rethrowRedacted(error, data)));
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
    this.createdTables.set(table, known);
    return columns;
  }

  /** Further rows for a table that datatest made are read as the first ones were. */
  private withCreatedType(table: string, column: Column): Column {
    const isSame = ({ name, serverType }: Column): boolean => name === column.name && serverType === column.serverType;
    const created = this.createdTables.get(table)?.find(isSame);
    return created && created.type !== 'VARCHAR' ? { ...column, type: created.type, lenient: false } : column;
  }

  /** Hides the server's message if a column is redacted, since the message may quote any value of the row. */
  private rethrowRedacted(error: unknown, { columns }: StoreTable): never {
    const names = columns.map(({ name }) => name.toLowerCase());
    const hidden = this.redact.find((name) => names.includes(name.toLowerCase()));
    if (hidden === undefined) throw error;
    throw new UsageError(`The rows were rejected. The reason is not shown, as the column "${hidden}" is redacted.`);
  }
}
