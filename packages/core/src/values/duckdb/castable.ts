// Plain values reach DuckDB as text that a CAST turns back exactly. That needs no function that a macro could
// shadow, and covers the types that the driver cannot write.
import { type DataType, typeSql } from '@datatest/core/schema';
import { type Interval, parseInterval } from '../intervals.ts';
import { jsonOfRaw } from '../raw-value.ts';
import type { Row, Value } from '../value.ts';

/** The text for {@link castSql}. The value must be as `rows()` gives it for this type. */
export function castableText(value: Value, type: DataType): string | null {
  if (value === null) return null;
  switch (type.kind) {
    case 'LIST':
      return `[${(value as Value[]).map((item) => part(item, type.element)).join(',')}]`;
    case 'MAP': {
      const entries = [...(value as Map<Value, Value>)];
      return `{${entries.map(([key, item]) => `${part(key, type.key)}=${part(item, type.value)}`).join(',')}}`;
    }
    case 'STRUCT':
      return `(${type.fields.map((field) => part((value as Row)[field.name] ?? null, field.type)).join(',')})`;
    case 'UNION': {
      const tag = type.fields.findIndex((field) => Object.hasOwn(value as Row, field.name));
      const member = (name: string, index: number): Value => (index === tag ? ((value as Row)[name] ?? null) : null);
      return `(${tag},${type.fields.map((field, index) => part(member(field.name, index), field.type)).join(',')})`;
    }
    case 'BLOB':
      return Buffer.from(value as Uint8Array)
        .toString('hex')
        .replace(/../g, '\\x$&');
    case 'INTERVAL': {
      const { months, days, micros } = parseInterval(value as string) as Interval;
      return `${months} months ${days} days ${micros} microseconds`;
    }
    case 'VARIANT':
      return jsonOfRaw(value);
    default:
      return Object.is(value, -0) ? '-0' : String(value);
  }
}

function part(value: Value, type: DataType): string {
  const text = castableText(value, type);
  if (text === null) return 'NULL';
  return 'element' in type || 'key' in type || 'fields' in type ? text : `"${text.replace(/["\\]/g, '\\$&')}"`;
}

/** SQL that turns the VARCHAR expression `text` into `type`. */
export function castSql(text: string, type: DataType): string {
  const [sql, before] = [typeSql(type), stepBefore(type)];
  return `CAST(${typeSql(before) === sql ? text : castSql(text, before)} AS ${sql})`;
}

/** Text cannot be cast straight to a union, a variant or nested JSON: this is the type to pass through. */
function stepBefore(type: DataType): DataType {
  switch (type.kind) {
    case 'VARIANT':
      return { kind: 'JSON' };
    case 'JSON':
      return { kind: 'VARCHAR' };
    case 'UNION':
      return { kind: 'STRUCT', fields: [{ name: 'datatest tag', type: { kind: 'UTINYINT' } }, ...type.fields] };
    case 'STRUCT':
      return { ...type, fields: type.fields.map((field) => ({ ...field, type: stepBefore(field.type) })) };
    case 'LIST':
      return { ...type, element: stepBefore(type.element) };
    case 'MAP':
      return { ...type, key: stepBefore(type.key), value: stepBefore(type.value) };
    default:
      return type;
  }
}
