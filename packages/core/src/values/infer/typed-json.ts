import type { DataType } from '../../schema/data-type.ts';
import { partType } from '../json-text.ts';
import { readerOf } from '../parse/read.ts';
import { Misfit, type Notation, WrittenObject } from '../raw-value.ts';
import type { Value } from '../value.ts';
import { TypeSurvey } from './type-inference.ts';

const UNQUOTED = /INT$|INTEGER|BIGNUM|FLOAT|DOUBLE|DECIMAL|BOOLEAN/;

export interface TypedValues {
  type: DataType;
  values: Value[];
}

/** The values as `type`, unless one of them would lose something. */
export function readAllAs(
  written: readonly unknown[],
  type: DataType,
  { syntax = 'json', types = 'fitted' }: Partial<Notation> = {},
): TypedValues | undefined {
  try {
    return { type, values: written.map(readerOf(type, { syntax, types, timeZone: 'UTC' })) };
  } catch (error) {
    if (error instanceof Misfit) return undefined;
    throw error;
  }
}

/** As {@link readAllAs}, for parsed JSON. A pipeline that writes `"5"` for 5 must not have that read away. */
export function readJsonAs(written: readonly unknown[], type: DataType): TypedValues | undefined {
  return written.some((value) => hasTextForNumber(value, type)) ? undefined : readAllAs(written, type);
}

function hasTextForNumber(written: unknown, type: DataType | undefined): boolean {
  if (typeof written === 'string') return UNQUOTED.test(type?.kind ?? '') && !/^(NaN|-?Infinity)$/.test(written);
  if (Array.isArray(written)) return written.some((item) => hasTextForNumber(item, partType(type)));
  if (!(written instanceof WrittenObject)) return false;
  return written.keys.some((key, index) => hasTextForNumber(written.values[index], partType(type, key)));
}

/** The type that a JSON fixture file with these values would have. */
export function inferredType(written: readonly unknown[]): DataType {
  const survey = new TypeSurvey({ syntax: 'json', types: 'inferred', timeZone: 'UTC' });
  try {
    for (const value of written) survey.add(value);
  } catch (error) {
    if (error instanceof Misfit) return { kind: 'VARCHAR' };
    throw error;
  }
  return survey.type();
}

/**
 * Types a column of parsed JSON: as the test `loaded` it, else as the server's mapping would `refine` the inferred
 * type, else as inferred. The first of them that holds every value wins.
 */
export function typedJson(
  written: readonly unknown[],
  loaded?: DataType,
  refine?: (inferred: DataType) => DataType,
): TypedValues | undefined {
  const asLoaded = loaded && readJsonAs(written, loaded);
  if (asLoaded) return asLoaded;
  const inferred = inferredType(written);
  return (
    (refine && readJsonAs(written, refine(inferred))) ??
    readAllAs(written, inferred, { types: 'inferred' }) ??
    readAllAs(written, { kind: 'VARCHAR' }, { types: 'inferred' })
  );
}
