// Which columns a written table has, and of which types.
import { unknownName } from '../../errors/spelling.ts';
import { UsageError } from '../../errors/usage-error.ts';
import type { DataType, Field, Schema } from '../../schema/data-type.ts';
import { LIMITS } from '../../schema/limits.ts';
import { looksLikeCode, possibleMarks } from '../parse/number-spelling.ts';
import { fieldFinder } from '../parse/read.ts';
import { describeMisfit, type ReadContext, refuseRow, type WrittenRow, type WrittenTable } from '../raw-table.ts';
import { Misfit, WrittenObject } from '../raw-value.ts';
import { type ColumnHabits, mayBeGuessed, type NumberGuess } from './column-conventions.ts';
import { TypeSurvey } from './type-inference.ts';

export interface SurveyedColumn {
  name: string;
  survey: TypeSurvey;
  /** Where its first value was that left the type in doubt. */
  doubtAt?: number;
  /** How many of its values are not NULL. */
  count: number;
  /** In a file: the value that made it text, and the survey of all others. */
  firstText?: { written: unknown; position: number; others: TypeSurvey };
  /** In CSV: the value that is a number only by a guess. */
  guess?: () => NumberGuess | undefined;
  /** Where a file tells text from other values: whether the column has text, and its first value that is not. */
  hasText?: boolean;
  firstTyped?: { written: unknown; position: number };
}

/** With fewer values than this beside it, an odd one says nothing. */
const FEWEST_OTHERS = 3;
const TEXT_WITHOUT_SCHEMA = 'The column is read as text; a schema would settle its type.';

/** Goes through all rows for the columns' names, and for the types of those that `wanted` picks. */
export function surveyColumns(
  table: WrittenTable,
  habits: ColumnHabits,
  context: ReadContext,
  wanted: (name: string) => boolean = () => true,
): SurveyedColumn[] {
  const columns = new Map<string, SurveyedColumn>();
  const columnsOf = perKeys(({ keys, position }) =>
    keys.map((name) => {
      if (name === '' || name.includes('\0'))
        refuseRow(table, position, `${JSON.stringify(name)} cannot name a column.`);
      const known = columns.get(name.toLowerCase());
      const notation = habits.notationOf(name, 'inferred', context.timeZone);
      const column = known ?? {
        name,
        count: 0,
        survey: new TypeSurvey(table.typedCells ? { ...notation, syntax: 'json' } : notation),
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
      if (column) surveyCell(column, row.values[index], row.position);
    });
  }
  return [...columns.values()];

  function surveyCell(column: SurveyedColumn, written: unknown, position: number): void {
    try {
      if (written === null || (written === '' && table.allQuoted)) return;
      const { survey, firstText } = column;
      column.count++;
      if (tellsText) {
        if (typeof written === 'string') column.hasText = true;
        else column.firstTyped ??= { written, position };
      } else if (
        table.syntax === 'csv' &&
        !column.guess &&
        !survey.isText &&
        typeof written === 'string' &&
        mayBeGuessed(written)
      ) {
        column.guess = () => habits.guessIn(column.name);
      }
      if (!survey.isText) {
        survey.add(written);
        if (survey.doubt) column.doubtAt ??= position;
        if (survey.isText && table.syntax !== 'js')
          column.firstText = { written, position, others: survey.withoutText() };
      } else if (Array.isArray(written) || written instanceof WrittenObject) column.firstText = undefined;
      else firstText?.others.add(written);
    } catch (error) {
      if (!(error instanceof Misfit)) throw error;
      error.blame(written);
      throw new UsageError(describeMisfit(error, { table, position, column: column.name }, context));
    }
  }
}

/** The column with its inferred type. If that is a guess, or is text for want of a setting or for a typo, the user is told. */
export function inferredField(column: SurveyedColumn, table: WrittenTable, context: ReadContext): Field {
  const { name, survey, doubtAt } = column;
  const type: DataType = guessOf(column)?.isContradicted ? { kind: 'VARCHAR' } : survey.type();
  const inDoubt = survey.doubt && !survey.isText && doubtAt !== undefined;
  const [reason, position] = inDoubt ? [survey.doubt, doubtAt] : likelyTypo(column, table);
  if (reason && position !== undefined) {
    const sentence = describeMisfit(reason, { table, position, column: name }, context);
    context.observer.warn(`${sentence} ${inDoubt ? 'The column is read as text.' : TEXT_WITHOUT_SCHEMA}`);
  } else warnOfGuess(column, type, table, context);
  return { name, type };
}

/** Tells the user if reading the column as `type` makes numbers of text by a guess, or text of other values. */
export function warnOfGuess(column: SurveyedColumn, type: DataType, table: WrittenTable, context: ReadContext): void {
  const { name, survey, hasText, firstTyped } = column;
  const warn = (reason: Misfit, position: number, outcome: string): void =>
    context.observer.warn(`${describeMisfit(reason, { table, position, column: name }, context)} ${outcome}`);
  const guess = guessOf(column);
  const isText = type.kind === 'VARCHAR';
  if (guess && (guess.isContradicted || !isText)) {
    const reason = `${guess.doubt}. Give a schema, or for numbers set "decimal" to "${guess.mark}"`;
    warn(blamed(guess.written, reason, true), guess.position, `The column is read as ${isText ? 'text' : 'numbers'}.`);
  } else if (isText && hasText && firstTyped && survey.type().kind === 'VARCHAR') {
    const reason = blamed(firstTyped.written, 'is not text, but other values in the column are');
    warn(reason, firstTyped.position, TEXT_WITHOUT_SCHEMA);
  }
}

function guessOf({ survey, guess }: SurveyedColumn): NumberGuess | undefined {
  return guess && /^(BIGINT|HUGEINT|DOUBLE)$/.test(survey.type().kind) ? guess() : undefined;
}

function blamed(written: unknown, reason: string, ambiguous = false): Misfit {
  const misfit = new Misfit(reason, ambiguous);
  misfit.blame(written);
  return misfit;
}

/** One value such as `19g9` or `2018-02-30` among numbers or dates. Codes and words such as `NA` are ordinary text. */
function likelyTypo({ firstText, count }: SurveyedColumn, table: WrittenTable): [reason?: Misfit, position?: number] {
  if (!firstText || count <= FEWEST_OTHERS) return [];
  const { written, position, others } = firstText;
  const { kind } = others.type();
  const isNumber = kind === 'BIGINT' || kind === 'DOUBLE';
  if (typeof written !== 'string' || !/\d/.test(written) || !(isNumber || /^(DATE|TIMESTAMP)/.test(kind))) return [];
  // Where all cells are text, a number is text on purpose: it has more digits than its type would keep.
  const isUntyped = table.syntax === 'csv' && !table.typedCells;
  if (isNumber && (looksLikeCode(written.trim()) || (isUntyped && possibleMarks(written.trim()).length > 0))) return [];
  return [
    blamed(written, `is the only value in the column that is not a ${isNumber ? 'number' : kind.toLowerCase()}`),
    position,
  ];
}

/** For each of the schema's columns, where a row has its cell, or -1. A key that is no column is an error. */
export function cellFinder(table: WrittenTable, schema: Schema): (row: WrittenRow) => number[] {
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
function perKeys<T>(work: (row: WrittenRow) => T): (row: WrittenRow) => T {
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
