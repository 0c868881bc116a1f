// biome-ignore-all lint/complexity/useLiteralKeys: the driver keeps the parts of nested vectors private
import { createRequire } from 'node:module';
import {
  DuckDBListValue,
  DuckDBStructValue,
  type DuckDBType,
  DuckDBTypeId,
  type DuckDBValue,
  DuckDBVariantValue,
  type DuckDBVariantVector,
  type DuckDBVector,
} from '@duckdb/node-api';
import type { Datum } from './datum.ts';
import { leafDatum } from './read-leaf.ts';

const faithfulDecoder = new TextDecoder('utf-8', { ignoreBOM: true });

/** Put before each key, so that none is `__proto__` when the driver makes an object of them. */
const KEY_MARK = ':';

/** Reads variants by the driver's decoder, which by itself drops a leading byte order mark and a key named `__proto__`. */
export function variantReader(vector: DuckDBVector): (index: number) => Datum {
  const driver: { textDecoder: TextDecoder } = createRequire(import.meta.url)(
    '@duckdb/node-api/lib/vectors/dataAccessors.js',
  );
  const keys: DuckDBVector<string> = (vector as DuckDBVariantVector)['keysEntry'];
  const markedKeys = { getItem: (index: number) => KEY_MARK + keys.getItem(index) };
  const marked: DuckDBVector = Object.create(vector, { keysEntry: { value: markedKeys } });
  return (index) => {
    const { textDecoder } = driver;
    driver.textDecoder = faithfulDecoder;
    try {
      const value = marked.getItem(index);
      const content = value === null ? null : variantDatum(value, undefined);
      return content === null ? null : { kind: 'document', content };
    } finally {
      driver.textDecoder = textDecoder;
    }
  };
}

function variantDatum(value: DuckDBValue, type: DuckDBType | undefined): Datum {
  if (value instanceof DuckDBVariantValue) return variantDatum(value.value, value.type);
  if (value instanceof DuckDBListValue && type?.typeId === DuckDBTypeId.LIST) {
    return { kind: 'list', items: value.items.map((item) => variantDatum(item, type.valueType)) };
  }
  if (value instanceof DuckDBStructValue && type?.typeId === DuckDBTypeId.STRUCT) {
    const entries = Object.entries(value.entries);
    return {
      kind: 'struct',
      fields: entries.map(([name, item]) => [name.slice(KEY_MARK.length), variantDatum(item, type.typeForEntry(name))]),
    };
  }
  const isFloat = type?.typeId === DuckDBTypeId.FLOAT || type?.typeId === DuckDBTypeId.DOUBLE;
  return typeof value === 'number' && isFloat ? { kind: 'float', value, single: false } : leafDatum(value);
}
