// The parent process loads this file for the config's `expect.table`, so it must not load DuckDB.
import { inspect } from 'node:util';
import { flag, unknownName, type Validator, validateEach, validator, wholeNumber } from '@datatest/system';

/** One column's name, or several. */
export type ColumnNames = string | readonly string[];

/** How one column's values are compared, at every depth. */
export interface ColumnOptions {
  /** The largest allowed difference. Here it also reaches integers, decimals and times, the last in milliseconds. */
  atol?: number;
  /** The largest allowed difference, as a share of the larger value. Here it also reaches integers and decimals. */
  rtol?: number;
  /** With false, lists may hold their elements in any order. */
  checkArrayOrder?: boolean;
  /** Compares text in lower case. */
  ignoreCase?: boolean;
  /** Ignores white space at either end of text. */
  trim?: boolean;
}

/** What every table matcher takes. */
export interface MatcherOptions {
  /** Columns whose values appear in no message or report. The test then keeps no metastore or previews. */
  redact?: ColumnNames;
  /** How many differing rows to show: by default 20 in a terminal and 1000 in reports. Totals stay exact. */
  maxDiffRows?: number;
  /** Keeps retrying for this many milliseconds. Defaults to 0. */
  timeout?: number;
}

/** How two schemas are compared. */
export interface SchemaOptions extends MatcherOptions {
  /** Requires the same order of columns. Defaults to false. */
  checkColumnOrder?: boolean;
  /** Requires the same types, where the expected side states them. With false, values decide. Defaults to true. */
  checkTypes?: boolean;
  /** Requires the same nullability, at every depth. What a source does not declare is nullable. Defaults to false. */
  checkNullability?: boolean;
  /** Requires the same field metadata, at every depth. Defaults to false. */
  checkMetadata?: boolean;
  /** Columns to leave out on both sides. */
  ignoreColumns?: ColumnNames;
  /** Compares only the expected side's columns. Defaults to false. */
  partial?: boolean;
}

/** How two tables are compared. Set project-wide defaults under `expect.table` in the config. */
export interface CompareOptions extends SchemaOptions {
  /** Requires the same order of rows. Repeats of a row count either way. Defaults to false. */
  checkRowOrder?: boolean;
  /** With false, lists at every depth may hold their elements in any order. Defaults to true. */
  checkArrayOrder?: boolean;
  /** The largest allowed difference between finite FLOAT or DOUBLE values, at any depth. Defaults to 0. */
  atol?: number;
  /** As `atol`, as a share of the larger value. Values are equal if either tolerance holds. Defaults to 0. */
  rtol?: number;
  /** Rules for single columns, by name. They win over the general ones. */
  columns?: { readonly [column: string]: ColumnOptions };
  /** With false, NaN equals nothing, not even NaN. Defaults to true. */
  nanEqual?: boolean;
  /** The columns that pair rows in the diff. Without it, rows are paired by likeness. It never changes the verdict. */
  key?: ColumnNames;
}

/** What a check on each row takes. */
export interface CheckOptions extends MatcherOptions {
  /** Lets an empty table pass. By default it fails, as nothing was checked. */
  allowEmpty?: boolean;
}

/** What `toHaveEqualColumns` takes. The rules under `columns` for either column apply to both. */
export interface EqualColumnsOptions
  extends CheckOptions,
    Pick<ColumnOptions, 'ignoreCase' | 'trim'>,
    Pick<CompareOptions, 'atol' | 'rtol' | 'checkArrayOrder' | 'checkTypes' | 'nanEqual' | 'key' | 'columns'> {}

/** What `toSatisfy` takes. */
export interface SatisfyOptions extends CheckOptions {
  /** The share of rows, above 0 and up to 1, for which the predicate must be true. Defaults to 1. */
  mostly?: number;
}

/** What `toBeSortedBy` takes. */
export interface SortedOptions extends CheckOptions {
  /** The direction of the columns that do not state their own, as `'total DESC'` does. Defaults to false. */
  descending?: boolean;
}

/** What `toReference` takes. */
export interface ReferenceOptions extends CheckOptions {
  /** Each column of this table with the parent's column that it points to, or names that both tables share. */
  on: { readonly [childColumn: string]: string } | ColumnNames;
}

/** The config's `expect.table`. A column named here need not be in every table. */
export interface TableDefaults extends CompareOptions, CheckOptions {}

export type AnyOptions = TableDefaults & EqualColumnsOptions & SatisfyOptions & SortedOptions & ReferenceOptions;
export type OptionName = keyof AnyOptions;

const isObject = (value: unknown): value is Record<string, unknown> =>
  Object.prototype.toString.call(value) === '[object Object]';
const isNames = (value: unknown): boolean =>
  typeof value === 'string' || (Array.isArray(value) && value.every((name) => typeof name === 'string'));
const isPairs = (value: unknown): boolean => isObject(value) && isNames(Object.values(value));

const amount = validator('a finite number, 0 or more', (value) => Number.isFinite(value) && (value as number) >= 0);
const names = validator("a column's name or a list of names", isNames);

const VALIDATORS: Record<OptionName, Validator> = {
  checkRowOrder: flag,
  checkColumnOrder: flag,
  checkTypes: flag,
  checkNullability: flag,
  checkMetadata: flag,
  checkArrayOrder: flag,
  nanEqual: flag,
  partial: flag,
  ignoreCase: flag,
  trim: flag,
  allowEmpty: flag,
  descending: flag,
  atol: amount,
  rtol: amount,
  timeout: amount,
  key: names,
  ignoreColumns: names,
  redact: names,
  columns: validator('an object such as { price: { atol: 0.01 } }', isObject),
  maxDiffRows: wholeNumber(0),
  mostly: validator('a share above 0 and up to 1', (value) => typeof value === 'number' && value > 0 && value <= 1),
  on: validator("an object such as { customer_id: 'id' }", (value) => isNames(value) || isPairs(value)),
};

const COLUMN_OPTIONS = ['atol', 'rtol', 'checkArrayOrder', 'ignoreCase', 'trim'] as const;
export const MATCHER_OPTIONS = ['redact', 'maxDiffRows', 'timeout'] as const;
export const CHECK_OPTIONS = [...MATCHER_OPTIONS, 'allowEmpty'] as const;
// biome-ignore format: one line per family
export const SCHEMA_OPTIONS = [
  'checkColumnOrder', 'checkTypes', 'checkNullability', 'checkMetadata', 'ignoreColumns', 'partial',
  ...MATCHER_OPTIONS,
] as const;
// biome-ignore format: one line per family
export const COMPARE_OPTIONS = [
  'checkRowOrder', 'checkArrayOrder', 'atol', 'rtol', 'columns', 'nanEqual', 'key',
  ...SCHEMA_OPTIONS,
] as const;

/** Throws unless `value` is absent or holds only `known` options with good values. `owner` starts each message. */
export function validateOptions(value: unknown, known: readonly OptionName[], owner: string, prefix = ''): void {
  if (value === undefined) return;
  validator('an object', isObject)(value, `${owner}: ${prefix.slice(0, -1) || 'the options'}`, show);
  validateEach(value as object, Object.fromEntries(known.map((name) => [name, VALIDATORS[name]])), {
    path: (name) => `${owner}: the option ${prefix}${name}`,
    unknown: (name) => `${owner}: ${unknownOption(name, known, prefix)}`,
    show,
  });
  for (const [column, rules] of Object.entries((value as CompareOptions).columns ?? {})) {
    validateOptions(rules, COLUMN_OPTIONS, owner, `columns.${column}.`);
  }
}

/** Throws a `Misuse` unless `value` is good as the config's `expect.table`. */
export function validateTableDefaults(value: unknown): void {
  validateOptions(value, [...COMPARE_OPTIONS, 'allowEmpty'], 'expect.table');
}

export function namesOf(names: ColumnNames | undefined): readonly string[] {
  return typeof names === 'string' ? [names] : (names ?? []);
}

function unknownOption(name: string, known: readonly OptionName[], prefix: string): string {
  if (known.includes('columns') && (name === 'ignoreCase' || name === 'trim')) {
    return `the option "${name}" is set per column: { columns: { name: { ${name}: true } } }.`;
  }
  if (Object.hasOwn(VALIDATORS, name))
    return `the option "${prefix}${name}" does not apply here. Known: ${known.join(', ')}.`;
  return unknownName(prefix ? `option under ${prefix.slice(0, -1)}:` : 'option', name, known);
}

function show(value: unknown): string {
  return inspect(value, { depth: 1, breakLength: Number.POSITIVE_INFINITY, maxArrayLength: 5 });
}
