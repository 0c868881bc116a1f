import { type Field, typeSql, typeText } from '@datatest/core/schema';
import { fn } from '@datatest/core/sql';
import { cellOf, type Datum, REDACTED, type TablePreview } from '@datatest/core/table';
import { nearest } from '@datatest/system';
import type { SideName } from '../both.ts';
import { type Comparison, headRows } from '../comparison.ts';
import type { Cause, SchemaNode, TableDiff } from '../diff-data.ts';
import { exactKey } from '../equality/keys.ts';
import { EXACT } from '../equality/rule.ts';
import { type Findings, REPORT_ROWS } from '../findings.ts';
import { namesOf } from '../options.ts';
import { isRedacted, type Settings } from '../settings.ts';
import { buildDiff } from './build-diff.ts';
import { hintsLast } from './causes/likely-causes.ts';
import { nullRows } from './causes/rows.ts';
import { formatOptions } from './option-hints.ts';
import { rowsToCopy } from './sample.ts';

/** The whole diff of a comparison of two tables. */
export async function describeTables(
  comparison: Comparison,
  findings: Findings,
  schema?: SchemaNode[],
): Promise<TableDiff> {
  const { columns, settings, sides } = comparison;
  const diff = buildDiff(findings, {
    columns,
    schema,
    settings,
    dialect: sides.actual.source.dialect,
  });
  const renames = schema ? await renamedColumns(comparison, schema) : [];
  const nulls = comparison.contain ? [] : nullRows(columns, findings, (side) => headRows(comparison, side));
  diff.causes = hintsLast([...renames, ...diff.causes, ...nulls]);
  if (schema && renames.length === 0 && findings.differing === 0) diff.notes.push(...schemaRemedies(schema, settings));
  // A column that was renamed from a redacted one holds the same secrets.
  const aliases = renames.flatMap(({ columns = [] }) =>
    columns.some((name) => isRedacted(settings, name)) ? columns : [],
  );
  return { ...diff, actualRows: actualRows(comparison, findings.totals.actual, schema, aliases) };
}

function schemaRemedies(schema: SchemaNode[], { optionStyle }: Settings): string[] {
  const differing = schema.filter((node) => node.status !== 'same');
  if (differing.every((node) => node.status === 'unexpected'))
    return [`To compare only the expected columns, pass ${formatOptions({ partial: true }, optionStyle)}.`];
  const onlyTypes = differing.every((node) => node.differs?.join() === 'type');
  return onlyTypes ? [`To let the values decide, pass ${formatOptions({ checkTypes: false }, optionStyle)}.`] : [];
}

/** A comparison of one side's own columns with themselves, for reading those that the other side lacks. */
function ownColumns(comparison: Comparison, side: SideName, fields: readonly Field[]): Comparison {
  const columns = fields.map(({ name, type }) => {
    const index = comparison.sides[side].schema.findIndex((field) => field.name === name);
    return {
      name,
      type: { actual: type, expected: type },
      index: { actual: index, expected: index },
      rule: EXACT,
      redacted: false,
    };
  });
  return { ...comparison, columns };
}

function actualRows(
  comparison: Comparison,
  totalRows: number,
  schema: SchemaNode[] | undefined,
  hidden: string[],
): TablePreview {
  const { sides, settings, columns } = comparison;
  const { options } = settings;
  const isCompared = ({ name }: Field): boolean => (schema ?? columns).some((column) => column.name === name);
  const fields = sides.actual.schema.filter(
    (field) => isCompared(field) && !namesOf(options.ignoreColumns).includes(field.name),
  );
  const isHidden = fields.map(({ name }) => isRedacted(settings, name) || hidden.includes(name));
  const rows = rowsToCopy(
    headRows(ownColumns(comparison, 'actual', fields), 'actual'),
    options.maxDiffRows ?? REPORT_ROWS,
    (row) => row.values.map((value, at) => (isHidden[at] ? REDACTED : cellOf(value))),
  );
  const { dialect, label } = sides.actual.source;
  return {
    // The text of a query may hold the values too.
    name: settings.redact.size > 0 ? 'actual' : label,
    columns: fields.map(({ name, type }) => ({ name, type: typeText(type, dialect) })),
    rows,
    totalRows,
  };
}

async function renamedColumns(comparison: Comparison, schema: SchemaNode[]): Promise<Cause[]> {
  const unpaired = (side: SideName, status: SchemaNode['status']): Field[] =>
    comparison.sides[side].schema.filter(({ name }) =>
      schema.some((node) => node.name === name && node.status === status),
    );
  const [missing, unexpected] = [unpaired('expected', 'missing'), unpaired('actual', 'unexpected')];
  if (missing.length === 0 || unexpected.length === 0) return [];
  const contents = new Map([
    ...(await contentsOf(comparison, 'expected', missing)),
    ...(await contentsOf(comparison, 'actual', unexpected)),
  ]);
  const free = new Set(unexpected);
  return missing.flatMap((before): Cause[] => {
    const sameValues = [...free].filter((field) => contents.get(field) && contents.get(field) === contents.get(before));
    const sameType = [...free].filter((field) => typeSql(field.type) === typeSql(before.type));
    const alike = (fields: Field[]): Field | undefined => {
      const name = nearest(
        before.name,
        fields.map((field) => field.name),
      );
      return fields.find((field) => field.name === name);
    };
    const after = alike(sameValues) ?? sameValues[0] ?? alike(sameType.filter(({ name }) => name.length > 3));
    if (!after) return [];
    free.delete(after);
    const message = `a renamed column: ${before.name} is now ${after.name}${sameValues.length > 0 ? ', with the same values' : ''}.`;
    return [{ kind: 'renamed-column', message, columns: [before.name, after.name] }];
  });
}

/** For each column, a text that is the same for columns with the same values in any order. Empty without rows. */
async function contentsOf(comparison: Comparison, side: SideName, fields: Field[]): Promise<[Field, string][]> {
  const { sql, schema } = comparison.sides[side];
  if (sql === undefined) {
    const rows = headRows(ownColumns(comparison, side, fields), side);
    return fields.map((field, at) => [
      field,
      rows
        .map((row) => exactKey(row.values[at] as Datum, EXACT))
        .sort()
        .join(''),
    ]);
  }
  const sums = fields.map((field) => fn('sum', fn('hash', `CAST(#${schema.indexOf(field) + 1} AS VARCHAR)`)));
  const result = await comparison.scratch.connection.runAndReadAll(`SELECT ${sums.join(', ')} FROM (${sql})`);
  return fields.map((field, at) => [field, String(result.value(at, 0))]);
}
