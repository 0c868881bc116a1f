import type { DataType } from '@datatest/core/schema';
import { partType } from '../json-text.ts';
import { readerOf } from '../parse/read.ts';
import { Misfit, type Notation, RawObject } from '../raw-value.ts';
import type { Value } from '../value.ts';
import { TypeInference } from './type-inference.ts';

const UNQUOTED = /INT$|INTEGER|BIGNUM|FLOAT|DOUBLE|DECIMAL|BOOLEAN/;

export interface TypedValues {
  type: DataType;
  values: Value[];
}

/** The values as `type`, unless one of them would lose something. */
export function readAllAs(
  raw: readonly unknown[],
  type: DataType,
  { syntax = 'json', types = 'fitted' }: Partial<Notation> = {},
): TypedValues | undefined {
  try {
    return { type, values: raw.map(readerOf(type, { syntax, types, timeZone: 'UTC' })) };
  } catch (error) {
    if (error instanceof Misfit) return undefined;
    throw error;
  }
}

/** As {@link readAllAs}, for parsed JSON. A pipeline that writes `"5"` for 5 must not have that read away. */
export function readJsonAs(raw: readonly unknown[], type: DataType): TypedValues | undefined {
  return raw.some((value) => hasTextForNumber(value, type)) ? undefined : readAllAs(raw, type);
}

function hasTextForNumber(raw: unknown, type: DataType | undefined): boolean {
  if (typeof raw === 'string') return UNQUOTED.test(type?.kind ?? '') && !/^(NaN|-?Infinity)$/.test(raw);
  if (Array.isArray(raw)) return raw.some((item) => hasTextForNumber(item, partType(type)));
  if (!(raw instanceof RawObject)) return false;
  return raw.keys.some((key, index) => hasTextForNumber(raw.values[index], partType(type, key)));
}

/** The type that a JSON fixture file with these values would have. */
export function inferredType(raw: readonly unknown[]): DataType {
  const inference = new TypeInference({ syntax: 'json', types: 'inferred', timeZone: 'UTC' });
  try {
    for (const value of raw) inference.add(value);
  } catch (error) {
    if (error instanceof Misfit) return { kind: 'VARCHAR' };
    throw error;
  }
  return inference.type();
}

/**
 * Types a column of parsed JSON: as the test `loaded` it, else as the server's mapping would `refine` the inferred
 * type, else as inferred. The first of them that holds every value wins.
 */
export function typedJson(
  raw: readonly unknown[],
  loaded?: DataType,
  refine?: (inferred: DataType) => DataType,
): TypedValues | undefined {
  const asLoaded = loaded && readJsonAs(raw, loaded);
  if (asLoaded) return asLoaded;
  const inferred = inferredType(raw);
  return (
    (refine && readJsonAs(raw, refine(inferred))) ??
    readAllAs(raw, inferred, { types: 'inferred' }) ??
    readAllAs(raw, { kind: 'VARCHAR' }, { types: 'inferred' })
  );
}
