import { is } from '@datatest/core/table';
import { durationText } from '@datatest/system';
import type { Cause } from '../../diff-data.ts';
import { about, type Evidence, explainedBy } from './evidence.ts';

export function timeOffsets(evidence: Evidence[]): Cause[] {
  const offsetOf = ({ leaves }: Evidence): bigint | undefined => {
    const apart = leaves.map(({ actual, expected }) =>
      is(actual, 'moment') && is(expected, 'moment') && actual.family === expected.family
        ? actual.nanos - expected.nanos
        : 0n,
    );
    const [first = 0n] = apart;
    return first !== 0n && apart.every((offset) => offset === first) ? first : undefined;
  };
  return explainedBy(evidence, offsetOf).flatMap(([offset, columns]) => {
    const isPattern = columns.some(({ leaves }) => leaves.length > 1);
    // One wrong value is no pattern. It is worth a word only if it is off by what a time zone would give.
    if (!isPattern && !isZoneOffset(offset)) return [];
    const apart = `${durationText(offset)} ${offset > 0n ? 'later' : 'earlier'} than expected.`;
    const advice = isZoneOffset(offset) ? ' Check the time zone.' : '';
    return about('time-offset', columns, (names) =>
      isPattern ? `a constant time offset: ${names} is ${apart}${advice}` : `in one row, ${names} is ${apart}${advice}`,
    );
  });
}

function isZoneOffset(nanos: bigint): boolean {
  const quarterHour = 900_000_000_000n;
  return nanos % quarterHour === 0n && nanos >= -56n * quarterHour && nanos <= 56n * quarterHour;
}
