import { typeName } from '@datatest/core/schema';
import { cellForMessage, cellOf, type Datum, is } from '@datatest/core/table';
import { both, otherSide, SIDES } from '../../both.ts';
import type { Cause, SchemaNode } from '../../diff-data.ts';
import { equal } from '../../equality/equal.ts';
import type { Findings } from '../../findings.ts';
import type { Settings } from '../../settings.ts';
import { differingLeaves, type Leaf } from '../leaves.ts';
import { formatOptions } from '../option-hints.ts';
import { about, type Evidence, type NamedColumn } from './evidence.ts';
import { numberCauses } from './numbers.ts';
import { repeatedKey, wholeTableCauses } from './rows.ts';
import { textCauses } from './text.ts';
import { timeOffsets } from './times.ts';
import { unusedTolerance } from './unused-tolerance.ts';

/** Of a huge nested value, only so many differing leaves are evidence. */
const LEAVES_PER_CELL = 10_000;

/** The causes whose remedy is a looser test. */
const LOOSENING: Cause['kind'][] = ['array-order', 'float-noise', 'unused-tolerance', 'nan', 'case', 'whitespace'];

/** Puts what is wrong with the data before the hints at a looser test, and keeps the order within each. */
export function hintsLast(causes: Cause[]): Cause[] {
  return causes.toSorted((a, b) => Number(LOOSENING.includes(a.kind)) - Number(LOOSENING.includes(b.kind)));
}

/**
 * The likely reasons for what was found, those of more rows first. Each one holds for every sampled change in the
 * columns that it names.
 */
export function likelyCauses(
  columns: readonly NamedColumn[],
  findings: Findings,
  { options, optionStyle = 'code' }: Settings,
  schema: SchemaNode[] = [],
): Cause[] {
  const evidence = columns.flatMap((column, at): Evidence[] => {
    const rows = column.redacted ? [] : findings.changedSample.filter((row) => row.columns.includes(at));
    const cells = rows.map((row) => both((side) => row[side].values[at] as Datum));
    const found = cells.map((cell) => differingLeaves(cell, column.rule, LEAVES_PER_CELL));
    const leaves = found.flatMap((one) => one.leaves);
    const isSample =
      cells.length < (findings.mismatches[at] as number) || found.some(({ count }) => count > LEAVES_PER_CELL);
    const isRetyped = schema.some((node) => node.name === column.name && differsInType(node));
    return cells.length > 0 ? [{ column, cells, leaves, isSample, isRetyped }] : [];
  });
  const order = evidence.filter(onlyArrayOrder);
  const tolerances = unusedTolerance(evidence, options, optionStyle);
  const rest = evidence.filter((one) => !order.includes(one) && !tolerances[0]?.columns?.includes(one.column.name));
  const pairs = findings.counts.matched + findings.changed;
  const ofColumns = [
    ...about(
      'array-order',
      order,
      (names) =>
        `the lists in ${names} have the same elements in another order. Allow that with ${formatOptions({ checkArrayOrder: false }, optionStyle)}.`,
    ),
    ...tolerances,
    ...numberCauses(rest, pairs, optionStyle),
    ...about(
      'nan',
      rest.filter(({ leaves }) => leaves.every(isNanPair)),
      (names) =>
        `${names} is NaN on both sides, and ${optionStyle === 'code' ? 'nanEqual is false' : '--no-nan-equal is given'}.`,
    ),
    ...textCauses(rest, optionStyle),
    ...timeOffsets(rest),
  ];
  const rowsOf = (cause: Cause): number =>
    Math.max(0, ...columns.map(({ name }, at) => (cause.columns?.includes(name) ? (findings.mismatches[at] ?? 0) : 0)));
  return hintsLast([
    ...wholeTableCauses(findings, optionStyle),
    ...repeatedKey(columns, findings),
    ...ofColumns.sort((a, b) => rowsOf(b) - rowsOf(a)),
    ...misfits(columns, findings),
  ]);
}

function differsInType({ differs = [], children = [] }: SchemaNode): boolean {
  return differs.includes('type') || children.some(differsInType);
}

function onlyArrayOrder({ column: { rule }, cells }: Evidence): boolean {
  return rule.ordered && cells.every(({ actual, expected }) => equal(actual, expected, { ...rule, ordered: false }));
}

function isNanPair({ actual, expected }: Leaf): boolean {
  return [actual, expected].every((datum) => is(datum, 'float') && Number.isNaN(datum.value));
}

function misfits(columns: readonly NamedColumn[], { changedSample, unpairedSample }: Findings): Cause[] {
  return SIDES.flatMap((side) => {
    const rows = [...changedSample.map((row) => row[side]), ...unpairedSample[side]];
    return columns.flatMap(({ name, type, redacted }, at): Cause[] => {
      const misfit = rows.map((row) => row.values[at]).find((value) => is(value, 'misfit'));
      if (!is(misfit, 'misfit')) return [];
      const value = redacted ? '' : ` ${cellForMessage(cellOf(misfit))}`;
      const message =
        type[side].kind === 'VARCHAR' && !misfit.written.startsWith('"')
          ? `${name} is text in the ${otherSide(side)} table, and the ${side} value${value} is not. Only text equals text.`
          : `the ${side} value${value} in ${name} cannot be read as ${typeName(type[side])} without loss, so it equals nothing.`;
      return [{ kind: 'misfit', message, columns: [name] }];
    });
  }).slice(0, 3);
}
