// The comparer's rule for whole values, in Spark SQL.

import { type Both, both, SIDES, type SideName } from '@datatest/core/compare';
import {
  type DataType,
  isFloatKind,
  isIntegerKind,
  isTimeKind,
  type ListType,
  leafKinds,
  type MapType,
  type StructOrUnionType,
} from '@datatest/core/schema';
import { type ColumnPart, familyOf, MARK, refuse, scalarKey, scalarsClose } from './scalar-equality.ts';

/** A value that Spark can group, and that is the same on both sides exactly if they are equal without a tolerance. */
export function keyOf(value: string, part: ColumnPart, side: SideName, depth = 0): string {
  if (!canBeEqual(part)) return `IF(${value} IS NULL, 0, ${MARK[side]})`;
  const item = `item${depth}`;
  const inner = (at: string, of: ColumnPart): string => keyOf(at, of, side, depth + 1);
  switch (part.type[side].kind) {
    case 'LIST': {
      const items = `transform(${value}, ${item} -> ${inner(item, elementOf(part))})`;
      return part.rule.ordered ? items : `sort_array(${items})`;
    }
    case 'MAP': {
      const entry = tuple([inner(`${item}.key`, entryOf(part, 'key')), inner(`${item}.value`, entryOf(part, 'value'))]);
      return `sort_array(transform(map_entries(${value}), ${item} -> ${entry}))`;
    }
    case 'STRUCT': {
      const fields = fieldsOf(part).map(([name, field]) => inner(`${value}.${name}`, field));
      return `IF(${value} IS NULL, NULL, ${tuple(fields)})`;
    }
    default:
      return scalarKey(value, part, side);
  }
}

/** Gives SQL for whether two values are equal under the rule. Its result is never NULL. */
export function areEqual(values: Both<string>, part: ColumnPart, depth = 0): string {
  if (!isTolerant(part) || !canBeEqual(part)) {
    return `(${SIDES.map((side) => keyOf(values[side], part, side, depth)).join(' <=> ')})`;
  }
  const [a, e] = SIDES.map((side) => `${values[side]} IS NULL`);
  return `IF(${a} OR ${e}, ${a} AND ${e}, ${areClose(values, part, depth)})`;
}

/** A struct of these values, as `v0`, `v1` and so on. Unlike a column, the struct is never NULL, so it equals itself. */
export function tuple(values: readonly string[]): string {
  return `named_struct(${values.map((value, at) => `'v${at}', ${value}`).join(', ') || `'none', 0`})`;
}

export function isTolerant({ type, rule }: ColumnPart): boolean {
  return SIDES.flatMap((side) => leafKinds(type[side])).some((kind) => {
    if (isFloatKind(kind)) return rule.floats;
    return isTimeKind(kind) ? rule.millis : (isIntegerKind(kind) || kind === 'DECIMAL') && rule.exactNumbers;
  });
}

function areClose(values: Both<string>, part: ColumnPart, depth: number): string {
  const items = both((side) => `${side}${depth}`);
  const inner = (within: Both<string>, path: string, of: ColumnPart): string =>
    areEqual(
      both((side) => `${within[side]}${path}`),
      of,
      depth + 1,
    );
  const pairwise = ({ actual, expected }: Both<string>, equal: string): string =>
    `size(${actual}) = size(${expected}) AND ` +
    `NOT array_contains(zip_with(${actual}, ${expected}, (${items.actual}, ${items.expected}) -> ${equal}), false)`;
  switch (part.type.actual.kind) {
    case 'LIST':
      if (!part.rule.ordered) refuse(part, 'checkArrayOrder: false together with atol or rtol');
      return pairwise(values, inner(items, '', elementOf(part)));
    case 'MAP': {
      const entries = both((side) => entriesByKey(values[side], part, side, depth));
      const equal = (['key', 'value'] as const).map((half) => inner(items, `.${half}`, entryOf(part, half)));
      return pairwise(entries, equal.join(' AND '));
    }
    case 'STRUCT':
      return fieldsOf(part)
        .map(([name, field]) => inner(values, `.${name}`, field))
        .join(' AND ');
    default:
      return scalarsClose(values, part);
  }
}

/** Sorting pairs the entries of two maps only if no two keys of one map can be equal. */
function entriesByKey(map: string, part: ColumnPart, side: SideName, depth: number): string {
  const key = entryOf(part, 'key');
  const { ignoreCase, trim, ordered } = part.rule;
  if (isTolerant(key) || ignoreCase || trim || (!ordered && /LIST|STRUCT/.test(key.type[side].kind))) {
    refuse(part, 'atol or rtol together with inexact keys of a map');
  }
  const names = [`one${depth}`, `other${depth}`];
  const [one, other] = names.map((name) => keyOf(`${name}.key`, key, side, depth + 1));
  return `array_sort(map_entries(${map}), (${names.join(', ')}) -> IF(${one} < ${other}, -1, IF(${one} > ${other}, 1, 0)))`;
}

/** Whether the two types have any value in common. If not, only two NULLs are equal. */
function canBeEqual(part: ColumnPart): boolean {
  if (familyOf(part, 'actual') !== familyOf(part, 'expected')) return false;
  const names = (type: DataType): string =>
    JSON.stringify('fields' in type && type.fields.map(({ name }) => name).sort());
  return names(part.type.actual) === names(part.type.expected);
}

function elementOf(part: ColumnPart): ColumnPart {
  return { ...part, type: both((side) => (part.type[side] as ListType).element) };
}

function entryOf(part: ColumnPart, half: 'key' | 'value'): ColumnPart {
  return { ...part, type: both((side) => (part.type[side] as MapType)[half]) };
}

/** Gives a struct's fields, each with its quoted name. */
function fieldsOf(part: ColumnPart): [name: string, field: ColumnPart][] {
  const fields = both((side) => (part.type[side] as StructOrUnionType).fields);
  return fields.actual.map(({ name }) => {
    const type = both((side) => fields[side].find((field) => field.name === name)?.type as DataType);
    return [`\`${name.replaceAll('`', '``')}\``, { ...part, type }];
  });
}
