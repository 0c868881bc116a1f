// How a hint spells the options that it suggests.
import { flagName } from '@datatest/system';
import type { CompareOptions } from '../options.ts';

/** A matcher takes options as `code`, and `datatest diff` as `flags`. */
export type OptionStyle = 'code' | 'flags';

/** `{ partial: true }`, or `--partial`. */
export function formatOptions(options: CompareOptions, style: OptionStyle = 'code'): string {
  return style === 'code' ? asCode(options) : Object.entries(options).map(asFlag).join(' ');
}

function asCode(value: unknown): string {
  if (typeof value === 'number' && value > 0 && value < 1e-3) return value.toExponential();
  if (typeof value !== 'object' || value === null) return String(value);
  const keyOf = (key: string): string => (/^[A-Za-z_]\w*$/.test(key) ? key : JSON.stringify(key));
  const members = Object.entries(value).map(([key, member]) => `${keyOf(key)}: ${asCode(member)}`);
  return `{ ${members.join(', ')} }`;
}

function asFlag([name, value]: [string, unknown]): string {
  const flag = flagName(name);
  if (typeof value === 'boolean') return value ? `--${flag}` : `--no-${flag}`;
  if (typeof value !== 'object') return `--${flag} ${asCode(value)}`;
  return `--${flag} '${JSON.stringify(value).replaceAll("'", "'\\''")}'`;
}
