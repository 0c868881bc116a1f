// When neither table states its types, each column is read as one type that both sides' values decide together.
// Every rule here is symmetric, so swapping the tables cannot change the verdict.
import { type DataType, type Field, type Schema, typeSql } from '@datatest/core/schema';
import type { Relation } from '@datatest/core/table';
import { asObject, NullWord, unwrapped } from '@datatest/core/values';
import { type Both, both, SIDES, type SideName } from './both.ts';

/** A table whose types were inferred. */
export interface Inferred {
  schema: Schema;
  from: NonNullable<Relation['inferredFrom']>;
}

/** Inference gives VARCHAR to these too. They are told from real text by identity. */
const ONLY_NULLS: DataType = { kind: 'VARCHAR' };
const MIXED: DataType = { kind: 'VARCHAR' };

/** Within a family, each type holds the values of those before it. */
const FAMILIES: DataType['kind'][][] = [
  ['BIGINT', 'HUGEINT', 'BIGNUM', 'DOUBLE'],
  ['DATE', 'TIMESTAMP', 'TIMESTAMPTZ'],
];

/** For each side, the columns that it must read as another type than it inferred by itself. */
export function retypedColumns(tables: Both<Inferred>): Both<Schema> {
  const froms = SIDES.map((side) => tables[side].from);
  // In CSV, `7` may be either. A workbook knows, but reads text as JSON where it is given a VARIANT.
  const tellTextApart = froms.every(({ syntax, typedCells }) => syntax !== 'csv' || typedCells);
  const hasGrid = froms.some(({ syntax }) => syntax === 'csv');
  const apart: DataType | undefined = tellTextApart ? { kind: hasGrid ? 'VARCHAR' : 'VARIANT' } : undefined;
  const shown = both((side) => shownTypes(tables[side]));
  const retyped = (side: SideName): Schema =>
    tables[side].schema.flatMap(({ name, type: own }) => {
      const { actual, expected } = both((one) => shown[one].get(name));
      const type = actual && expected && commonType(actual, expected, apart);
      return type && typeSql(type) !== typeSql(own) ? [{ name, type }] : [];
    });
  return both(retyped);
}

/** `apart` is the type that keeps `7` and `"7"` apart, where both sides can tell them. Nothing, if no type suits both. */
function commonType(a: DataType, b: DataType, apart: DataType | undefined): DataType | undefined {
  if (a === ONLY_NULLS && b === ONLY_NULLS) return a;
  if (a === ONLY_NULLS || b === ONLY_NULLS) return a === ONLY_NULLS ? commonType(b, b, apart) : commonType(a, a, apart);
  if (a.kind === 'VARIANT' || b.kind === 'VARIANT' || (apart && (a === MIXED || b === MIXED))) return apart;
  if (a.kind === 'VARCHAR' || b.kind === 'VARCHAR') {
    const other = a.kind === 'VARCHAR' ? b : a;
    // Text is the only way to write a date or bytes in JSON.
    return /^(VARCHAR|DATE|TIMESTAMP|BLOB)/.test(other.kind) ? other : (apart ?? other);
  }
  if (a.kind === 'LIST' && b.kind === 'LIST') {
    const element = commonType(a.element, b.element, apart);
    return element && { kind: 'LIST', element };
  }
  if (a.kind === 'STRUCT' && b.kind === 'STRUCT') return commonStruct(a.fields, b.fields, apart);
  if (a.kind === 'MAP' || b.kind === 'MAP') return commonMap([a, b], apart);
  const family = FAMILIES.find((kinds) => kinds.includes(a.kind) && kinds.includes(b.kind));
  if (family) return family.indexOf(a.kind) > family.indexOf(b.kind) ? a : b;
  return a.kind === b.kind ? a : undefined;
}

/** A key that an object leaves out is NULL, so the struct has the fields of both. */
function commonStruct(a: Field[], b: Field[], apart: DataType | undefined): DataType | undefined {
  const [first, second] = [a, b].map((fields) => new Map(fields.map(({ name, type }) => [name, type])));
  const names = [...new Set([...a, ...b].map(({ name }) => name))];
  if (new Set(names.map((name) => name.toLowerCase())).size < names.length) return undefined;
  const fields = names.flatMap((name) => {
    const type = commonType(first?.get(name) ?? ONLY_NULLS, second?.get(name) ?? ONLY_NULLS, apart);
    return type ? [{ name, type }] : [];
  });
  return fields.length === names.length ? { kind: 'STRUCT', fields } : undefined;
}

/** An object is the only way to write a map in JSON. Objects that are all empty are inferred as a map too. */
function commonMap(types: DataType[], apart: DataType | undefined): DataType | undefined {
  const maps = types.filter((type) => type.kind === 'MAP');
  const struct = types.find((type) => type.kind === 'STRUCT');
  const common = (parts: DataType[]): DataType | undefined =>
    parts.reduce<DataType | undefined>((type, part) => type && commonType(type, part, apart), ONLY_NULLS);
  if (maps.length === 1 && struct?.kind !== 'STRUCT') return undefined;
  if (struct && maps[0]?.key === ONLY_NULLS) return commonType(struct, struct, apart);
  const fields = struct?.kind === 'STRUCT' ? struct.fields : [];
  const key = common(maps.map((map) => map.key));
  const value = common([...maps.map((map) => map.value), ...fields.map((field) => field.type)]);
  return key && value && { kind: 'MAP', key, value };
}

/** Each column's type, in which a VARCHAR that does not stand for text alone is {@link ONLY_NULLS} or {@link MIXED}. */
function shownTypes({ schema, from }: Inferred): Map<string, DataType> {
  const columns = schema.map(({ name, type }) => [name, survey(type)] as const);
  const byName = new Map(columns.map(([name, column]) => [name.toLowerCase(), column]));
  if (!from.rows) return new Map(schema.map(({ name, type }) => [name, type]));
  for (const { keys, values } of from.rows()) {
    for (const [at, key] of keys.entries()) byName.get(key.toLowerCase())?.add(values[at]);
  }
  return new Map(columns.map(([name, column]) => [name, column.type()]));
}

/** Goes through the written values of one inferred type. */
interface Survey {
  add(written: unknown): void;
  type(): DataType;
}

function survey(type: DataType): Survey {
  if (type.kind === 'LIST') {
    const element = survey(type.element);
    return {
      add: (written) => Array.isArray(written) && written.forEach(element.add),
      type: () => ({ ...type, element: element.type() }),
    };
  }
  if (type.kind === 'MAP') {
    const [key, value] = [survey(type.key), survey(type.value)];
    return {
      add(written) {
        for (const entry of written instanceof Map ? written : []) {
          key.add(entry[0]);
          value.add(entry[1]);
        }
      },
      type: () => ({ ...type, key: key.type(), value: value.type() }),
    };
  }
  if (type.kind === 'STRUCT') {
    const fields = new Map(type.fields.map(({ name, type }) => [name.toLowerCase(), { name, part: survey(type) }]));
    return {
      add(written) {
        const { keys = [], values = [] } = asObject(unwrapped(written)) ?? {};
        for (const [at, key] of keys.entries()) fields.get(key.toLowerCase())?.part.add(values[at]);
      },
      type: () => ({ ...type, fields: [...fields.values()].map(({ name, part }) => ({ name, type: part.type() })) }),
    };
  }
  let shown = type.kind === 'VARCHAR' ? ONLY_NULLS : type;
  return {
    add(cell) {
      const written = type.kind === 'VARCHAR' && shown !== MIXED ? unwrapped(cell) : null;
      if (written === null) return;
      shown = typeof written === 'string' || written instanceof NullWord || written instanceof Date ? type : MIXED;
    },
    type: () => shown,
  };
}
