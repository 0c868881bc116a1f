// Parquet has no durations. Arrow and Spark store them as bare integers, and note their unit in the footer.

import { type DataType, intervalUnit, type Schema } from '@datatest/core/schema';
import type { DurationUnit } from '@datatest/core/values';
import { shown } from '@datatest/system';
import type { Field as ArrowField, DataType as ArrowType } from '@uwdata/flechette';
import { refuseFile } from '../files.ts';
import type { StoredField, StoredType } from './stored-type.ts';

export const ARROW_SCHEMA_NOTE = 'ARROW:schema';

/** The units in a type, by the path from the column: a field's place in its struct, and 0 for a list's element. */
export type Units = { unit?: DurationUnit | 'period'; parts?: Units[] };

/** In the order of Arrow's `TimeUnit`. */
const ARROW_UNITS = ['seconds', 'milliseconds', 'microseconds', 'nanoseconds'] as const;

/** The columns that have a duration at any depth, by name. */
export async function arrowUnits(path: string, note: string): Promise<[string, Units][]> {
  const { tableFromIPC, Type } = await import('@uwdata/flechette');
  const ofField = ({ type, metadata }: ArrowField): Units =>
    metadata?.get('ARROW:extension:name') === 'pandas.period' ? { unit: 'period' } : ofType(type);
  const ofType = (type: ArrowType): Units => {
    if (type.typeId === Type.Duration) return { unit: ARROW_UNITS[type.unit] };
    if (type.typeId === Type.Dictionary) return ofType(type.dictionary);
    const parts = 'children' in type ? type.children.map(ofField) : [];
    // A map's one child is the struct of its key and its value.
    return type.typeId === Type.Map ? (parts[0] ?? {}) : { parts };
  };
  try {
    const { fields } = tableFromIPC(Buffer.from(note, 'base64')).schema;
    return fields.map((field): [string, Units] => [field.name, ofField(field)]).filter(([, units]) => hasUnit(units));
  } catch {
    return refuseFile(
      path,
      `has a note "${ARROW_SCHEMA_NOTE}" that cannot be read, so the units of its integers are unknown.`,
    );
  }
}

/** As {@link arrowUnits}, from the schema that Spark notes. */
export function sparkUnits(schema: Schema): [string, Units][] {
  const ofType = (type: DataType): Units => {
    if (type.kind === 'LIST') return { parts: [ofType(type.element)] };
    if (type.kind === 'MAP') return { parts: [ofType(type.key), ofType(type.value)] };
    return 'fields' in type ? { parts: type.fields.map((field) => ofType(field.type)) } : { unit: intervalUnit(type) };
  };
  return schema.map(({ name, type }): [string, Units] => [name, ofType(type)]).filter(([, units]) => hasUnit(units));
}

/** A pandas period is a count of months, weeks or other spans since 1970, for which DuckDB has no type. */
export function periodWarnings(path: string, columns: ReadonlyMap<string, Units>): string[] {
  const periods = [...columns].filter(([, units]) => hasUnit(units, 'period'));
  return periods.map(
    ([name]) =>
      `${shown(path)}: the pandas periods of ${JSON.stringify(name)} are read as their count since 1970, without ` +
      'their frequency. A schema that has them as BIGINT says so.',
  );
}

function hasUnit({ unit, parts = [] }: Units, wanted?: Units['unit']): boolean {
  return (unit !== undefined && unit === (wanted ?? unit)) || parts.some((part) => hasUnit(part, wanted));
}

/** The stored type, with a unit on each integer that is a duration. */
export function withUnits(stored: StoredType, { unit, parts = [] }: Units = {}): StoredType {
  switch (stored.shape) {
    case 'leaf':
      return unit && unit !== 'period' && /^(BIGINT|INTEGER)$/.test(stored.type.kind) ? { ...stored, unit } : stored;
    case 'list':
      return { ...stored, element: withUnits(stored.element, parts[0]) };
    case 'map':
      return { ...stored, key: withUnits(stored.key, parts[0]), value: withUnits(stored.value, parts[1]) };
    default: {
      const fields = stored.fields.map(
        (field, at): StoredField => ({ ...field, type: withUnits(field.type, parts[at]) }),
      );
      return { ...stored, fields };
    }
  }
}
