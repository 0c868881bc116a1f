// Which columns a raw table has, and of which types.

import { type DataType, type Field, LIMITS, type Schema, typeSql } from '@datatest/core/schema';
import { UsageError, unknownName } from '@datatest/system';
import { looksLikeCode, possibleMarks } from '../parse/number-spelling.ts';
import { fieldFinder } from '../parse/read.ts';
import { describeMisfit, type RawRow, type RawTable, type ReadContext, refuseRow } from '../raw-table.ts';
import { Misfit, RawObject } from '../raw-value.ts';
import { type ColumnConventions, mayBeGuessed, type NumberGuess } from './column-conventions.ts';
import { TypeInference } from './type-inference.ts';

export interface ColumnProfile {
  name: string;
  inference: TypeInference;
  /** The position of the first ambiguous value. */
  doubtAt?: number;
  /** How many of its values are not NULL. */
  count: number;
  /** In a file: the value that made it text, and the inference from all other values. */
  firstText?: { raw: unknown; position: number; others: TypeInference };
  /** In CSV: the value that is a number only by a guess. */
  guess?: () => NumberGuess | undefined;
  /** Where a file tells text from other values: whether the column has text, and its first value that is not. */
  hasText?: boolean;
  firstTyped?: { raw: unknown; position: number };
}

/** An odd value counts as a typo only beside at least this many regular ones. */
const FEWEST_OTHERS = 3;
const TEXT_WITHOUT_SCHEMA = 'The column is read as text; a schema would settle its type.';

/** Goes through all rows for the columns' names, and for the types of those that `wanted` picks. */
export function profileColumns(
  table: RawTable,
  conventions: ColumnConventions,
  context: ReadContext,
  wanted: (name: string) => boolean = () => true,
): ColumnProfile[] {
  const columns = new Map<string, ColumnProfile>();
  const columnsOf = perKeys(({ keys, position }) =>
    keys.map((name) => {
      if (name === '' || name.includes('\0'))
        refuseRow(table, position, `${JSON.stringify(name)} cannot name a column.`);
      const known = columns.get(name.toLowerCase());
      const notation = conventions.notationOf(name, 'inferred', context.timeZone);
      const column = known ?? {
        name,
        count: 0,
        inference: new TypeInference(table.typedCells ? { ...notation, syntax: 'json' } : notation),
      };
      columns.set(name.toLowerCase(), column);
      if (columns.size > LIMITS.columns) refuseRow(table, position, `there are more than ${LIMITS.columns} columns.`);
      return wanted(name) ? column : undefined;
    }),
  );
  const tellsText = table.syntax === 'json' || table.typedCells === true;
  if (table.header) columnsOf(table.header);
  for (const row of table.rows()) {
    columnsOf(row).forEach((column, index) => {
      if (column) profileCell(column, row.values[index], row.position);
    });
  }
  return [...columns.values()];

  function profileCell(column: ColumnProfile, raw: unknown, position: number): void {
    try {
      if (raw === null || (raw === '' && table.allQuoted)) return;
      const { inference, firstText } = column;
      column.count++;
      if (tellsText) {
        if (typeof raw === 'string') column.hasText = true;
        else column.firstTyped ??= { raw, position };
      } else if (
        table.syntax === 'csv' &&
        !column.guess &&
        !inference.isText &&
        typeof raw === 'string' &&
        mayBeGuessed(raw)
      ) {
        column.guess = () => conventions.guessIn(column.name);
      }
      if (!inference.isText) {
        inference.add(raw, position);
        if (inference.doubt) column.doubtAt ??= position;
        if (inference.isText && table.syntax !== 'js')
          column.firstText = { raw, position, others: inference.withoutText() };
      } else if (Array.isArray(raw) || raw instanceof RawObject) column.firstText = undefined;
      else firstText?.others.add(raw);
    } catch (error) {
      if (!(error instanceof Misfit)) throw error;
      error.blame(raw);
      throw new UsageError(describeMisfit(error, { table, position, column: column.name }, context));
    }
  }
}

/** The column with its inferred type. If that is a guess, or is text for want of a setting or for a typo, the user is told. */
export function inferredField(column: ColumnProfile, table: RawTable, context: ReadContext): Field {
  const { name, inference, doubtAt } = column;
  const type: DataType = guessOf(column)?.isContradicted ? { kind: 'VARCHAR' } : inference.type();
  const inDoubt = inference.doubt && !inference.isText && doubtAt !== undefined;
  const [reason, position] = inDoubt ? [inference.doubt, doubtAt] : likelyTypo(column, table);
  if (reason && position !== undefined) {
    const sentence = describeMisfit(reason, { table, position, column: name }, context);
    context.observer.warn(`${sentence} ${inDoubt ? 'The column is read as text.' : TEXT_WITHOUT_SCHEMA}`);
  } else warnOfGuess(column, type, table, context);
  return { name, type };
}

/** Tells the user if reading the column as `type` makes numbers of text by a guess, or text of other values. */
export function warnOfGuess(column: ColumnProfile, type: DataType, table: RawTable, context: ReadContext): void {
  const { name, inference, hasText, firstTyped } = column;
  const warn = (reason: Misfit, position: number, outcome: string): void =>
    context.observer.warn(`${describeMisfit(reason, { table, position, column: name }, context)} ${outcome}`);
  const guess = guessOf(column);
  const isText = type.kind === 'VARCHAR';
  if (guess && (guess.isContradicted || !isText)) {
    const reason = `${guess.doubt}. Give a schema, or for numbers set "decimal" to "${guess.mark}"`;
    warn(blamed(guess.raw, reason, true), guess.position, `The column is read as ${isText ? 'text' : 'numbers'}.`);
  } else if (isText && hasText && firstTyped && inference.type().kind === 'VARCHAR') {
    const reason = blamed(firstTyped.raw, 'is not text, but other values in the column are');
    warn(reason, firstTyped.position, TEXT_WITHOUT_SCHEMA);
  } else if (table.syntax === 'json' && typeSql(type) === typeSql(inference.type())) {
    const mixture = inference.mixtureIn(type);
    const outcome = 'All of them are read as text; a schema would settle their type.';
    if (mixture) warn(blamed(mixture.raw, `stands among ${mixture.others}`), mixture.position, outcome);
  }
}

function guessOf({ inference, guess }: ColumnProfile): NumberGuess | undefined {
  return guess && /^(BIGINT|HUGEINT|DOUBLE)$/.test(inference.type().kind) ? guess() : undefined;
}

function blamed(raw: unknown, reason: string, ambiguous = false): Misfit {
  const misfit = new Misfit(reason, ambiguous);
  misfit.blame(raw);
  return misfit;
}

/** One value such as `19g9` or `2018-02-30` among numbers or dates. Codes and words such as `NA` are ordinary text. */
function likelyTypo({ firstText, count }: ColumnProfile, table: RawTable): [reason?: Misfit, position?: number] {
  if (!firstText || count <= FEWEST_OTHERS) return [];
  const { raw, position, others } = firstText;
  const { kind } = others.type();
  const isNumber = kind === 'BIGINT' || kind === 'DOUBLE';
  if (typeof raw !== 'string' || !/\d/.test(raw) || !(isNumber || /^(DATE|TIMESTAMP)/.test(kind))) return [];
  // Where all cells are text, a number is text on purpose: it has more digits than its type would keep.
  const isUntyped = table.syntax === 'csv' && !table.typedCells;
  if (isNumber && (looksLikeCode(raw.trim()) || (isUntyped && possibleMarks(raw.trim()).length > 0))) return [];
  return [
    blamed(raw, `is the only value in the column that is not a ${isNumber ? 'number' : kind.toLowerCase()}`),
    position,
  ];
}

/** For each of the schema's columns, where a row has its cell, or -1. A key that is no column is an error. */
export function cellFinder(table: RawTable, schema: Schema): (row: RawRow) => number[] {
  const indexOf = fieldFinder(schema);
  return perKeys(({ keys, position }) => {
    const places = schema.map(() => -1);
    keys.forEach((key, place) => {
      const index = indexOf(key);
      const names = (): string[] => schema.map((field) => field.name);
      if (index === undefined) refuseRow(table, position, unknownName('column', key, names()));
      if (places[index] !== -1) refuseRow(table, position, `the column ${JSON.stringify(key)} is there twice.`);
      places[index] = place;
    });
    return places;
  });
}

/** Works out something of a row's keys once for each run of rows that have the same ones. */
function perKeys<T>(work: (row: RawRow) => T): (row: RawRow) => T {
  let last: { keys: readonly string[]; result: T } | undefined;
  return (row) => {
    const { keys } = row;
    const known = last?.keys;
    if (!last || (known !== keys && (known?.length !== keys.length || keys.some((key, at) => key !== known[at])))) {
      last = { keys, result: work(row) };
    }
    return last.result;
  };
}
