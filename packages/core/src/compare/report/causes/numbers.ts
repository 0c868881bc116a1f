import { typeName } from '@datatest/core/schema';
import { type Datum, is, isNumeric, toNumber } from '@datatest/core/table';
import { counted } from '@datatest/system';
import { type Both, both, otherSide, SIDES, type SideName } from '../../both.ts';
import type { Cause } from '../../diff-data.ts';
import { formatOptions, type OptionStyle } from '../option-hints.ts';
import { about, type Evidence, explainedBy } from './evidence.ts';

/** Beyond this share of a value, a difference is no longer rounding. A FLOAT has fewer digits to spare. */
const NOISE = { double: 1e-7, single: 1e-5 };
/** The rounding error that a sum may keep where it should be 0. */
const NEAR_ZERO = 1e-12;
const MOST_PLACES = 8;

/** Each column gets the first of these causes that fits it. `pairs` is how many rows have a partner. */
export function numberCauses(evidence: Evidence[], pairs: number, style: OptionStyle): Cause[] {
  const causes: Cause[] = [];
  for (const find of [(open: Evidence[]) => floatNoise(open, style), roundings, factors]) {
    const open = evidence.filter(({ column }) => !causes.some(({ columns }) => columns?.includes(column.name)));
    causes.push(...find(open, pairs));
  }
  return causes;
}

function floatNoise(evidence: Evidence[], style: OptionStyle): Cause[] {
  let [rtol, atol] = [0, 0];
  const noisy = evidence.filter(({ leaves, column }) => {
    const limit = SIDES.some((side) => /\bFLOAT\b/.test(typeName(column.type[side]))) ? NOISE.single : NOISE.double;
    const gaps = leaves.map(({ actual, expected }) => {
      if (!isNumeric(actual) || !isNumeric(expected) || !(is(actual, 'float') || is(expected, 'float')))
        return undefined;
      const [a, e] = [toNumber(actual), toNumber(expected)];
      const size = Math.max(Math.abs(a), Math.abs(e));
      const share = Math.max(Math.abs(a - e) / size, Number.EPSILON);
      return share <= limit
        ? { share, amount: 0 }
        : size <= NEAR_ZERO
          ? { share: 0, amount: Math.abs(a - e) }
          : undefined;
    });
    if (gaps.includes(undefined)) return false;
    for (const gap of gaps) [rtol, atol] = [Math.max(rtol, gap?.share ?? 0), Math.max(atol, gap?.amount ?? 0)];
    return true;
  });
  const roundUp = (value: number): number => Number(`1e${Math.floor(Math.log10(value * 1.001)) + 1}`);
  const isRetyped = noisy.some((one) => one.isRetyped);
  const remedy = {
    ...(isRetyped && { checkTypes: false }),
    ...(rtol > 0 && { rtol: roundUp(rtol) }),
    ...(atol > 0 && { atol: roundUp(atol) }),
  };
  // A sample holds the widest gap of a float column, but not that of floats inside nested values.
  const scope = noisy.some(({ isSample, leaves }) => isSample && leaves[0]?.path) ? 'in the sampled rows ' : '';
  return about(
    'float-noise',
    noisy,
    (names) =>
      `float noise ${isRetyped ? 'from the change of type ' : ''}in ${names}, which ${scope}would pass with ${formatOptions(remedy, style)}.`,
  );
}

function factors(evidence: Evidence[]): Cause[] {
  const factorOf = (one: Evidence): number | undefined => {
    const numbers = numbersOf(one);
    const ratios = numbers.map(({ actual, expected }) => actual / expected);
    const factor = short(ratios[0] ?? 0);
    // Any two numbers have some ratio, so it takes a second pair to make a pattern, or the ratio of two units.
    const isPattern = new Set(numbers.map(({ expected }) => expected)).size > 1 || /^(100+|0\.0+1)$/.test(`${factor}`);
    return isPattern && factor !== 1 && ratios.every((ratio) => Math.abs(ratio / factor - 1) < 1e-14)
      ? factor
      : undefined;
  };
  return explainedBy(evidence, factorOf).flatMap(([factor, columns]) =>
    about('factor', columns, (names) =>
      factor === -1
        ? `the changed values of ${names} have the opposite sign.`
        : `a constant factor: the changed values of ${names} are ${factor} times the expected ones.`,
    ),
  );
}

function roundings(evidence: Evidence[], pairs: number): Cause[] {
  return SIDES.flatMap((side) =>
    explainedBy(evidence, (one) => roundingOf(numbersOf(one), side))
      .filter(([, columns]) => pairs === 1 || columns.flatMap(({ leaves }) => leaves).length > 1)
      .flatMap(([how, columns]) =>
        about(
          'rounding',
          columns,
          (names) => `the ${side} values of ${names} are the ${otherSide(side)} ones, ${how}.`,
        ),
      ),
  );
}

/** Says how the numbers of `side` were rounded or cut from those of the other side, if they were. */
function roundingOf(numbers: Both<number>[], side: SideName): string | undefined {
  const hasPlaces = (places: number): boolean =>
    numbers.every((pair) => Number(pair[side].toFixed(places)) === pair[side]);
  const places = Array.from({ length: MOST_PLACES + 1 }, (_, count) => count).find(hasPlaces);
  if (places === undefined || numbers.some(({ actual, expected }) => actual === expected)) return undefined;
  const to = places === 0 ? 'whole numbers' : counted(places, 'decimal place');
  const lost = numbers.map(
    (pair) => short((pair[otherSide(side)] - pair[side]) * 10 ** places) * (pair[otherSide(side)] < 0 ? -1 : 1),
  );
  if (lost.every((units) => Math.abs(units) <= 0.5)) return `rounded to ${to}`;
  return lost.every((units) => units > 0 && units < 1) ? `cut down to ${to}` : undefined;
}

/** Each leaf's two numbers, with NaN for any other value. A number that does not fit its column counts as written. */
function numbersOf({ leaves }: Evidence): Both<number>[] {
  const numberOf = (datum: Datum | undefined): number =>
    isNumeric(datum)
      ? toNumber(datum)
      : is(datum, 'misfit')
        ? Number(datum.written.replace(/^"(.+)"$/, '$1'))
        : Number.NaN;
  return leaves.map((leaf) => both((side) => numberOf(leaf[side])));
}

/** Rounds off the noise in a number's last digits. */
function short(value: number): number {
  return Number(value.toPrecision(6));
}
