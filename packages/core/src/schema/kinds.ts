import type { DataType } from './data-type.ts';

type Kind = DataType['kind'];
export const isFloatKind = (kind: Kind): boolean => kind === 'FLOAT' || kind === 'DOUBLE';
export const isIntegerKind = (kind: Kind): boolean => /INT(EGER)?$|^BIGNUM$/.test(kind);
export const isTimeKind = (kind: Kind): boolean => /^(DATE|TIME|INTERVAL)/.test(kind);

/** The kinds of a type's parts that have no parts themselves. */
export function leafKinds(type: DataType): Kind[] {
  if (type.kind === 'LIST') return leafKinds(type.element);
  if (type.kind === 'MAP') return [...leafKinds(type.key), ...leafKinds(type.value)];
  return 'fields' in type ? type.fields.flatMap((field) => leafKinds(field.type)) : [type.kind];
}
