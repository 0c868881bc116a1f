import type { DataType } from '@datatest/core/schema';

/**
 * Delta's integers from the narrowest, with the digits that a decimal needs before its point to take one.
 * The protocol asks for 10 and 20, but tables from the feature's preview have these, which lose nothing either.
 */
const INTEGER_DIGITS = new Map([
  ['TINYINT', 3],
  ['SMALLINT', 5],
  ['INTEGER', 10],
  ['BIGINT', 19],
]);
const INTEGERS = [...INTEGER_DIGITS.keys()];

/** Whether Delta's type widening lets a column of type `from` become `to`, or they are the same. */
export function canWiden(from: DataType, to: DataType): boolean {
  const digits = INTEGER_DIGITS.get(from.kind);
  if (to.kind === 'DECIMAL') {
    const room = to.precision - to.scale;
    if (from.kind === 'DECIMAL') return to.scale >= from.scale && room >= from.precision - from.scale;
    return digits !== undefined && room >= digits;
  }
  if (from.kind === to.kind) return true;
  if (to.kind === 'DOUBLE') return from.kind === 'FLOAT' || (digits !== undefined && from.kind !== 'BIGINT');
  if (to.kind === 'TIMESTAMP') return from.kind === 'DATE';
  return digits !== undefined && INTEGERS.indexOf(to.kind) > INTEGERS.indexOf(from.kind);
}

export function isInteger({ kind }: DataType): boolean {
  return /^U?(TINYINT|SMALLINT|INTEGER|BIGINT|HUGEINT)$/.test(kind);
}

/** A timestamp with no zone, of any precision. */
export function isPlainTimestamp({ kind }: DataType): boolean {
  return /^TIMESTAMP(_S|_MS|_NS)?$/.test(kind);
}
