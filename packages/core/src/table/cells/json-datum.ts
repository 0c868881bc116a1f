import { LIMITS } from '@datatest/core/schema';
import { nestsTooDeep } from '@datatest/core/values';
import { tryOrUndefined, UsageError } from '@datatest/system';
import type { Datum } from './datum.ts';
import { parseDecimal } from './decimal.ts';

// DuckDB's JSON also allows NaN, Infinity and a comma before a closing bracket.
const TOKEN =
  /("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?|(-?(?:\d+(?:\.\d+)?(?:e[+-]?\d{1,15})?|nan|inf(?:inity)?))|,(?=\s*[\]}])/gi;

/** A JSON text's value, with every digit and every repeated key. */
export function jsonDatum(text: string): Datum {
  if (nestsTooDeep(text)) {
    throw new UsageError(`A JSON value is nested more than ${LIMITS.depth} deep. To compare it, cast it to VARCHAR.`);
  }
  // Numbers go through `JSON.parse` as marked strings, and each key is numbered.
  let keys = 0;
  const marked = text.replace(TOKEN, (_, string?: string, colon?: string, number?: string) => {
    if (string) return colon ? `"${keys++}:${string.slice(1)}:` : `"s${string.slice(1)}`;
    return number ? `"n${number}"` : '';
  });
  const parsed: unknown = tryOrUndefined(() => JSON.parse(marked));
  if (parsed === undefined) return { kind: 'opaque', family: 'invalid JSON', text };
  return { kind: 'document', content: unmark(parsed) ?? { kind: 'opaque', family: 'JSON null', text: 'null' } };
}

function unmark(value: unknown): Datum {
  if (value === null || typeof value === 'boolean') return value;
  if (typeof value === 'string') return value.startsWith('s') ? value.slice(1) : numberOf(value.slice(1));
  if (Array.isArray(value)) return { kind: 'list', items: value.map(unmark) };
  const entries = Object.entries(value as object);
  return { kind: 'struct', fields: entries.map(([key, item]) => [key.slice(key.indexOf(':') + 1), unmark(item)]) };
}

function numberOf(text: string): Datum {
  if (/\d/.test(text)) return parseDecimal(text);
  const value = /nan/i.test(text) ? Number.NaN : (text.startsWith('-') ? -1 : 1) * Number.POSITIVE_INFINITY;
  return { kind: 'float', value, single: false };
}
