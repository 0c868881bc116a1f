import { identifierOf, quoteName, quoteText, type Token, tokenize } from '@datatest/core/sql';
import { UsageError } from '@datatest/system';
import type { DataType, Field, ScalarName, Schema } from './data-type.ts';

/** A type as DuckDB SQL, safe to paste into a statement. */
export function typeSql(type: DataType): string {
  return spell(type, quoteName);
}

/** A type for people to read: as {@link typeSql}, with quotes only on names that need them. */
export function typeName(type: DataType): string {
  return spell(type, (name) => (/^[A-Za-z_]\w*$/.test(name) ? name : quoteName(name)));
}

/** The column list of a CREATE TABLE statement. */
export function columnsSql(schema: Schema): string {
  return schema
    .map(({ name, type, nullable }) => `${quoteName(name)} ${typeSql(type)}${nullable === false ? ' NOT NULL' : ''}`)
    .join(', ');
}

function spell(type: DataType, quote: (name: string) => string): string {
  switch (type.kind) {
    case 'DECIMAL':
      return `DECIMAL(${type.precision},${type.scale})`;
    case 'ENUM':
      return `ENUM(${type.values.map(quoteText).join(', ')})`;
    case 'LIST':
      return `${spell(type.element, quote)}[${type.size ?? ''}]`;
    case 'MAP':
      return `MAP(${spell(type.key, quote)}, ${spell(type.value, quote)})`;
    case 'STRUCT':
    case 'UNION':
      return `${type.kind}(${type.fields.map((field) => `${quote(field.name)} ${spell(field.type, quote)}`).join(', ')})`;
    default:
      return type.kind;
  }
}

// biome-ignore format: one line per family
const SCALARS: readonly ScalarName[] = [
  'TINYINT', 'SMALLINT', 'INTEGER', 'BIGINT', 'HUGEINT', 'UTINYINT', 'USMALLINT', 'UINTEGER', 'UBIGINT', 'UHUGEINT',
  'BIGNUM', 'FLOAT', 'DOUBLE', 'BOOLEAN', 'VARCHAR', 'JSON', 'BLOB', 'BIT', 'UUID', 'VARIANT', 'GEOMETRY',
  'DATE', 'TIME', 'TIME_NS', 'TIMETZ', 'TIMESTAMP', 'TIMESTAMP_S', 'TIMESTAMP_MS', 'TIMESTAMP_NS', 'TIMESTAMPTZ',
  'TIMESTAMPTZ_NS', 'INTERVAL',
];

/** Reads back what {@link typeSql} and {@link typeName} write. Aliases such as `INT` need the engine: see `resolveSchema`. */
export function parseTypeName(text: string): DataType {
  const tokens = tokenize(text);
  let at = 0;
  const fail = (): never => {
    throw new UsageError(`${JSON.stringify(text)} is not the full name of a DuckDB type.`);
  };
  const take = (key: string): boolean => tokens[at]?.key === key && ++at > 0;
  const next = (kind: Token['kind']): string => (tokens[at]?.kind === kind ? (tokens[at++] as Token).text : fail());
  const inParentheses = <T>(item: () => T): T[] => {
    if (!take('(')) fail();
    const items = [item()];
    while (take(',')) items.push(item());
    return take(')') ? items : fail();
  };
  const field = (): Field => ({ name: identifierOf(tokens[at++]) ?? fail(), type: type() });
  const bareType = (): DataType => {
    const kind = next('word').toUpperCase();
    if (kind === 'STRUCT' || kind === 'UNION') return { kind, fields: inParentheses(field) };
    if (kind === 'ENUM')
      return { kind, values: inParentheses(() => next('string').slice(1, -1).replaceAll("''", "'")) };
    if (kind === 'DECIMAL') {
      const [precision = 18, scale = 0] = inParentheses(() => Number(next('number')));
      return { kind, precision, scale };
    }
    if (kind === 'MAP') {
      const [key, value] = inParentheses(type);
      return key && value ? { kind, key, value } : fail();
    }
    return { kind: SCALARS.find((name) => name === kind) ?? fail() };
  };
  const type = (): DataType => {
    let parsed = bareType();
    while (take('[')) {
      parsed = { kind: 'LIST', element: parsed };
      if (tokens[at]?.kind === 'number') parsed.size = Number(next('number'));
      if (!take(']')) fail();
    }
    return parsed;
  };
  const parsed = type();
  return at === tokens.length ? parsed : fail();
}
