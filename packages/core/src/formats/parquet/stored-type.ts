import type { DataType, Schema } from '@datatest/core/schema';
import type { DurationUnit } from '@datatest/core/values';

/** One entry of a Parquet file's schema, which is a tree written out depth first. */
export interface ParquetElement {
  name: string;
  physical: string | null;
  repetition: string | null;
  children: number | null;
  id: number | null;
  annotation: (string | null)[];
}

/** A type as DuckDB reads it from a file, with what only the file's own schema tells. */
export type StoredType =
  | { shape: 'leaf'; type: DataType; int96: boolean; allNull: boolean; unit?: DurationUnit }
  | { shape: 'list'; type: DataType; element: StoredType }
  | { shape: 'map'; type: DataType; key: StoredType; value: StoredType }
  /** When `unwrapped`, DuckDB gives the one field in place of the struct. */
  | { shape: 'struct'; type: DataType; fields: StoredField[]; unwrapped?: boolean };

export interface StoredField {
  name: string;
  id: number | null;
  type: StoredType;
}

interface Node extends ParquetElement {
  nodes: Node[];
}

/** Joins the columns that DuckDB reads from a file with the file's own schema. */
export function storedFields(asRead: Schema, elements: readonly ParquetElement[]): StoredField[] {
  let at = 0;
  const nextNode = (): Node => {
    const element = elements[at++] ?? unexpectedSchema();
    return { ...element, nodes: Array.from({ length: element.children ?? 0 }, nextNode) };
  };
  return fieldsOf(asRead, nextNode());
}

function fieldsOf(asRead: Schema, parent: Node): StoredField[] {
  if (asRead.length !== parent.nodes.length) unexpectedSchema();
  return asRead.map(({ type }, index) => {
    const node = child(parent, index);
    return { name: node.name, id: node.id, type: storedType(type, node) };
  });
}

function storedType(type: DataType, node: Node): StoredType {
  switch (type.kind) {
    case 'STRUCT':
      return { shape: 'struct', type, fields: fieldsOf(type.fields, node) };
    case 'LIST':
      return { shape: 'list', type, element: elementOf(type.element, node) };
    case 'MAP': {
      const entry = child(node, 0);
      return {
        shape: 'map',
        type,
        key: storedType(type.key, child(entry, 0)),
        value: storedType(type.value, child(entry, 1)),
      };
    }
    default:
      return { shape: 'leaf', type, int96: node.physical === 'INT96', allNull: node.annotation.includes('NullType()') };
  }
}

/** Parquet's rules for lists, with those for the two-level lists of older writers. */
function elementOf(type: DataType, list: Node): StoredType {
  const repeated = list.annotation.includes('LIST') ? child(list, 0) : list;
  if (repeated.nodes.length !== 1) return storedType(type, repeated);
  const only = child(repeated, 0);
  const isTwoLevel = repeated === list || repeated.name === 'array' || repeated.name === `${list.name}_tuple`;
  if (!isTwoLevel) return storedType(type, only);
  if (repeated.annotation.includes('LIST') || repeated.annotation.includes('MAP')) return storedType(type, repeated);
  if (loneFieldDepth(type) > loneChildDepth(only)) return storedType(type, repeated);
  return { shape: 'struct', type, fields: fieldsOf([{ name: only.name, type }], repeated), unwrapped: true };
}

/** How many structs of one field lie one inside the other. */
function loneFieldDepth(type: DataType): number {
  const [only, other] = type.kind === 'STRUCT' ? type.fields : [];
  return only && !other ? 1 + loneFieldDepth(only.type) : 0;
}

/** As {@link loneFieldDepth}, in the file's own schema. */
function loneChildDepth(node: Node): number {
  const isStruct = node.repetition !== 'REPEATED' && node.annotation.every((note) => note === null);
  return isStruct && node.nodes.length === 1 ? 1 + loneChildDepth(child(node, 0)) : 0;
}

function child(node: Node, index: number): Node {
  return node.nodes[index] ?? unexpectedSchema();
}

function unexpectedSchema(): never {
  throw new Error('Its schema is not laid out as Parquet prescribes.');
}
