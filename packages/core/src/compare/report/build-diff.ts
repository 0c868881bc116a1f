import { type Dialect, typeText } from '@datatest/core/schema';
import { type Cell, type Datum, is, REDACTED, type Row } from '@datatest/core/table';
import { counted, withCommas } from '@datatest/system';
import { type Both, both, otherSide, SIDES } from '../both.ts';
import type { CellChange, DiffColumn, DiffRow, LeafChange, RowCounts, SchemaNode, TableDiff } from '../diff-data.ts';
import { exactKey } from '../equality/keys.ts';
import { rowOrder } from '../equality/ordering.ts';
import { EXACT } from '../equality/rule.ts';
import { type ChangedRow, type Findings, REPORT_ROWS } from '../findings.ts';
import type { Settings } from '../settings.ts';
import type { NamedColumn } from './causes/evidence.ts';
import { likelyCauses } from './causes/likely-causes.ts';
import { excerptOf } from './excerpts.ts';
import { deltaOf, differingLeaves, type Leaf } from './leaves.ts';
import { chooseSample } from './sample.ts';

export interface DiffContext {
  columns: readonly NamedColumn[];
  schema?: SchemaNode[];
  settings: Settings;
  dialect?: Dialect;
}

const MAX_LEAVES = 20;
const MAX_COMMON_CHANGES = 5;

/** Diff data from counts and a sample, wherever they were worked out. Redacted values go no further than this. */
export function buildDiff(findings: Findings, { columns, schema, settings, dialect }: DiffContext): TableDiff {
  const maxRows = settings.options.maxDiffRows;
  const rows = findings.counts;
  return {
    kind: 'rows',
    summary: summaryOf(rows, schema, findings.contain, columns.length > 0),
    rows,
    columns: columns.map((column, at) => diffColumn(column, at, findings, dialect)),
    sample: sampleOf(findings, columns, maxRows ?? REPORT_ROWS),
    ...(maxRows !== undefined && { maxRows }),
    ...(schema && { schema }),
    causes: likelyCauses(columns, findings, settings, schema),
    notes: [...findings.notes],
  };
}

/** `Schemas differ: 1 changed, 1 missing column`. */
export function schemaSummary(schema: SchemaNode[]): string {
  const count = (...statuses: SchemaNode['status'][]): number =>
    schema.filter((node) => statuses.includes(node.status)).length;
  const kinds = { changed: count('changed', 'inside'), missing: count('missing'), unexpected: count('unexpected') };
  const parts = Object.entries(kinds).flatMap(([kind, total]) => (total > 0 ? [counted(total, `${kind} column`)] : []));
  return `Schemas differ: ${parts.join(', ')}`;
}

function summaryOf(rows: RowCounts, schema: SchemaNode[] | undefined, contain: boolean, hasColumns: boolean): string {
  const kinds = { changed: rows.changed, missing: rows.missing, unexpected: rows.unexpected };
  const parts = Object.entries(kinds).flatMap(([kind, total]) => (total > 0 ? [`${withCommas(total)} ${kind}`] : []));
  const counts = [...parts, `${withCommas(rows.matched)} ${contain ? 'found' : 'equal'}`].join(', ');
  if (!schema) return `${contain ? 'Expected rows are not all there' : 'Tables differ'}: ${counts}`;
  if (!hasColumns) return `${schemaSummary(schema)}. No column is shared`;
  if (parts.length > 0) return `${schemaSummary(schema)}. Rows: ${counts}`;
  return rows.matched > 0
    ? `${schemaSummary(schema)}. Shared columns agree in ${counted(rows.matched, 'row')}`
    : schemaSummary(schema);
}

function diffColumn(
  { name, type, redacted }: NamedColumn,
  at: number,
  findings: Findings,
  dialect?: Dialect,
): DiffColumn {
  const commonChanges = [...(redacted ? [] : (findings.changes[at]?.values() ?? []))]
    .filter(({ count }) => count > 1)
    .sort((a, b) => b.count - a.count)
    .slice(0, MAX_COMMON_CHANGES)
    .map(({ expected, actual, count }) => ({
      expected: excerptOf(expected, actual),
      actual: excerptOf(actual, expected),
      count,
    }));
  return {
    name,
    type: typeText(type.actual, dialect),
    mismatches: findings.mismatches[at] ?? 0,
    ...(findings.key.includes(at) && { key: true }),
    ...(redacted && { redacted }),
    ...(commonChanges.length > 0 && { commonChanges }),
  };
}

function sampleOf(findings: Findings, columns: readonly NamedColumn[], limit: number): DiffRow[] {
  type Entry = { kind: DiffRow['kind']; row: Row; pair?: ChangedRow; columns?: number[] };
  const byValue = rowOrder(findings.key);
  const order = (a: Entry, b: Entry): number =>
    findings.positional ? a.row.position - b.row.position : byValue(a.row, b.row);
  const kinds: Entry[][] = [
    findings.changedSample.map((pair) => ({ kind: 'changed', row: pair.actual, pair, columns: pair.columns })),
    findings.unpairedSample.expected.map((row) => ({ kind: 'missing', row })),
    findings.unpairedSample.actual.map((row) => ({ kind: 'unexpected', row })),
  ];
  const draw = ({ kind, row, pair }: Entry): DiffRow => {
    const cells = row.values.map((value, at) =>
      columns[at]?.redacted ? REDACTED : excerptOf(value, pair?.expected.values[at]),
    );
    const position = pair
      ? both((side) => pair[side].position + 1)
      : { [kind === 'missing' ? 'expected' : 'actual']: row.position + 1 };
    return { kind, cells, ...(pair && changesOf(pair, columns)), ...(findings.positional && { position }) };
  };
  return chooseSample(
    kinds.map((entries) => entries.sort(order)),
    limit,
    draw,
    order,
  );
}

function changesOf(pair: ChangedRow, columns: readonly NamedColumn[]): Pick<DiffRow, 'changes' | 'tolerated'> {
  const valuesAt = (at: number): Both<Datum> => both((side) => pair[side].values[at] as Datum);
  const tolerated = columns.flatMap(({ redacted, rule }, column): { column: number; expected: Cell }[] => {
    const isLenient = rule.tolerant || !rule.ordered || rule.ignoreCase || rule.trim;
    if (redacted || !isLenient || pair.columns.includes(column)) return [];
    const { actual, expected } = valuesAt(column);
    return exactKey(actual, EXACT) === exactKey(expected, EXACT)
      ? []
      : [{ column, expected: excerptOf(expected, actual) }];
  });
  const changes = pair.columns.map((at) => cellChange(at, valuesAt(at), columns[at] as NamedColumn));
  return { changes, ...(tolerated.length > 0 && { tolerated }) };
}

function cellChange(column: number, values: Both<Datum>, { rule, redacted }: NamedColumn): CellChange {
  if (redacted) return { column, expected: REDACTED };
  const change: CellChange = { column, expected: excerptOf(values.expected, values.actual) };
  if (is(values.expected, 'misfit')) return { ...change, misfit: true };
  const { leaves, count } = differingLeaves(values, rule, MAX_LEAVES);
  if (leaves[0]?.path === '') return withDelta(change, values);
  const moreLeaves = count - MAX_LEAVES;
  return { ...change, leaves: leaves.map(leafChange), ...(moreLeaves > 0 && { moreLeaves }) };
}

function leafChange(leaf: Leaf): LeafChange {
  const change: LeafChange = { steps: leaf.steps, path: leaf.path };
  for (const side of SIDES) if (leaf[side] !== undefined) change[side] = excerptOf(leaf[side], leaf[otherSide(side)]);
  return withDelta(change, leaf);
}

function withDelta<T extends { delta?: string }>(change: T, values: Partial<Both<Datum>>): T {
  const delta = deltaOf(values);
  return delta === undefined ? change : { ...change, delta };
}
