const SECOND = 1_000_000_000n;
const UNITS: [string, bigint][] = [
  ['d', 86_400n * SECOND],
  ['h', 3600n * SECOND],
  ['min', 60n * SECOND],
  ['s', SECOND],
  ['ms', 1_000_000n],
  ['µs', 1000n],
  ['ns', 1n],
];

export function withCommas(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** `1,000 rows`. */
export function counted(count: number, noun: string): string {
  return `${withCommas(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** `a, b and c`, with the end of a long list counted. */
export function listed(names: readonly string[], limit = 5): string {
  const shown = names.length > limit ? [...names.slice(0, limit - 1), `${names.length - limit + 1} more`] : names;
  return shown.length < 2 ? shown.join('') : `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}`;
}

/** `5 h 30 min`, without a sign. */
export function durationText(nanos: bigint): string {
  let rest = nanos < 0n ? -nanos : nanos;
  const parts = UNITS.flatMap(([unit, size]) => {
    const whole = rest / size;
    rest %= size;
    return whole > 0n ? [`${whole} ${unit}`] : [];
  });
  return parts.join(' ') || '0 s';
}

/** `check-row-order` for `checkRowOrder`: an option as a flag spells it, without the dashes in front. */
export function flagName(option: string): string {
  return option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}
