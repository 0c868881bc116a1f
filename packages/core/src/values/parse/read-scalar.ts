import type { DecimalType, EnumType, ScalarType } from '@datatest/core/schema';
import { objectOf } from '../duckdb/plain-value.ts';
import { intervalText, parseInterval } from '../intervals.ts';
import { fitsDouble, plainInteger } from '../numbers.ts';
import { jsonOfRaw, misfit, type Notation, RawNumber, RawObject, showRaw, wellFormed } from '../raw-value.ts';
import type { Value } from '../value.ts';
import { isJson, parseJsonValue, withinDepth } from './json-parser.ts';
import { readDecimal, readDouble, readFloat, readInteger } from './read-number.ts';
import { readDate, readTime, readTimestamp } from './read-time.ts';

const UUID = /^([\da-f]{8})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{12})$/;
const GEOMETRY = /^((MULTI)?(POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION)\b/i;

/** Reads a value that is not NULL as a type without parts. */
export function readScalar(raw: unknown, type: ScalarType | DecimalType | EnumType, notation: Notation): Value {
  switch (type.kind) {
    case 'VARCHAR':
      return withinLength(readText(raw, notation), type);
    case 'BOOLEAN':
      return readBoolean(raw, notation);
    case 'DOUBLE':
      return readDouble(raw, notation);
    case 'FLOAT':
      return readFloat(raw, notation);
    case 'DECIMAL':
      return readDecimal(raw, type, notation);
    case 'DATE':
      return readDate(raw, notation);
    case 'TIME':
    case 'TIME_NS':
    case 'TIMETZ':
      return readTime(raw, type.kind, notation);
    case 'TIMESTAMP':
    case 'TIMESTAMPTZ':
    case 'TIMESTAMP_S':
    case 'TIMESTAMP_MS':
    case 'TIMESTAMP_NS':
    case 'TIMESTAMPTZ_NS':
      return readTimestamp(raw, type.kind, notation);
    case 'INTERVAL':
      return intervalText(parseInterval(textOf(raw)) ?? misfit('is not an interval of whole microseconds'));
    case 'ENUM':
      return type.values.find((value) => value === readText(raw, notation)) ?? misfit('is not one of its values');
    case 'UUID':
      return UUID.exec(textOf(raw).trim().toLowerCase())?.slice(1).join('-') ?? misfit('is not a UUID');
    case 'BIT':
      return /^[01]+$/.exec(textOf(raw))?.[0] ?? misfit('is not text of zeros and ones');
    case 'GEOMETRY':
      return GEOMETRY.exec(textOf(raw))?.input ?? misfit('is not a geometry in well-known text');
    case 'BLOB':
      return readBlob(raw, notation);
    case 'JSON':
      if (typeof raw !== 'string') return jsonOfRaw(raw);
      return isJson(withinDepth(raw)) ? wellFormed(raw) : misfit('is not JSON text');
    case 'VARIANT':
      return variantOf(parseJsonValue(variantJson(raw, notation)));
    default:
      return type.sparkName === 'void' ? misfit('is not NULL') : readInteger(raw, type.kind, notation);
  }
}

function textOf(raw: unknown): string {
  return typeof raw === 'string' ? raw : '';
}

/** Spark reads any JSON value into a string column as its text. In code, a number is never text. */
function readText(raw: unknown, { syntax, types }: Notation): string {
  if (typeof raw === 'string') return wellFormed(raw);
  if (types === 'fitted' || (types === 'declared' && syntax === 'js')) return misfit('is not text');
  return raw instanceof Date && raw.toJSON() ? showRaw(raw) : jsonOfRaw(raw);
}

function withinLength(text: string, { sparkName }: ScalarType): string {
  const length = sparkName === undefined ? Infinity : Number(/char\(\s*(\d+)/i.exec(sparkName)?.[1] ?? Infinity);
  return text.length > length && [...text].length > length ? misfit(`is longer than ${sparkName} allows`) : text;
}

function readBoolean(raw: unknown, { syntax, types }: Notation): boolean {
  if (typeof raw === 'boolean') return raw;
  const spelled = syntax === 'csv' && types === 'declared';
  const word = (spelled && raw instanceof RawNumber ? raw.text : textOf(raw)).trim().toLowerCase();
  if (word === 'true' || (spelled && /^(1|t|y|yes)$/.test(word))) return true;
  if (word === 'false' || (spelled && /^(0|f|n|no)$/.test(word))) return false;
  return misfit('is not true or false');
}

/** Files hold base64, as Spark writes it. In code, text stands for its own bytes. DuckDB's `\xAB` works in both. */
function readBlob(raw: unknown, { syntax }: Notation): Uint8Array {
  if (raw instanceof Uint8Array) return raw;
  if (typeof raw !== 'string') return misfit('is not binary');
  if (syntax === 'js' || /\\x[\da-f]{2}/i.test(raw)) {
    const pieces = wellFormed(raw).split(/\\x([\da-f]{2})/i);
    return Buffer.concat(pieces.map((piece, index) => Buffer.from(piece, index % 2 ? 'hex' : 'utf8')));
  }
  const bytes = Buffer.from(raw, 'base64');
  return bytes.toString('base64') === raw.replace(/[\r\n]/g, '') ? bytes : misfit('is not base64');
}

function variantJson(raw: unknown, { syntax }: Notation): string {
  return syntax === 'csv' && typeof raw === 'string' && isJson(raw) ? withinDepth(raw) : jsonOfRaw(raw);
}

/** A VARIANT is filled from JSON, whose numbers it keeps as 64-bit integers or as doubles. */
function variantOf(json: unknown): Value {
  if (Array.isArray(json)) return json.map(variantOf);
  if (json instanceof RawObject) return objectOf(json.keys, json.values.map(variantOf));
  if (!(json instanceof RawNumber)) return json === undefined ? misfit('is nested too deep') : (json as Value);
  if (/^-?\d{1,20}$/.test(json.text) && BigInt(json.text) >= -(2n ** 63n) && BigInt(json.text) < 2n ** 64n) {
    return plainInteger(BigInt(json.text));
  }
  return fitsDouble(json.text) ? Number(json.text) : misfit('holds a number with more digits than a VARIANT keeps');
}
