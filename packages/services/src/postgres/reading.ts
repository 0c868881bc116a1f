import type { Value } from '@datatest/core/values';
import type pg from 'pg';
import type { Column, StoreTable } from '../store.ts';
import { decimalTypeFor } from '../values/numbers.ts';

export interface ServerColumn {
  name: string;
  /** As the server prints it, such as `numeric(10,2)[]`. A domain has its base type. */
  serverType: string;
}

/** Any other type is read as the text that the server prints for it. */
const TYPES: Record<string, string> = {
  boolean: 'BOOLEAN',
  smallint: 'SMALLINT',
  integer: 'INTEGER',
  bigint: 'BIGINT',
  oid: 'UINTEGER',
  real: 'FLOAT',
  'double precision': 'DOUBLE',
  bytea: 'BLOB',
  uuid: 'UUID',
  json: 'JSON',
  jsonb: 'JSON',
  date: 'DATE',
  'time without time zone': 'TIME',
  'time with time zone': 'TIMETZ',
  'timestamp without time zone': 'TIMESTAMP',
  'timestamp with time zone': 'TIMESTAMPTZ',
  interval: 'INTERVAL',
};
const TEXT_ARRAY = 1009;

/** The server gives a domain's base type by itself, but not for the elements of an array. A domain may be over another. */
const TYPE_NAMES = `WITH RECURSIVE given AS (SELECT * FROM unnest($1::oid[], $2::int[]) WITH ORDINALITY t(id, size, n)),
  elements(n, id, size) AS (
    SELECT n, typelem, size FROM given JOIN pg_type ON oid = id WHERE typcategory = 'A'
    UNION ALL SELECT n, typbasetype, typtypmod FROM elements JOIN pg_type ON oid = id WHERE typtype = 'd')
  SELECT coalesce(
    (SELECT format_type(typarray, e.size) FROM elements e JOIN pg_type ON oid = e.id
      WHERE e.n = given.n AND typtype <> 'd' AND typarray <> 0 AND given.id NOT IN ('int2vector'::regtype, 'oidvector'::regtype)),
    format_type(id, size)) AS type FROM given ORDER BY n`;

/** What follows a type's name and leaves it the same type: a precision, an interval's fields, an array's brackets. */
const MODIFIERS = /\(\d+\)|(?<=^interval) [a-z ]+|\[\]$/g;

export async function serverColumns(client: pg.Client, fields: pg.FieldDef[]): Promise<ServerColumn[]> {
  const { rows } = await client.query(TYPE_NAMES, [
    fields.map((field) => field.dataTypeID),
    fields.map((field) => field.dataTypeModifier),
  ]);
  return fields.map(({ name }, index) => ({ name, serverType: rows[index].type }));
}

/** `undefined` for a numeric that no DECIMAL is sure to hold. */
function scalarType(serverType: string): string | undefined {
  if (!/^numeric\b/.test(serverType)) return TYPES[serverType.replace(MODIFIERS, '')] ?? 'VARCHAR';
  const [, precision, scale] = /\((\d+),(\d+)\)/.exec(serverType)?.map(Number) ?? [];
  return precision && precision <= 38 && Number(scale) <= precision ? `DECIMAL(${precision},${scale})` : undefined;
}

/** Lenient for what only the server can judge: an array in its own notation or of any depth, a NaN, a range, `1-2`. */
export function columnToWrite({ name, serverType }: ServerColumn): Column {
  const scalar = scalarType(serverType) ?? 'VARCHAR';
  const isArray = serverType.endsWith('[]');
  const lenient = isArray || scalar === 'VARCHAR' || serverType.startsWith('interval ');
  return { name, serverType, type: isArray ? `${scalar}[]` : scalar, lenient };
}

export function fractionDigitsOf(serverType: string): number | undefined {
  if (/^money\b/.test(serverType)) return 2;
  const digits = /^(?:time|timestamp|interval[a-z ]*|numeric)\((?:\d+,)?(-?\d+)\)/.exec(serverType)?.[1];
  return digits === undefined ? undefined : Number(digits);
}

/** Converts the server's text in place. */
export function tableOf(serverColumns: ServerColumn[], texts: (string | null)[][], driver: typeof pg): StoreTable {
  const rows = texts as Value[][];
  const parseArray: (text: string) => Value = driver.types.getTypeParser(TEXT_ARRAY as number);
  const columns = serverColumns.map(({ name, serverType }, index): Column => {
    // The server separates boxes with semicolons, which the driver's array parser does not know.
    const isArray = serverType.endsWith('[]') && serverType !== 'box[]';
    const values = texts.map(({ [index]: text = null }) => (isArray && text !== null ? parseArray(text) : text));
    const depths = new Set(isArray ? values.map(depthOf).filter(Boolean) : [0]);
    // One column may hold arrays of several depths, which no list type does.
    if (depths.size > 1) return { name, serverType, type: 'VARCHAR' };
    const scalar = scalarType(serverType) ?? decimalTypeFor((values as unknown[]).flat(6) as Value[]);
    for (const [at, row] of rows.entries()) row[index] = convert(values[at] ?? null, scalar);
    return { name, serverType, type: scalar + '[]'.repeat([...depths][0] ?? 1) };
  });
  return { columns, rows };
}

/** 0 for NULL and for the empty array, which fit any depth. */
function depthOf(value: Value): number {
  return Array.isArray(value) && value.length > 0 ? 1 + depthOf(value[0] ?? null) : 0;
}

function convert(value: Value, type: string): Value {
  if (Array.isArray(value)) return value.map((item) => convert(item, type));
  if (typeof value !== 'string') return value;
  if (type === 'BOOLEAN') return value === 't';
  if (type === 'FLOAT' || type === 'DOUBLE') return Number(value);
  return type === 'BLOB' ? Buffer.from(value.slice(2), 'hex') : value;
}
