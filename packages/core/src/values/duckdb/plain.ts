import { UsageError } from '@datatest/system';
import {
  type DuckDBDataChunk,
  type DuckDBListVector,
  type DuckDBResult,
  type DuckDBStructVector,
  type DuckDBType,
  DuckDBTypeId,
  type DuckDBVector,
} from '@duckdb/node-api';
import { shortestFloat } from '../numbers.ts';
import type { Row, Value } from '../value.ts';
import { objectOf, plainValue } from './plain-value.ts';

type Items = (index: number) => Value;

/** Parts of vectors that the driver has no accessor for. Where one is absent, its own decoding is used. */
interface VectorParts {
  dataView?: DataView;
  listVector?: DuckDBListVector;
  structVector?: DuckDBStructVector;
  childData?: DuckDBVector;
  entryVectors?: DuckDBVector[];
  validity?: { itemValid(index: number): boolean };
}

/** A result's rows as `Table.rows()` gives them. */
export async function plainRows(result: DuckDBResult): Promise<Row[]> {
  const names = result.columnNames();
  const repeated = names.find((name, index) => names.indexOf(name) !== index);
  if (repeated !== undefined) {
    throw new UsageError(`The table has two columns named ${JSON.stringify(repeated)}. Rename one with AS.`);
  }
  const rows: Row[] = [];
  for await (const batch of plainBatches(result)) for (const cells of batch) rows.push(objectOf(names, cells));
  return rows;
}

/** A result's rows as arrays of plain values, a chunk at a time. */
export async function* plainBatches(result: DuckDBResult): AsyncGenerator<Value[][]> {
  if (isMaterialized(result)) {
    for (let index = 0; index < result.chunkCount; index++) yield plainChunk(result.getChunk(index));
    return;
  }
  for await (const chunk of result) yield plainChunk(chunk);
}

/** A chunk's rows as arrays of plain values. */
export function plainChunk(chunk: DuckDBDataChunk): Value[][] {
  const columns = Array.from({ length: chunk.columnCount }, (_, index) => {
    const vector = chunk.getColumnVector(index);
    return itemsOf(vector, vector.type);
  });
  return Array.from({ length: chunk.rowCount }, (_, row) => columns.map((items) => items(row)));
}

function isMaterialized(result: object): result is { chunkCount: number; getChunk(index: number): DuckDBDataChunk } {
  return 'getChunk' in result;
}

// The driver's own decoding drops a leading U+FEFF from text and loses a struct field named `__proto__`.
function itemsOf(vector: DuckDBVector, type: DuckDBType): Items {
  const { dataView, listVector, structVector, childData } = vector as VectorParts;
  if (type.typeId === DuckDBTypeId.VARCHAR && dataView) return textItems(vector, dataView);
  if (type.typeId === DuckDBTypeId.FLOAT) {
    return (index) => {
      const value = vector.getItem(index);
      return value === null ? null : shortestFloat(value as number);
    };
  }
  if (type.typeId === DuckDBTypeId.LIST) {
    const list = vector as DuckDBListVector;
    return listItems(list, itemsOf(list.childVector, type.valueType));
  }
  if (type.typeId === DuckDBTypeId.ARRAY && childData) {
    const element = itemsOf(childData, type.valueType);
    return (index) => (vector.getItem(index) === null ? null : run(element, index * type.length, type.length));
  }
  if (type.typeId === DuckDBTypeId.MAP && listVector) {
    const [key, value] = fieldItems(listVector.childVector as DuckDBStructVector, [type.keyType, type.valueType]);
    const entries = listItems(listVector, (index) => [(key as Items)(index), (value as Items)(index)]);
    return (index) => {
      const pairs = entries(index);
      return pairs === null ? null : new Map(pairs as [Value, Value][]);
    };
  }
  if (type.typeId === DuckDBTypeId.STRUCT) {
    return structItems(vector as DuckDBStructVector, type.entryNames, type.entryTypes);
  }
  if (type.typeId === DuckDBTypeId.UNION && structVector) {
    const members = type.memberTypes.map((member, tag) => itemsOf(structVector.entryVectorAt(tag + 1), member));
    return (index) => {
      const tag = structVector.getItemValue(index, 0) as number | null;
      return tag === null ? null : objectOf([type.memberTags[tag] as string], [(members[tag] as Items)(index)]);
    };
  }
  return (index) => plainValue(vector.getItem(index));
}

/** Each string's 16 bytes start with its length and its first four bytes. */
function textItems(vector: DuckDBVector, strings: DataView): Items {
  return (index) => {
    const text = vector.getItem(index) as string | null;
    if (text === null || strings.getUint32(index * 16 + 4) >>> 8 !== 0xefbbbf) return text;
    return Buffer.byteLength(text) < strings.getUint32(index * 16, true) ? `\ufeff${text}` : text;
  };
}

function listItems(list: DuckDBListVector, element: Items): Items {
  return (index) =>
    list.getItemVector(index) === null ? null : run(element, list.getEntryOffset(index), list.getEntryLength(index));
}

function structItems(struct: DuckDBStructVector, names: readonly string[], types: readonly DuckDBType[]): Items {
  const fields = fieldItems(struct, types);
  const { validity } = struct as unknown as VectorParts;
  return (index) => {
    if (!(validity?.itemValid(index) ?? struct.isItemValid(index))) return null;
    const values = fields.map((items) => items(index));
    // The fields of `row(1, 2)` have no names.
    return names[0] === '' ? values : objectOf(names, values);
  };
}

function fieldItems(struct: DuckDBStructVector, types: readonly DuckDBType[]): Items[] {
  // In DuckDB 2.0 the vector of `row(1, 2)` has neither `entryVectorAt` nor `isItemValid`.
  const { entryVectors } = struct as unknown as VectorParts;
  return types.map((type, index) => itemsOf(entryVectors?.[index] ?? struct.entryVectorAt(index), type));
}

function run(items: Items, start: number, length: number): Value[] {
  const values: Value[] = [];
  for (let index = start; index < start + length; index++) values.push(items(index));
  return values;
}
