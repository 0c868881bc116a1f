import type { DataType } from '@datatest/core/schema';
import { Misuse, unknownName } from '@datatest/system';
import { type EqualityRule, ruleFor } from './equality/rule.ts';
import { type CheckOptions, type CompareOptions, namesOf, type TableDefaults } from './options.ts';
import type { OptionStyle } from './report/option-hints.ts';

/** The sizes at which the comparer changes its method. No limit changes a verdict. */
export interface Limits {
  /** Tables up to this size are compared in memory. */
  smallRows: number;
  /** Up to this many rows on each side are paired by similarity in memory. */
  pairedRows: number;
  /** How many rows of a large table are in memory at a time. */
  batchRows: number;
}

export const LIMITS: Limits = { smallRows: 2048, pairedRows: 2048, batchRows: 50_000 };

/** A matcher's options over the project's defaults. */
export interface Settings<Options = CompareOptions & CheckOptions> {
  options: Options;
  /** The call's own options. An unknown column is an error in these, but not in the project's defaults. */
  own: Options;
  /** The redacted columns' names, in lower case. */
  redact: ReadonlySet<string>;
  limits: Limits;
  /** How hints spell options. By default as code. */
  optionStyle?: OptionStyle;
}

/** Both sets of options must have been validated. `redact` adds up, and `columns` are merged column by column. */
export function settingsOf<Options extends CompareOptions & CheckOptions>(
  own: Options = {} as Options,
  defaults: TableDefaults = {},
  limits = LIMITS,
): Settings<Options> {
  const given = Object.fromEntries(Object.entries(own).filter(([, value]) => value !== undefined));
  const options = { ...defaults, ...given, columns: { ...defaults.columns, ...own.columns } } as Options;
  const redact = new Set([...namesOf(defaults.redact), ...namesOf(own.redact)].map((name) => name.toLowerCase()));
  return { options, own, redact, limits };
}

export function isRedacted({ redact }: Settings, column: string): boolean {
  return redact.has(column.toLowerCase());
}

export function columnRule(name: string, actual: DataType, expected: DataType, { options }: Settings): EqualityRule {
  const own = options.columns && Object.hasOwn(options.columns, name) ? options.columns[name] : undefined;
  return ruleFor(actual, expected, options, own);
}

/** Throws if an option of the call names a column that is not among `known`. */
export function checkColumnNames({ own }: Settings, known: readonly string[]): void {
  checkNames('ignoreColumns', namesOf(own.ignoreColumns), known);
  checkNames('key', namesOf(own.key), known);
  checkNames('columns', Object.keys(own.columns ?? {}), known);
  const isKnown = (name: string): boolean => known.some((column) => column.toLowerCase() === name.toLowerCase());
  checkNames(
    'redact',
    namesOf(own.redact).filter((name) => !isKnown(name)),
    known,
  );
}

export function checkNames(place: string, names: readonly string[], known: readonly string[]): void {
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new Misuse(`${place}: ${unknownName('column', unknown, new Set(known))}`);
}
