// How the values of a type without parts must be written for DuckDB's readers to be trusted with them.
import type { DataType, Field } from '@datatest/core/schema';
import { quoteText } from '@datatest/core/sql';
import {
  type DecimalMark,
  INTEGER_RANGES,
  type IntegerName,
  isUtc,
  type Notation,
  type TypeInference,
} from '@datatest/core/values';
import { ISO_CLOCK, ISO_DATE, ISO_INSTANT, ISO_TIMESTAMP, localFormatOf, matchesAll, readsIso } from './dates.ts';
import { decimalPattern, floatPattern, integerPattern } from './numbers.ts';
import { NEVER, type Pattern, pattern } from './pattern.ts';

/** A column, or a part of one. */
export interface Column extends Field {
  notation: Notation;
  /** The column's raw values in the sample. */
  raw: readonly unknown[];
  /** Present if the type is inferred, and not declared. */
  inference?: TypeInference;
}

export interface Spelling {
  /** Text and booleans differ between the formats, so each has its own pattern for them. */
  family: 'text' | 'boolean' | 'integer' | 'decimal' | 'float' | 'other';
  /** The pattern of a value, without its quotes. */
  pattern: Pattern;
  /** The type for DuckDB's reader. */
  readAs: DataType;
  /** SQL for the value from what that reader gives, where a cast will not do. */
  convert?(value: string): string;
  /** The sample is ambiguous, so the column can be read only once a rejected row has settled its format. */
  isOpen?: boolean;
}

const HEX = '[\\da-fA-F]';
const PLAIN_SOURCES: Partial<Record<DataType['kind'], string>> = {
  TIME: ISO_CLOCK,
  UUID: `${HEX}{8}(?:-${HEX}{4}){3}-${HEX}{12}`,
};
const ISO_SOURCES: Partial<Record<DataType['kind'], string>> = {
  DATE: ISO_DATE,
  TIMESTAMP: ISO_TIMESTAMP,
  TIMESTAMPTZ: ISO_INSTANT,
};

/** Only a whole column can be converted after the read, so a part of one has fewer spellings. */
export function spellingOf(column: Column, mark: DecimalMark, isWhole: boolean): Spelling {
  const { type, inference, notation } = column;
  const spelled = (family: Spelling['family'], value = NEVER): Spelling => ({ family, pattern: value, readAs: type });
  const onlyNull = spelled('other');
  if ('sparkName' in type) return onlyNull;
  if (type.kind === 'VARCHAR') {
    // Text that has only been NULL so far, or dates in doubt, may turn out to be something else.
    if (!inference || inference.isText) return spelled('text');
    const inDoubt = isWhole && inference.doubt ? localSpelling(column) : undefined;
    return inDoubt?.isOpen ? inDoubt : onlyNull;
  }
  if (type.kind === 'BOOLEAN') return spelled('boolean');
  if (type.kind in INTEGER_RANGES) return spelled('integer', integerPattern(type.kind as IntegerName));
  if (type.kind === 'DECIMAL') return spelled('decimal', decimalPattern(type, mark));
  if (type.kind === 'FLOAT' || type.kind === 'DOUBLE') {
    return spelled('float', floatPattern(type.kind, notation.types, mark));
  }
  const iso = ISO_SOURCES[type.kind];
  const source = PLAIN_SOURCES[type.kind] ?? (readsIso(notation) ? iso : undefined);
  const usual = source === undefined ? onlyNull : spelled('other', pattern`${source}`);
  if (!iso || !isWhole || matchesAll(usual.pattern.source, textsOf(column))) return usual;
  return localSpelling(column) ?? usual;
}

/** For dates that are not ISO 8601, and for instants that are written without their offset. */
function localSpelling(column: Column): Spelling | undefined {
  const { type, notation } = column;
  const texts = textsOf(column);
  const isInstant = type.kind === 'TIMESTAMPTZ';
  if (isInstant && (notation.types === 'inferred' || !isUtc(notation.timeZone))) return undefined;
  // A cast would bring in the connection's zone, which the user may have changed.
  const typed = (value: string): string => (isInstant ? `make_timestamptz(epoch_us(${value}))` : value);
  if (isInstant && readsIso(notation) && matchesAll(ISO_TIMESTAMP, texts)) {
    return { family: 'other', pattern: pattern`${ISO_TIMESTAMP}`, readAs: { kind: 'TIMESTAMP' }, convert: typed };
  }
  const { source, format } = localFormatOf(texts, notation, type.kind !== 'DATE') ?? {};
  if (source === undefined) return undefined;
  const convert = (value: string): string => typed(`strptime(${value}, ${quoteText(format ?? '')})`);
  return { family: 'other', pattern: pattern`${source}`, readAs: { kind: 'VARCHAR' }, convert, isOpen: !format };
}

function textsOf({ raw }: Column): string[] {
  return raw.filter((value) => typeof value === 'string');
}
