import type { Schema } from '@datatest/core/schema';
import { nonFinite } from '../numbers.ts';
import { dateOrderShownBy } from '../parse/date-time.ts';
import { type DecimalMark, looksLikeCode, possibleMarks } from '../parse/number-spelling.ts';
import type { RawTable } from '../raw-table.ts';
import { asObject, type Notation } from '../raw-value.ts';

interface Conventions {
  orders: Set<'day' | 'month'>;
  marks: Set<DecimalMark>;
  /** A value that is no number, or a code such as `007`. */
  hasText: boolean;
  /** A number such as `1,234`. */
  hasComma: boolean;
  /** A number such as `1,234.5`, which nothing but a number looks like. */
  hasBothMarks: boolean;
  /** The first value of each doubtful spelling. */
  firsts: Map<Spelling, Pick<NumberGuess, 'raw' | 'position'>>;
}

type Spelling = keyof typeof DOUBTFUL_SPELLINGS;

/** A value that can be read as a number only by a guess. */
export interface NumberGuess {
  raw: string;
  position: number;
  /** The other reading, worded to follow the value in a sentence. */
  doubt: string;
  /** The mark by which it is a number. */
  mark: DecimalMark;
  /** Other columns speak against the guess. */
  isContradicted: boolean;
}

const DOUBTFUL_SPELLINGS = {
  list: /^-?\d+(,\d+)+$/,
  thousands: /^-?[1-9]\d{0,2}(\.\d{3})+$/,
  accounting: /^\([\d.,]+\)$|^[\d.,]+-$/,
};

/** What whole columns show about their dates and numbers. The rows are gone through only if a value needs it. */
export class ColumnConventions {
  private readonly declaredText: ReadonlySet<string>;
  private columns?: Map<string, Conventions>;
  private fileMarks?: Set<DecimalMark>;

  constructor(
    private readonly table: RawTable,
    schema: Schema = [],
  ) {
    this.declaredText = new Set(
      schema.flatMap(({ name, type }) => (type.kind === 'VARCHAR' ? name.toLowerCase() : [])),
    );
  }

  /** Whether the column says nothing of how the file writes numbers. */
  isText(column: string): boolean {
    return this.declaredText.has(column.toLowerCase()) || this.byColumn().get(column.toLowerCase())?.hasText === true;
  }

  notationOf(column: string, types: Notation['types'], timeZone: string, isInteger = false): Notation {
    const { syntax, dateFormat, decimal } = this.table;
    const key = column.toLowerCase();
    return {
      syntax,
      types,
      timeZone,
      dateFormat,
      decimal,
      dateOrder: () => oneOf(this.byColumn().get(key)?.orders),
      decimalMark: () => this.decimalMark(key, isInteger && types !== 'inferred'),
    };
  }

  /** For a column whose type is inferred as a number: the value, if any, that its own column does not prove one. */
  guessIn(column: string): NumberGuess | undefined {
    const key = column.toLowerCase();
    const own = this.byColumn().get(key);
    if (!own || own.firsts.size === 0 || own.hasBothMarks || this.table.decimal) return undefined;
    const mark = this.decimalMark(key, false) === ',' ? ',' : '.';
    const guess = (spelling: Spelling, doubt: string, isContradicted = false): NumberGuess | undefined => {
      const first = own.firsts.get(spelling);
      return first && { ...first, doubt, mark, isContradicted };
    };
    const isContradicted = mark === ',' && this.fileMarks?.has('.') === true;
    if (isContradicted) return guess('list', 'could be a list, as other columns have decimal points', true);
    const isUsual = mark === ',' && this.table.semicolons;
    const isThousands = mark === ',' && (own.marks.size === 0 || !own.firsts.has('list'));
    return (
      (isUsual ? undefined : guess('list', 'could be a list')) ??
      (isThousands ? guess('thousands', 'could have a decimal point') : undefined) ??
      guess('accounting', 'could be text, and not a negative number')
    );
  }

  private decimalMark(key: string, isInteger: boolean): DecimalMark | 'both' | undefined {
    const own = this.byColumn().get(key);
    this.fileMarks ??= new Set(
      [...this.byColumn()].flatMap(([name, { marks }]) => (this.isText(name) ? [] : [...marks])),
    );
    const ofFile = oneOf(this.fileMarks);
    if (own?.marks.size) return oneOf(own.marks);
    if (this.table.semicolons) return ofFile === 'both' ? undefined : ofFile;
    // Another column's "1,2" may be a list, which is too little to make a thousand of 1.234.
    if (!own?.hasComma) return ofFile === ',' ? undefined : '.';
    if (ofFile === '.' || ofFile === ',') return ofFile;
    return isInteger ? '.' : undefined;
  }

  private byColumn(): Map<string, Conventions> {
    if (this.columns) return this.columns;
    const columns = new Map<string, Conventions>();
    for (const { keys, values, position } of this.table.rows()) {
      for (const [index, name] of keys.entries()) {
        const key = name.toLowerCase();
        const conventions = columns.get(key) ?? {
          orders: new Set(),
          marks: new Set(),
          hasText: false,
          hasComma: false,
          hasBothMarks: false,
          firsts: new Map(),
        };
        columns.set(key, conventions);
        noteDates(values[index], conventions, 0);
        if (this.table.syntax === 'csv') noteNumber(values[index], position, conventions);
      }
    }
    this.columns = columns;
    return columns;
  }
}

/** A quick test that spares plain numbers a pass over all rows. */
export function mayBeGuessed(text: string): boolean {
  return /,|(\.\d{3}|[)-])\s*$/.test(text);
}

function noteDates(raw: unknown, conventions: Conventions, depth: number): void {
  if (typeof raw === 'string') {
    const order = dateOrderShownBy(raw);
    if (order) conventions.orders.add(order);
  } else if (typeof raw === 'object' && raw !== null && depth < 8) {
    const object = asObject(raw);
    const parts = object ? [object.keys, object.values] : raw instanceof Map ? [...raw] : raw;
    if (Array.isArray(parts)) for (const part of parts) noteDates(part, conventions, depth + 1);
  }
}

function noteNumber(raw: unknown, position: number, conventions: Conventions): void {
  const text = typeof raw === 'string' ? raw.trim() : '';
  if (text === '' || nonFinite(text) !== undefined) return;
  const [mark, other] = possibleMarks(text);
  if (mark === undefined || looksLikeCode(text)) conventions.hasText = true;
  if (mark !== undefined && other === undefined) conventions.marks.add(mark);
  else if (text.includes(',')) conventions.hasComma = true;
  if (mark === undefined || !mayBeGuessed(text)) return;
  conventions.hasBothMarks ||= text.includes('.') && text.includes(',');
  for (const spelling of Object.keys(DOUBTFUL_SPELLINGS) as Spelling[]) {
    if (!conventions.firsts.has(spelling) && DOUBTFUL_SPELLINGS[spelling].test(text))
      conventions.firsts.set(spelling, { raw: text, position });
  }
}

function oneOf<T>(seen: Set<T> | undefined): T | 'both' | undefined {
  return seen && seen.size > 1 ? 'both' : seen?.values().next().value;
}
