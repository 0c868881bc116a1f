// Walks over the types and fields inside a schema.
import type { DataType, Field, Schema } from './data-type.ts';

/** A type, and those of its elements, keys and values. It does not enter structs. */
export function typesWithin(type: DataType): DataType[] {
  if (type.kind === 'LIST') return [type, ...typesWithin(type.element)];
  return type.kind === 'MAP' ? [type, ...typesWithin(type.key), ...typesWithin(type.value)] : [type];
}

/** The fields at every depth, with their dotted paths. */
export function everyField(schema: Schema, parent = ''): { field: Field; path: string }[] {
  return schema.flatMap((field) => {
    const path = parent + field.name;
    const inner = typesWithin(field.type).flatMap((type) =>
      'fields' in type ? everyField(type.fields, `${path}.`) : [],
    );
    return [{ field, path }, ...inner];
  });
}

/** Changes the fields at every depth, each before those inside it. */
export function mapFields(schema: Schema, change: (field: Field) => Field): Field[] {
  const within = (type: DataType): DataType => {
    if (type.kind === 'LIST') return { ...type, element: within(type.element) };
    if (type.kind === 'MAP') return { ...type, key: within(type.key), value: within(type.value) };
    return 'fields' in type ? { ...type, fields: mapFields(type.fields, change) } : type;
  };
  return schema.map(change).map((field) => ({ ...field, type: within(field.type) }));
}
