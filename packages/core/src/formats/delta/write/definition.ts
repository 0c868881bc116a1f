import { randomUUID } from 'node:crypto';
import {
  type DataType,
  everyField,
  type Field,
  intervalUnit,
  mapFields,
  type Schema,
  sparkTypeName,
  toStructType,
  typeName,
  typeSql,
  typesWithin,
} from '@datatest/core/schema';
import { unknownName } from '@datatest/system';
import { DeltaError, quotedList } from '../delta-error.ts';
import type { Metadata } from '../log/actions.ts';
import { defineTable, type TableDefinition } from '../log/snapshot.ts';
import { COLUMN_ID, findField, isVoid, PHYSICAL_NAME, parseTableSchema, userSchema } from '../table-schema.ts';
import { protocolFor } from './protocol.ts';

export interface DeltaWriteOptions {
  /** What to do with an existing table. Without it, one is an error. */
  mode?: 'overwrite' | 'append';
  /** An existing table keeps its own, unless it is overwritten with others. */
  partitionBy?: readonly string[];
  /** Table properties, such as `delta.enableDeletionVectors`. They are added to those of an existing table. */
  properties?: Record<string, string>;
}

/** Delta has only `string`, and Spark keeps a declared length here. */
export const DECLARED_TEXT_TYPE = '__CHAR_VARCHAR_TYPE_STRING';

const MAPPING_MODE = 'delta.columnMapping.mode';
const LAST_COLUMN_ID = 'delta.columnMapping.maxColumnId';
const BOUNDED_TEXT = /^(var)?char\(/i;

/** What the table will be once rows of this schema are written. What does not change stays the same object. */
export function definitionAfter(
  existing: TableDefinition | undefined,
  rows: Schema,
  options: DeltaWriteOptions,
): TableDefinition {
  const before = existing?.metadata;
  const configuration = { ...before?.configuration, ...options.properties };
  if (before && configuration[MAPPING_MODE] !== before.configuration?.[MAPPING_MODE]) {
    throw new DeltaError(`datatest cannot change the ${MAPPING_MODE} of an existing table.`);
  }
  const keepsSchema = existing && (options.mode === 'append' || hasSameColumns(existing.schema, rows));
  const schemaString = keepsSchema ? existing.metadata.schemaString : newSchemaString(rows, configuration);
  const schema = keepsSchema ? existing.schema : parseTableSchema(schemaString);
  const partitionColumns = partitionColumnsOf(schema, existing, options);
  const changing = { schemaString, partitionColumns, configuration };
  const isSame =
    before &&
    JSON.stringify([before.schemaString, before.partitionColumns ?? [], before.configuration ?? {}]) ===
      JSON.stringify(Object.values(changing));
  const metadata: Metadata = isSame
    ? before
    : {
        id: randomUUID(),
        format: { provider: 'parquet', options: {} },
        createdTime: Date.now(),
        ...before,
        ...changing,
      };
  const protocol = existing && isSame ? existing.protocol : protocolFor(schema, metadata, existing?.protocol);
  return defineTable(protocol, metadata);
}

function hasSameColumns(table: Schema, rows: Schema): boolean {
  const spell = (schema: Schema): string =>
    JSON.stringify(schema.map(({ name, type }) => [name, typeSql(type), sparkTypeName(type)]));
  return spell(table) === spell(rows);
}

/** Under column mapping, it also notes the last id in `configuration`. */
function newSchemaString(rows: Schema, configuration: Record<string, string | null>): string {
  for (const { field, path } of everyField(rows)) for (const type of typesWithin(field.type)) checkType(type, path);
  let schema = mapFields(userSchema(rows), withPlainText);
  if (/^(name|id)$/i.test(configuration[MAPPING_MODE] ?? '')) {
    const union = everyField(schema).find(({ field }) => typesWithin(field.type).some(({ kind }) => kind === 'UNION'));
    if (union)
      throw new DeltaError(`column "${union.path}" holds a UNION, which datatest cannot write under column mapping.`);
    let id = Number(configuration[LAST_COLUMN_ID] ?? 0);
    schema = mapFields(schema, (field) => ({
      ...field,
      metadata: { ...field.metadata, [COLUMN_ID]: ++id, [PHYSICAL_NAME]: `col-${randomUUID()}` },
    }));
    configuration[LAST_COLUMN_ID] = String(id);
  }
  return JSON.stringify(toStructType(schema));
}

function checkType(type: DataType, path: string): void {
  if (type.kind === 'STRUCT' && type.fields.some((field) => field.name === '')) {
    throw new DeltaError(`column "${path}" holds a struct whose fields have no names. Name them, as in {a: 1, b: 2}.`);
  }
  const name = 'sparkName' in type ? type.sparkName : undefined;
  if (name === undefined || BOUNDED_TEXT.test(name) || isVoid(type) || intervalUnit(type)) return;
  throw new DeltaError(`column "${path}" has the type ${name}, which Delta tables do not have. Cast it to another.`);
}

function withPlainText(field: Field): Field {
  const plain = (type: DataType): DataType => {
    if (type.kind === 'LIST') return { ...type, element: plain(type.element) };
    if (type.kind === 'MAP') return { ...type, key: plain(type.key), value: plain(type.value) };
    return type.kind === 'VARCHAR' ? { kind: 'VARCHAR' } : type;
  };
  if (!typesWithin(field.type).some((type) => type.kind === 'VARCHAR' && type.sparkName)) return field;
  const metadata = { ...field.metadata, [DECLARED_TEXT_TYPE]: sparkTypeName(field.type) };
  return { ...field, type: plain(field.type), metadata };
}

function partitionColumnsOf(
  schema: Schema,
  existing: TableDefinition | undefined,
  options: DeltaWriteOptions,
): string[] {
  const current = existing?.partitionFields.map(({ name }) => name) ?? [];
  const inherited = current.every((name) => findField(schema, name)) ? current : [];
  const names = (options.partitionBy ?? inherited).map((name) => {
    const field = findField(schema, name);
    if (!field)
      throw new DeltaError(
        `partitionBy: ${unknownName(
          'column',
          name,
          schema.map((column) => column.name),
        )}`,
      );
    if (/^(LIST|MAP|STRUCT|UNION|VARIANT|GEOMETRY)$/.test(field.type.kind) || isVoid(field.type)) {
      const type = isVoid(field.type) ? 'void' : typeName(field.type);
      throw new DeltaError(`partitionBy: column "${field.name}" is ${type}, which cannot be a partition value.`);
    }
    return field.name;
  });
  if (new Set(names).size < names.length)
    throw new DeltaError(`partitionBy names a column twice: ${quotedList(names)}.`);
  if (names.length === schema.length)
    throw new DeltaError('partitionBy names every column, which leaves none for the files.');
  if (!existing || options.mode !== 'append') return names;
  if (names.length === 0 || quotedList(names) === quotedList(current)) return existing.metadata.partitionColumns ?? [];
  const has = current.length > 0 ? `is partitioned by ${quotedList(current)}` : 'has no partition columns';
  throw new DeltaError(`it ${has}, so rows cannot be appended with partitionBy ${quotedList(names)}.`);
}
