import { isDeepStrictEqual } from 'node:util';
import { type DataType, type Dialect, type Field, type Schema, typeText } from '@datatest/core/schema';
import type { Both } from './both.ts';
import type { SchemaNode, SchemaSide } from './diff-data.ts';
import type { SchemaOptions } from './options.ts';

type Checks = Pick<SchemaOptions, 'checkTypes' | 'checkNullability' | 'checkMetadata' | 'checkColumnOrder'>;

/** Both schemas as one tree, or nothing if they agree in all that is checked. */
export function diffSchemas(
  schemas: Both<Schema>,
  checks: Checks,
  dialect: Dialect = 'duckdb',
): SchemaNode[] | undefined {
  const nodes = diffFields(schemas, checks, dialect);
  if (checks.checkColumnOrder) markMoved(nodes, schemas);
  return nodes.some((node) => node.status !== 'same') ? nodes : undefined;
}

function diffFields({ actual, expected }: Both<Schema>, checks: Checks, dialect: Dialect): SchemaNode[] {
  const expectedByName = new Map(expected.map((field) => [field.name, field]));
  const actualNames = new Set(actual.map((field) => field.name));
  const unpaired = (field: Field): SchemaSide => wholeSide(field, checks, dialect);
  const nodes = actual.map((field): SchemaNode => {
    const other = expectedByName.get(field.name);
    return other
      ? diffField(field, other, checks, dialect)
      : { name: field.name, status: 'unexpected', actual: unpaired(field) };
  });
  for (const [place, field] of expected.entries()) {
    if (actualNames.has(field.name)) continue;
    const after = nodes.findIndex((node) => node.name === expected[place - 1]?.name);
    nodes.splice(after + 1, 0, { name: field.name, status: 'missing', expected: unpaired(field) });
  }
  return nodes;
}

function diffField(actual: Field, expected: Field, checks: Checks, dialect: Dialect): SchemaNode {
  const checkTypes = checks.checkTypes ?? true;
  const parts = { actual: partsOf(actual.type), expected: partsOf(expected.type) };
  const isOpen = actual.type.kind === expected.type.kind && parts.actual.length > 0;
  const spell = (field: Field, as: Dialect): string => (isOpen ? outerType(field.type, as) : typeText(field.type, as));
  const differs: NonNullable<SchemaNode['differs']> = [];
  if (
    checkTypes &&
    (spell(actual, 'duckdb') !== spell(expected, 'duckdb') || differInSpark(actual.type, expected.type))
  )
    differs.push('type');
  if (checks.checkNullability && (actual.nullable ?? true) !== (expected.nullable ?? true)) differs.push('nullability');
  if (checks.checkMetadata && !isDeepStrictEqual(...metadataOf(actual, expected))) differs.push('metadata');

  // A difference that Spark's names would hide is shown in DuckDB's, and the other way round.
  const hidden = differs.includes('type') && spell(actual, dialect) === spell(expected, dialect);
  const shownAs = hidden ? (dialect === 'spark' ? 'duckdb' : 'spark') : dialect;
  // Without types, a field that one struct lacks is left to the values.
  const children = (isOpen ? diffFields(parts, checks, dialect) : []).filter(
    (child) => checkTypes || (child.actual && child.expected),
  );
  const inside = children.some((child) => child.status !== 'same');
  if (differs.length === 0 && !inside) {
    return {
      name: actual.name,
      status: 'same',
      expected: wholeSide(expected, checks, dialect),
      actual: wholeSide(actual, checks, dialect),
    };
  }
  return {
    name: actual.name,
    status: differs.length > 0 ? 'changed' : 'inside',
    ...(differs.length > 0 && { differs }),
    expected: sideOf(expected, spell(expected, shownAs), checks),
    actual: sideOf(actual, spell(actual, shownAs), checks),
    ...(isOpen && { children }),
  };
}

/** Types that only Spark tells apart differ when both sides name them. */
function differInSpark(a: DataType, b: DataType): boolean {
  const [first, second] = [a, b].map((type) =>
    'sparkName' in type ? type.sparkName?.toLowerCase().replace(/\s+/g, '') : undefined,
  );
  return first !== undefined && second !== undefined && first !== second;
}

function metadataOf(a: Field, b: Field): [unknown, unknown] {
  return JSON.parse(JSON.stringify([a.metadata ?? {}, b.metadata ?? {}]));
}

function partsOf(type: DataType): Schema {
  if (type.kind === 'LIST') return [{ name: 'element', type: type.element, nullable: type.containsNull }];
  if (type.kind !== 'MAP') return 'fields' in type ? type.fields : [];
  return [
    { name: 'key', type: type.key },
    { name: 'value', type: type.value, nullable: type.valueContainsNull },
  ];
}

function outerType(type: DataType, dialect: Dialect): string {
  if (dialect === 'spark') return type.kind === 'LIST' ? 'array' : type.kind.toLowerCase();
  return type.kind === 'LIST' && type.size !== undefined ? `ARRAY[${type.size}]` : type.kind;
}

function wholeSide(field: Field, checks: Checks, dialect: Dialect): SchemaSide {
  return sideOf(field, typeText(field.type, dialect), checks);
}

function sideOf(field: Field, type: string, checks: Checks): SchemaSide {
  return {
    type,
    ...(checks.checkNullability && { nullable: field.nullable ?? true }),
    ...(checks.checkMetadata && { metadata: field.metadata ?? {} }),
  };
}

/** Order is judged among the shared columns, so that one lost column does not mark all that follow. */
function markMoved(nodes: SchemaNode[], { actual, expected }: Both<Schema>): void {
  const shared = nodes.filter((node) => node.actual && node.expected);
  const wanted = expected.filter((field) => shared.some((node) => node.name === field.name));
  for (const [place, node] of shared.entries()) {
    if (!node.actual || !node.expected || wanted[place]?.name === node.name) continue;
    node.status = 'changed';
    node.differs = [...(node.differs ?? []), 'position'];
    node.actual.position = actual.findIndex((field) => field.name === node.name) + 1;
    node.expected.position = expected.findIndex((field) => field.name === node.name) + 1;
  }
}
