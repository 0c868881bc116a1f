import { DEEPEST_SCHEMA_JSON, isDeeperThan, LIMITS } from '@datatest/core/schema';
import { datePattern, showRaw } from '@datatest/core/values';
import { isObject, Misuse, UsageError, validateOptionsOf, validator } from '@datatest/system';
import type { Format } from './extensions.ts';
import type { ReadOptions } from './read-options.ts';

type OptionSpec = [wanted: string, isValid: (value: unknown) => boolean, formats?: Format[]];

const isText = (value: unknown): value is string => typeof value === 'string';
const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) >= 0;
const isFlag = (value: unknown): boolean => typeof value === 'boolean';
const FORMATS = ['csv', 'json', 'ndjson', 'xlsx', 'parquet', 'delta'];

const OPTIONS: Record<keyof ReadOptions, OptionSpec> = {
  schema: ['DDL text or StructType JSON', (value) => isText(value) || typeof value === 'object'],
  format: [`one of ${FORMATS.join(', ')}`, (value) => FORMATS.includes(value as string)],
  encoding: ['the name of an encoding', isText, ['csv', 'json']],
  separator: ['one character, and no quote or line end', (value) => isText(value) && /^[^"\r\n]$/.test(value), ['csv']],
  decimal: ['"." or ","', (value) => value === '.' || value === ',', ['csv', 'xlsx']],
  dateFormat: ['text such as "dd/MM/yyyy"', (value) => isText(value) && !!datePattern(value), ['csv', 'json', 'xlsx']],
  nullText: ['text, or a list of texts', (value) => [value].flat().every(isText), ['csv', 'json', 'xlsx']],
  headerLine: ['a line number, or 0 for none', isCount, ['csv', 'xlsx']],
  unitRows: ['a whole number from 0', isCount, ['csv', 'xlsx']],
  footerRows: ['a whole number from 0', isCount, ['csv', 'xlsx']],
  skipEmptyRows: ['true or false', isFlag, ['csv', 'xlsx']],
  trim: ['true or false', isFlag, ['csv']],
  sheet: ["a sheet's name", isText, ['xlsx']],
  truncateNanoseconds: ['true or false', isFlag, ['parquet']],
  version: ['a whole number from 0', isCount, ['delta']],
  timestamp: ['a Date or text', (value) => isText(value) || value instanceof Date, ['delta']],
};

const VALIDATORS = Object.fromEntries(
  Object.entries(OPTIONS).map(([name, [expected, isValid]]) => [name, validator(expected, isValid)]),
);

/** The options that are set. `origin` names the call or the file in errors. */
export function checkedOptions(options: unknown, origin: string): ReadOptions {
  if (!isObject(options)) {
    throw new Misuse(`${origin}: the options are an object, such as { "separator": ";" }.`);
  }
  const given = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
  validateOptionsOf(origin, given, VALIDATORS, showRaw);
  if (isDeeperThan(options, DEEPEST_SCHEMA_JSON + 1)) {
    throw new UsageError(`${origin}: the schema is nested more than ${LIMITS.depth} deep.`);
  }
  return given;
}

/** An option that would do nothing is a mistake, such as a `version` on a folder that is no Delta table. */
export function checkOptionsApply(options: ReadOptions, format: Format, origin: string): void {
  for (const name of Object.keys(options)) {
    const [, , formats = [format]] = OPTIONS[name as keyof ReadOptions];
    if (!formats.includes(format)) {
      throw new UsageError(`${origin}: "${name}" is an option for ${formats.join(' and ')}, and this is ${format}.`);
    }
  }
}
