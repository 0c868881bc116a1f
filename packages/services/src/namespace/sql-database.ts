/** What a test's database needs from the worker's administrative connection. */
interface ServerAccess {
  terminateConnections(database: string): Promise<void>;
  hasUncommittedWrites(database: string): Promise<boolean>;
}

/** The part of a namespace that MySQL and PostgreSQL share: a database with two connections that open on first use. */
export class SqlDatabase<Connection extends { end(): Promise<void> }, Access> {
  /** Reads and writes use settings of datatest's choosing, which scripts must neither see nor change. */
  protected dataConnection: Promise<Connection> | undefined;
  protected scriptConnection: Promise<Connection> | undefined;

  constructor(
    readonly url: string,
    readonly env: Record<string, string>,
    readonly members: { database: string },
    protected readonly access: ServerAccess & Access,
  ) {}

  async endScript(): Promise<void> {
    const connection = this.scriptConnection;
    this.scriptConnection = undefined;
    await connection?.then((open) => open.end()).catch(() => {});
  }

  hasUncommittedWrites(): Promise<boolean> {
    return this.access.hasUncommittedWrites(this.members.database);
  }

  protected async closeConnections(): Promise<void> {
    const connections = [this.dataConnection, this.scriptConnection];
    this.dataConnection = this.scriptConnection = undefined;
    await Promise.allSettled(connections.map(async (connection) => (await connection)?.end()));
  }
}

/** Each table after those it refers to. Tables in a cycle keep their order, and the server judges their rows. */
export function parentsFirst(tables: readonly string[], references: readonly (readonly string[])[]): string[] {
  const ordered: string[] = [];
  const seen = new Set<string>();
  const visit = (table: string): void => {
    if (seen.has(table) || !tables.includes(table)) return;
    seen.add(table);
    for (const [child, parent = ''] of references) if (child === table) visit(parent);
    ordered.push(table);
  };
  tables.forEach(visit);
  return ordered;
}
