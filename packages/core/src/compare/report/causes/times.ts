import type { Cause } from '../../diff-data.ts';
import { is } from '../../equality/datum.ts';
import { durationText } from '../wording.ts';
import { about, type Evidence, explainedBy } from './evidence.ts';

/** `pairs` is how many rows have a partner. */
export function timeOffsets(evidence: Evidence[], pairs: number): Cause[] {
  const offsetOf = ({ leaves }: Evidence): bigint | undefined => {
    const apart = leaves.map(({ actual, expected }) =>
      is(actual, 'moment') && is(expected, 'moment') && actual.family === expected.family
        ? actual.nanos - expected.nanos
        : 0n,
    );
    const [first = 0n] = apart;
    // One wrong value among right ones is no pattern, unless it is off by what a time zone would give.
    const isPattern = apart.length > 1 || isZoneOffset(first) || pairs === 1;
    return first !== 0n && isPattern && apart.every((offset) => offset === first) ? first : undefined;
  };
  return explainedBy(evidence, offsetOf).flatMap(([offset, columns]) =>
    about('time-offset', columns, (names) => {
      const advice = isZoneOffset(offset) ? ' Check the time zone.' : '';
      return `a constant time offset: ${names} is ${durationText(offset)} ${offset > 0n ? 'later' : 'earlier'} than expected.${advice}`;
    }),
  );
}

function isZoneOffset(nanos: bigint): boolean {
  const quarterHour = 900_000_000_000n;
  return nanos % quarterHour === 0n && nanos >= -56n * quarterHour && nanos <= 56n * quarterHour;
}
