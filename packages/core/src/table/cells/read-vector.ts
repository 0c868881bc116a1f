// biome-ignore-all lint/complexity/useLiteralKeys: the driver keeps the parts of nested vectors private
// It reads vectors and not the driver's values, which drop a leading byte order mark and a field named `__proto__`.

import type { DataType, Field, ListType, MapType } from '@datatest/core/schema';
import {
  type DuckDBArrayVector,
  DuckDBBlobVector,
  type DuckDBListVector,
  type DuckDBMapVector,
  type DuckDBStructVector,
  type DuckDBUnionVector,
  type DuckDBValue,
  type DuckDBVector,
} from '@duckdb/node-api';
import { type Datum, is } from './datum.ts';
import { jsonDatum } from './json-datum.ts';
import { atWallClock, leafDatum } from './read-leaf.ts';
import { variantReader } from './read-variant.ts';

/** Gives the values of a vector by their index. */
export type VectorReader = (vector: DuckDBVector) => (index: number) => Datum;

const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

/** How to read values of `type` that will be compared with values of `other`. */
export function vectorReader(type: DataType, other: DataType | undefined, timeZone: string): VectorReader {
  const partReader: PartReader = (part, otherPart) => vectorReader(part, otherPart, timeZone);
  switch (type.kind) {
    case 'VARCHAR':
    case 'JSON':
      return type.kind === 'JSON' || other?.kind === 'JSON' ? textReader(jsonDatum) : textReader((text) => text);
    case 'FLOAT':
    case 'DOUBLE': {
      const single = type.kind === 'FLOAT' && (other ?? type).kind === 'FLOAT';
      return leafReader((value) => ({ kind: 'float', value: value as number, single }));
    }
    case 'TIMESTAMPTZ':
    case 'TIMESTAMPTZ_NS': {
      if ((other ?? type).kind.startsWith('TIMESTAMPTZ')) return leafReader(leafDatum);
      return leafReader((value) => {
        const datum = leafDatum(value);
        return is(datum, 'moment') ? atWallClock(datum, timeZone) : datum;
      });
    }
    case 'VARIANT':
      return variantReader;
    case 'LIST':
      return listReader(type, partReader(type.element, other?.kind === 'LIST' ? other.element : undefined));
    case 'MAP':
      return mapReader(type, other?.kind === 'MAP' ? other : undefined, partReader);
    case 'STRUCT':
    case 'UNION': {
      const others = other && 'fields' in other ? other.fields : [];
      const readers = type.fields.map(({ name, type }) =>
        partReader(type, others.find((one) => one.name === name)?.type),
      );
      return (type.kind === 'STRUCT' ? structReader : unionReader)(type.fields, readers);
    }
    default:
      return leafReader(leafDatum);
  }
}

type PartReader = (type: DataType, other: DataType | undefined) => VectorReader;

function leafReader(convert: (value: DuckDBValue) => Datum): VectorReader {
  return (vector) => (index) => {
    const value = vector.getItem(index);
    return value === null ? null : convert(value);
  };
}

function textReader(convert: (text: string) => Datum): VectorReader {
  return (vector) => (index) => {
    // Text and blobs are stored alike.
    const bytes = DuckDBBlobVector.prototype.getItemBytes.call(vector, index);
    return bytes === null ? null : convert(decoder.decode(bytes));
  };
}

function listReader({ size }: ListType, elements: VectorReader): VectorReader {
  if (size === undefined) {
    return (vector) => {
      const list = vector as DuckDBListVector;
      const element = elements(list.childVector);
      return (index) => {
        const items = itemsOf(list, index, element);
        return items && { kind: 'list', items };
      };
    };
  }
  return (vector) => {
    const array = vector as DuckDBArrayVector;
    const element = elements(array['childData']);
    return (index) =>
      array['validity'].itemValid(index)
        ? { kind: 'list', items: Array.from({ length: size }, (_, at) => element(index * size + at)) }
        : null;
  };
}

function mapReader(type: MapType, other: MapType | undefined, partReader: PartReader): VectorReader {
  const [keys, values] = [partReader(type.key, other?.key), partReader(type.value, other?.value)];
  return (vector) => {
    const list: DuckDBListVector = (vector as DuckDBMapVector)['listVector'];
    const parts = list.childVector as DuckDBStructVector;
    const [key, value] = [keys(parts.entryVectorAt(0)), values(parts.entryVectorAt(1))];
    return (index) => {
      const entries = itemsOf(list, index, (at): [Datum, Datum] => [key(at), value(at)]);
      return entries && { kind: 'map', entries };
    };
  };
}

function itemsOf<T>(list: DuckDBListVector, index: number, item: (at: number) => T): T[] | null {
  if (!list['validity'].itemValid(index)) return null;
  const offset = list.getEntryOffset(index);
  return Array.from({ length: list.getEntryLength(index) }, (_, at) => item(offset + at));
}

function structReader(fields: Field[], readers: VectorReader[]): VectorReader {
  return (vector) => {
    const struct = vector as DuckDBStructVector;
    const parts = readers.map((reader, at) => ({
      name: fields[at]?.name ?? '',
      // In DuckDB 2.0 the vector of `row(1, 2)` has neither `entryVectorAt` nor `isItemValid`.
      read: reader(struct['entryVectors'][at]),
    }));
    return (index) =>
      struct['validity'].itemValid(index)
        ? { kind: 'struct', fields: parts.map(({ name, read }) => [name, read(index)]) }
        : null;
  };
}

function unionReader(members: Field[], readers: VectorReader[]): VectorReader {
  return (vector) => {
    const struct: DuckDBStructVector = (vector as DuckDBUnionVector)['structVector'];
    const parts = readers.map((reader, at) => reader(struct.entryVectorAt(at + 1)));
    return (index) => {
      const tag = struct.getItemValue(index, 0) as number | null;
      return tag === null
        ? null
        : { kind: 'struct', fields: [[members[tag]?.name ?? '', parts[tag]?.(index) ?? null]] };
    };
  };
}
