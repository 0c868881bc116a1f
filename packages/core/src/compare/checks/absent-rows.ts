// A row that the table could never hold is absent whatever the pipeline does, so `.not` must not pass on it.

import { type DataType, isFloatKind, isIntegerKind, isTimeKind, typeText } from '@datatest/core/schema';
import { type Datum, is, isNumeric } from '@datatest/core/table';
import { Misuse } from '@datatest/system';
import { type Comparison, headRows } from '../comparison.ts';
import { misfitColumns } from '../open-sides.ts';
import type { Outcome } from '../verdict.ts';

/** Throws if the expected rows of `.not.toContainRows` are absent for a reason that lies in the assertion. */
export async function refuseImpossibleRows({ rows, diff, comparison }: Outcome): Promise<void> {
  // An empty file or collection has no columns and types to go by.
  const isShapeless = rows.actual === 0 && comparison?.sides.actual.source.openAs !== undefined;
  // A CSV file holds any value in any column. Its types come from the very rows that are being checked.
  const from = comparison?.sides.actual.relation.inferredFrom;
  const isCsv = from?.syntax === 'csv' && !from.typedCells && comparison?.sides.actual.source.openAs !== undefined;
  if (comparison && !isShapeless && !isCsv) await refuseImpossibleValues(comparison);
  if (!diff?.schema) return;
  const unknown = diff.schema.find(({ status }) => status === 'missing');
  if (unknown && rows.actual > 0) {
    throw new Misuse(
      `.not.toContainRows could never fail, as the table has no column ${JSON.stringify(unknown.name)}.`,
    );
  }
  if (rows.matched < rows.expected) return;
  throw new Misuse(
    `.not.toContainRows could never fail, as the rows do not have the table's columns and types. ${diff.summary}. ` +
      'To look for rows by some of their columns, pass { partial: true }.',
  );
}

/** Throws if a value of the expected side equals no value of its column's type on the actual side. */
async function refuseImpossibleValues(comparison: Comparison): Promise<void> {
  const { scratch, sides, columns } = comparison;
  const misfits = await misfitColumns(scratch, sides.expected);
  const rows = headRows(comparison, 'expected');
  const column = columns.find(
    ({ name, type }, at) =>
      misfits.includes(name) || rows.some(({ values }) => !canHold(type.actual, values[at] as Datum)),
  );
  if (!column) return;
  const type = typeText(column.type.actual, sides.actual.source.dialect);
  throw new Misuse(
    `.not.toContainRows could never fail, as the column ${JSON.stringify(column.name)} is ${type}, and cannot hold a value ` +
      'that was given for it. Write the value as that type, or cast the column in select().',
  );
}

function canHold(type: DataType, value: Datum): boolean {
  const { kind } = type;
  if (is(value, 'pattern')) return value.possible;
  if (value === null || kind === 'JSON' || kind === 'VARIANT') return true;
  if (typeof value === 'boolean') return kind === 'BOOLEAN';
  if (typeof value === 'string') return kind === 'VARCHAR' || kind === 'ENUM' || kind === 'UUID';
  if (isNumeric(value)) return isFloatKind(kind) || isIntegerKind(kind) || kind === 'DECIMAL';
  if (is(value, 'moment')) return isTimeKind(kind) && (value.family === 'instant') === /^(DATE|TIMESTAMP)/.test(kind);
  if (is(value, 'opaque')) return value.family !== 'bytes' || kind === 'BLOB' || kind === 'GEOMETRY';
  if (is(value, 'list')) return type.kind === 'LIST' && value.items.every((item) => canHold(type.element, item));
  if (is(value, 'map'))
    return (
      type.kind === 'MAP' && value.entries.every(([key, item]) => canHold(type.key, key) && canHold(type.value, item))
    );
  if (!is(value, 'struct')) return true;
  if (!('fields' in type) || (kind === 'STRUCT' && type.fields.length !== value.fields.length)) return false;
  return value.fields.every(([name, item]) =>
    type.fields.some((field) => field.name === name && canHold(field.type, item)),
  );
}
