import type { Schema, SchemaInput } from '@datatest/core/schema';
import { headOf, resolveSchema, type Scratch, schemaOfRelation, type TableSource } from '@datatest/core/table';
import { counted, Misuse, UsageError } from '@datatest/system';
import { schemasToCompare } from '../compared-columns.ts';
import type { SchemaNode, TableDiff } from '../diff-data.ts';
import { schemaSummary } from '../report/build-diff.ts';
import { diffSchemas } from '../schema-diff.ts';
import type { Settings } from '../settings.ts';
import { equalCounts, type Verdict } from '../verdict.ts';

/** `wanted` is a schema, or another table whose schema is meant. No row is read. */
export async function checkSchema(
  scratch: Scratch,
  source: TableSource,
  wanted: SchemaInput | TableSource,
  settings: Settings,
): Promise<Verdict> {
  const expected = await expectedSchema(scratch, source, wanted);
  if (expected.length === 0 && settings.options.partial) {
    throw new Misuse('toHaveSchema: with partial and no columns, it could never fail.');
  }
  const actual = await schemaOfRelation(scratch, await headOf(source, 0).open(scratch));
  const compared = schemasToCompare({ actual, expected }, settings);
  const schema = diffSchemas(compared, settings.options, source.dialect);
  if (!schema) return { pass: true, found: `The schemas agree in ${counted(compared.actual.length, 'column')}.` };
  return { pass: false, diff: schemaDiff(schema) };
}

export function schemaDiff(schema: SchemaNode[]): TableDiff {
  const rows = equalCounts({ actual: 0, expected: 0 });
  return {
    kind: 'schema',
    summary: schemaSummary(schema),
    rows,
    columns: [],
    sample: [],
    schema,
    causes: [],
    notes: [],
  };
}

async function expectedSchema(
  scratch: Scratch,
  source: TableSource,
  wanted: SchemaInput | TableSource,
): Promise<Schema> {
  if (typeof wanted !== 'string' && (typeof wanted !== 'object' || wanted === null)) {
    throw new Misuse(`toHaveSchema takes DDL such as 'id BIGINT, name VARCHAR', StructType JSON or a Table.`);
  }
  if (typeof wanted === 'object' && 'open' in wanted) {
    if (source.identity !== undefined && source.identity === wanted.identity) {
      throw new Misuse(
        'toHaveSchema: both tables are the same live query, so it could never fail. ' +
          'To compare before and after, keep the schema first: const before = await table.schema().',
      );
    }
    return schemaOfRelation(scratch, await headOf(wanted, 0).open(scratch));
  }
  try {
    return await (source.resolveSchema ? source.resolveSchema(scratch, wanted) : resolveSchema(scratch, wanted));
  } catch (error) {
    throw error instanceof UsageError ? new Misuse(error.message) : error;
  }
}
