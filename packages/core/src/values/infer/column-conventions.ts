import type { Schema } from '../../schema/data-type.ts';
import { nonFinite } from '../numbers.ts';
import { dateOrderShownBy } from '../parse/date-time.ts';
import { type DecimalMark, looksLikeCode, possibleMarks } from '../parse/number-spelling.ts';
import type { WrittenTable } from '../raw-table.ts';
import { asObject, type Notation } from '../raw-value.ts';

interface Habits {
  orders: Set<'day' | 'month'>;
  marks: Set<DecimalMark>;
  /** A value that is no number, or a code such as `007`. */
  hasText: boolean;
  /** A number such as `1,234`. */
  hasComma: boolean;
  /** A number such as `1,234.5`, which nothing but a number looks like. */
  hasBothMarks: boolean;
  /** The first value of each doubtful spelling. */
  firsts: Map<Spelling, Pick<NumberGuess, 'written' | 'position'>>;
}

type Spelling = keyof typeof DOUBTFUL_SPELLINGS;

/** A value that can be read as a number only by a guess. */
export interface NumberGuess {
  written: string;
  position: number;
  /** What else it could be. Follows the value in a sentence. */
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
export class ColumnHabits {
  private readonly table: WrittenTable;
  private readonly declaredText: ReadonlySet<string>;
  private columns?: Map<string, Habits>;
  private fileMarks?: Set<DecimalMark>;

  constructor(table: WrittenTable, schema: Schema = []) {
    this.table = table;
    this.declaredText = new Set(
      schema.flatMap(({ name, type }) => (type.kind === 'VARCHAR' ? name.toLowerCase() : [])),
    );
  }

  /** Whether the column says nothing of how the file writes numbers. */
  isText(column: string): boolean {
    return this.declaredText.has(column.toLowerCase()) || this.survey().get(column.toLowerCase())?.hasText === true;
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
      dateOrder: () => oneOf(this.survey().get(key)?.orders),
      decimalMark: () => this.decimalMark(key, isInteger && types !== 'inferred'),
    };
  }

  /** For a column whose type is inferred as a number: the value, if any, that its own column does not prove one. */
  guessIn(column: string): NumberGuess | undefined {
    const key = column.toLowerCase();
    const own = this.survey().get(key);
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
    const own = this.survey().get(key);
    this.fileMarks ??= new Set(
      [...this.survey()].flatMap(([name, { marks }]) => (this.isText(name) ? [] : [...marks])),
    );
    const ofFile = oneOf(this.fileMarks);
    if (own?.marks.size) return oneOf(own.marks);
    if (this.table.semicolons) return ofFile === 'both' ? undefined : ofFile;
    // Another column's "1,2" may be a list, which is too little to make a thousand of 1.234.
    if (!own?.hasComma) return ofFile === ',' ? undefined : '.';
    if (ofFile === '.' || ofFile === ',') return ofFile;
    return isInteger ? '.' : undefined;
  }

  private survey(): Map<string, Habits> {
    if (this.columns) return this.columns;
    const columns = new Map<string, Habits>();
    for (const { keys, values, position } of this.table.rows()) {
      for (const [index, name] of keys.entries()) {
        const key = name.toLowerCase();
        const habits = columns.get(key) ?? {
          orders: new Set(),
          marks: new Set(),
          hasText: false,
          hasComma: false,
          hasBothMarks: false,
          firsts: new Map(),
        };
        columns.set(key, habits);
        noteDates(values[index], habits, 0);
        if (this.table.syntax === 'csv') noteNumber(values[index], position, habits);
      }
    }
    this.columns = columns;
    return columns;
  }
}

/** A quick test that spares plain numbers the survey of all rows. */
export function mayBeGuessed(text: string): boolean {
  return /,|(\.\d{3}|[)-])\s*$/.test(text);
}

function noteDates(written: unknown, habits: Habits, depth: number): void {
  if (typeof written === 'string') {
    const order = dateOrderShownBy(written);
    if (order) habits.orders.add(order);
  } else if (typeof written === 'object' && written !== null && depth < 8) {
    const object = asObject(written);
    const parts = object ? [object.keys, object.values] : written instanceof Map ? [...written] : written;
    if (Array.isArray(parts)) for (const part of parts) noteDates(part, habits, depth + 1);
  }
}

function noteNumber(written: unknown, position: number, habits: Habits): void {
  const text = typeof written === 'string' ? written.trim() : '';
  if (text === '' || nonFinite(text) !== undefined) return;
  const [mark, other] = possibleMarks(text);
  if (mark === undefined || looksLikeCode(text)) habits.hasText = true;
  if (mark !== undefined && other === undefined) habits.marks.add(mark);
  else if (text.includes(',')) habits.hasComma = true;
  if (mark === undefined || !mayBeGuessed(text)) return;
  habits.hasBothMarks ||= text.includes('.') && text.includes(',');
  for (const spelling of Object.keys(DOUBTFUL_SPELLINGS) as Spelling[]) {
    if (!habits.firsts.has(spelling) && DOUBTFUL_SPELLINGS[spelling].test(text))
      habits.firsts.set(spelling, { written: text, position });
  }
}

function oneOf<T>(seen: Set<T> | undefined): T | 'both' | undefined {
  return seen && seen.size > 1 ? 'both' : seen?.values().next().value;
}
