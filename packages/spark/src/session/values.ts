// Encodes values for Python, and decodes its own. A type that JSON lacks is `{ $: kind, value }`, as in the host's
// values.py.
import { inspect, types } from 'node:util';
import type { Json } from '@datatest/core/schema';
import { LazyTable, type Table } from '@datatest/core/table';
import { UsageError } from '@datatest/system';
import type { Plan } from '../host/protocol.ts';

/** `path` names the value in errors. */
export async function encode(value: unknown, path: string, planOf: (table: LazyTable) => Promise<Plan>): Promise<Json> {
  const within = new Set<unknown>();
  const tagged = (kind: string, content: Json): Json => ({ $: kind, value: content });
  const all = async (items: Iterable<unknown>, at: string): Promise<Json[]> => {
    const encoded: Json[] = [];
    for (const item of items) encoded.push(await one(item, `${at}[${encoded.length}]`));
    return encoded;
  };
  const composite = async (item: object, at: string): Promise<Json> => {
    if (Array.isArray(item)) return all(item, at);
    if (types.isMap(item)) return tagged('map', await all(item, at));
    if (types.isSet(item)) return tagged('set', await all(item, at));
    const fields: [string, Json][] = [];
    for (const [key, field] of Object.entries(item)) {
      if (field !== undefined) fields.push([key, await one(field, `${at}.${key}`)]);
    }
    return Object.hasOwn(item, '$') ? tagged('object', Object.fromEntries(fields)) : Object.fromEntries(fields);
  };
  const one = async (item: unknown, at: string): Promise<Json> => {
    if (item === undefined || item === null) return null;
    if (typeof item === 'string' || typeof item === 'boolean') return item;
    if (typeof item === 'bigint') return tagged('bigint', String(item));
    if (typeof item === 'number') {
      return Number.isFinite(item) && !Object.is(item, -0) ? item : tagged('float', inspect(item));
    }
    if (item instanceof LazyTable) return tagged('table', (await planOf(item)) as Json);
    if (types.isDate(item) && item.toJSON()) return tagged('datetime', item.toJSON());
    if (types.isUint8Array(item)) return tagged('bytes', Buffer.from(item).toString('base64'));
    if (!isComposite(item) || within.has(item)) throw cannotEncode(item, at);
    within.add(item);
    return composite(item, at).finally(() => within.delete(item));
  };
  return one(value, path);
}

function isComposite(value: unknown): value is object {
  if (typeof value !== 'object' || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return (
    Array.isArray(value) || types.isMap(value) || types.isSet(value) || !prototype || prototype === Object.prototype
  );
}

function cannotEncode(value: unknown, path: string): UsageError {
  const hint = types.isPromise(value)
    ? ' Await it first.'
    : typeof value === 'function'
      ? ' To pass a callable, write it in Python with spark.python().'
      : '';
  return new UsageError(
    `${path} cannot be given to Python, which takes plain data and Tables: ${inspect(value, { depth: 0 })}.${hint}`,
  );
}

export function decode(json: Json, tableOf: (plan: Plan) => Table): unknown {
  const one = (item: Json): unknown => decode(item, tableOf);
  const fields = (object: Json): unknown =>
    Object.fromEntries(Object.entries(object as object).map(([key, item]) => [key, one(item)]));
  if (typeof json !== 'object' || json === null) return json;
  if (Array.isArray(json)) return json.map(one);
  const value = json.value as Json;
  switch (json.$) {
    case 'object':
      return fields(value);
    case 'map':
      return new Map(one(value) as [unknown, unknown][]);
    case 'bigint':
      return BigInt(value as string);
    case 'float':
      return Number(value);
    case 'bytes':
      return new Uint8Array(Buffer.from(value as string, 'base64'));
    case 'table':
      return tableOf(value as Plan);
    default:
      return fields(json);
  }
}
