import type { DuckDBValue } from '@duckdb/node-api';

/** A value as the equality rule sees it: whole, and free of its type's width. Integers are bigints. */
export type Datum =
  | null
  | boolean
  | bigint
  | string
  | Float
  | Decimal
  | Moment
  | Opaque
  | List
  | Struct
  | Entries
  | Document
  | Misfit
  | Pattern;

export interface Float {
  kind: 'float';
  value: number;
  /** The value is shown with a FLOAT's digits. */
  single: boolean;
}

/** `units` × 10^-`scale`. */
export interface Decimal {
  kind: 'decimal';
  units: bigint;
  scale: number;
}

/** A finite date, time, timestamp or interval. */
export interface Moment {
  kind: 'moment';
  /** Only moments of one family are any distance apart. */
  family: string;
  nanos: bigint;
  /** An interval's days, which `nanos` includes: a day is not always 24 hours. */
  days?: number;
  source: DuckDBValue;
}

/** A value that no tolerance or text option reaches. */
export interface Opaque {
  kind: 'opaque';
  family: 'bytes' | 'bits' | 'infinite time' | 'JSON null' | 'invalid JSON';
  text: string;
}

export interface List {
  kind: 'list';
  items: Datum[];
}

/** A struct, a JSON object, or a union's one member. */
export interface Struct {
  kind: 'struct';
  /** As declared or written. */
  fields: [name: string, value: Datum][];
}

export interface Entries {
  kind: 'map';
  entries: [key: Datum, value: Datum][];
}

/** A JSON or VARIANT value. It equals what it holds. */
export interface Document {
  kind: 'document';
  content: Datum;
}

/** A written value that cannot be read as its column's type. It equals nothing. */
export interface Misfit {
  kind: 'misfit';
  written: string;
}

/** An asymmetric matcher in an expected row. It equals each value that it accepts. */
export interface Pattern {
  kind: 'pattern';
  /** As it was written: `expect.any(Number)`. */
  text: string;
  /** No other pattern of the comparison has this one. */
  id: string;
  /** False if its column's type has no value that it accepts. */
  possible: boolean;
  accepts(value: Datum): boolean;
}

/** The compared cells of a row. */
export interface Row {
  values: Datum[];
  /** From 0, among the rows that were read with it. */
  position: number;
}

export type Tagged = Extract<Datum, { kind: string }>;

export function is<Kind extends Tagged['kind']>(
  datum: Datum | undefined,
  kind: Kind,
): datum is Extract<Tagged, { kind: Kind }> {
  return typeof datum === 'object' && datum?.kind === kind;
}

export function isNumeric(datum: Datum | undefined): datum is bigint | Float | Decimal {
  return typeof datum === 'bigint' || is(datum, 'float') || is(datum, 'decimal');
}

export function isNested(datum: Datum | undefined): boolean {
  return is(datum, 'document') ? isNested(datum.content) : is(datum, 'list') || is(datum, 'struct') || is(datum, 'map');
}

export function contentOf(datum: Datum): Datum {
  return is(datum, 'document') ? contentOf(datum.content) : datum;
}

/** A struct's fields by name. A repeated JSON key keeps its order. */
export function sortedFields({ fields }: Struct): Struct['fields'] {
  return fields.toSorted(([a], [b]) => compareText(a, b));
}

export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}
