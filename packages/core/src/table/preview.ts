import { schemaOfResult, typeText } from '@datatest/core/schema';
import { COUNT } from '@datatest/core/sql';
import type { TablePreview } from './cells/cell.ts';
import { cellRows } from './cells/to-cell.ts';
import type { Scratch } from './scratch.ts';
import { type Relation, runOver } from './source.ts';

/** The first `limit` rows of a relation, and how many there are. The session's redacted columns are hidden. */
export async function previewOf(
  scratch: Scratch,
  relation: Relation,
  name: string,
  limit: number,
): Promise<TablePreview> {
  const head = await runOver(scratch, relation, `FROM (${relation.sql}) LIMIT ${limit + 1}`);
  const schema = schemaOfResult(head);
  const redact = scratch.session.redact.map((column) => column.toLowerCase());
  const rows = cellRows(head, schema, (column) => redact.includes(column.toLowerCase())).slice(0, limit);
  const count = async (): Promise<number> => {
    const result = await runOver(scratch, relation, `SELECT ${COUNT} FROM (${relation.sql})`);
    return Math.max(head.rowCount, Number(result.getChunk(0).getRows()[0]?.[0]));
  };
  return {
    name,
    columns: schema.map((field) => ({ name: field.name, type: typeText(field.type, 'duckdb') })),
    rows,
    totalRows: head.rowCount > limit ? await count() : head.rowCount,
  };
}
