import type { Statement } from '../store.ts';

/** The start of a statement of SQL or CQL that changes one table, up to that table's name. */
const WRITE = new RegExp(
  String.raw`^\s*(?:(?:insert|replace|merge)(?:\s+ignore)?\s+into|update|delete\b[^]*?\bfrom|truncate(?:\s+table)?)` +
    String.raw`\s+(?:only\s+)?([^\s(;]+)`,
  'i',
);

/** The tables that a test has written with `append` and `run`. A pipeline's own connections are out of sight. */
export class WriteLog {
  private readonly tables: string[] = [];

  add(table: string): void {
    this.tables.push(table);
  }

  addStatement(statement: Statement): void {
    const { method, index } = statement as { method?: string; index?: string };
    const table = method ? !/^(GET|HEAD)$/.test(method) && index : WRITE.exec(statement.text)?.[1];
    if (table) this.add(table.replace(/["`]/g, ''));
  }

  /** A `TableSource.writtenSinceMade` for a table's name or a query, from now on. */
  watch(nameOrQuery: string): () => Promise<string | undefined> {
    const start = this.tables.length;
    const words = (text: string): string => ` ${text.toLowerCase().replace(/[^\p{L}\p{N}_$-]+/gu, ' ')} `;
    return async () => this.tables.slice(start).find((table) => words(nameOrQuery).includes(words(table)));
  }
}
