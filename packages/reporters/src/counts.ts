// The web page uses this file too, so it cannot take these from @datatest/system, which imports Node's modules.

/** Groups the digits without `Intl`, whose first use would slow every run's start. */
export function withCommas(count: number): string {
  return String(count).replace(/(?<!\.\d*)\B(?=(\d{3})+(?!\d))/g, ',');
}

/** `1 row`, `1,200 rows`. */
export function counted(count: number, noun: string): string {
  return `${withCommas(count)} ${noun}${count === 1 ? '' : 's'}`;
}
