import type { Value } from '@datatest/core/values';
import type { FieldPacket } from 'mysql2/promise';
import type { Column, StoreTable } from '../store.ts';
import { decimalTypeFor } from '../values/numbers.ts';

/** By the protocol's type codes: the server's name and ours. */
const TYPES: Record<number, [serverName: string, type: string]> = {
  0: ['decimal', 'DECIMAL'],
  1: ['tinyint', 'TINYINT'],
  2: ['smallint', 'SMALLINT'],
  3: ['int', 'INTEGER'],
  4: ['float', 'FLOAT'],
  5: ['double', 'DOUBLE'],
  7: ['timestamp', 'TIMESTAMPTZ'],
  8: ['bigint', 'BIGINT'],
  9: ['mediumint', 'INTEGER'],
  10: ['date', 'DATE'],
  11: ['time', 'TIME'],
  12: ['datetime', 'TIMESTAMP'],
  13: ['year', 'SMALLINT'],
  16: ['bit', 'UBIGINT'],
  245: ['json', 'JSON'],
  246: ['decimal', 'DECIMAL'],
  255: ['geometry', 'BLOB'],
};
const UNSIGNED = 32;
const BINARY_CHARSET = 63;
const NULL_TYPE = 6;
const UNFIXED_DECIMALS = 31;

function columnOf(field: FieldPacket): Column & { serverType: string } {
  const { name, columnType = 0, columnLength = 0, decimals } = field;
  const unsigned = (Number(field.flags) & UNSIGNED) !== 0;
  const [serverType, type] = TYPES[columnType] ?? stringType(field);
  if (type === 'DECIMAL') {
    const size = `(${columnLength - (unsigned ? 0 : 1) - (decimals > 0 ? 1 : 0)},${decimals})`;
    return { name, type: type + size, serverType: serverType + size };
  }
  const isRounded = (type === 'FLOAT' || type === 'DOUBLE') && decimals < UNFIXED_DECIMALS;
  if (isRounded) return { name, type, serverType: `${serverType}(${columnLength},${decimals})` };
  if (type.startsWith('TIME')) return { name, type, serverType: `${serverType}(${decimals})` };
  if (/^(tinyint|bit)$/.test(serverType) && columnLength === 1 && field.orgName !== '') {
    return { name, type: 'BOOLEAN', serverType: `${serverType}(1)` };
  }
  const isUnsigned = unsigned && serverType.endsWith('int');
  return isUnsigned ? { name, type: `U${type}`, serverType: `${serverType} unsigned` } : { name, type, serverType };
}

function stringType(field: FieldPacket): [string, string] {
  // MariaDB sends these as text, with a note.
  const { extendedFormat, extendedTypeName } = field as { extendedFormat?: string; extendedTypeName?: string };
  if (extendedFormat === 'json') return ['json', 'JSON'];
  if (extendedTypeName === 'uuid') return ['uuid', 'UUID'];
  const isBinary = field.characterSet === BINARY_CHARSET && field.columnType !== NULL_TYPE;
  return isBinary ? ['blob', 'BLOB'] : ['text', 'VARCHAR'];
}

/** Where the server's type holds more than ours, values go to it as written. */
export function columnToWrite(field: FieldPacket): Column {
  const column = columnOf(field);
  if (isTooWide(column.type)) return { ...column, type: 'VARCHAR', lenient: true };
  return { ...column, lenient: /^(BOOLEAN|TIME|VARCHAR)$/.test(column.type) };
}

export function fractionDigitsOf(serverType: string): number | undefined {
  if (/^(tinyint|bit)\(1\)$/.test(serverType)) return 0;
  const digits = /^(?:time|timestamp|datetime|decimal|float|double)\((?:\d+,)?(\d+)\)$/.exec(serverType)?.[1];
  return digits === undefined ? undefined : Number(digits);
}

function isTooWide(type: string): boolean {
  return Number(/^DECIMAL\((\d+)/.exec(type)?.[1]) > 38;
}

/** Converts the driver's rows in place. */
export function tableOf(fields: FieldPacket[], rows: unknown[][]): StoreTable {
  const columns = fields.map((field, index) => {
    const column = columnOf(field);
    if (column.serverType === 'geometry') {
      throw new Error(`Column "${column.name}" is a geometry. Read it with sql(), as ST_AsText(${column.name}).`);
    }
    if (/^(DATE|TIMESTAMP)/.test(column.type))
      for (const row of rows) row[index] = completeDateTime(row[index], column.type);
    const values = rows.map((row) => row[index] as Value).filter((value) => value !== null);
    const type = widenedType(column.type, values);
    const convert = converter(type, column.serverType);
    if (convert) for (const row of rows) if (row[index] !== null) row[index] = convert(row[index] as Value);
    return { ...column, type };
  });
  return { columns, rows: rows as Value[][] };
}

/** Older versions of the driver give `undefined` for the zero date, and only the day for a time at midnight. */
function completeDateTime(given: unknown, type: string): unknown {
  const value = given === undefined ? '0000-00-00' : given;
  return type !== 'DATE' && typeof value === 'string' && !value.includes(' ') ? `${value} 00:00:00` : value;
}

function widenedType(type: string, values: Value[]): string {
  if (isTooWide(type)) return decimalTypeFor(values);
  // MySQL lets a boolean be 7.
  const isCount = type === 'BOOLEAN' && values.some((value) => typeof value === 'number' && (value < 0 || value > 1));
  return isCount ? 'SMALLINT' : type;
}

function converter(type: string, serverType: string): ((value: Value) => Value) | undefined {
  if (serverType === 'bit(1)') return (value) => (value as Buffer)[0] === 1;
  if (serverType === 'bit') return (value) => BigInt(`0x0${(value as Buffer).toString('hex')}`);
  if (type === 'BOOLEAN') return (value) => value === 1;
  if (type.endsWith('BIGINT')) return (value) => BigInt(value as string);
  if (type === 'TIMESTAMPTZ') return (value) => (String(value).startsWith('0000') ? value : `${value}Z`);
  return undefined;
}
