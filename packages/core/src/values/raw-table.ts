import { UsageError } from '@datatest/system';
import { type Misfit, type Notation, showRaw } from './raw-value.ts';

export interface RawRow {
  /** The name of each cell. Rows that share one array are bound to columns once. */
  keys: readonly string[];
  values: readonly unknown[];
  /** A line, or a row's number: see {@link RawTable.locate}. */
  position: number;
}

/** Rows from code or from a file, before they have types. */
export interface RawTable {
  syntax: Notation['syntax'];
  /** Names that are columns even if no row has them. */
  header?: RawRow;
  /** Each call starts again from the first row. */
  rows(): Iterable<RawRow>;
  /** For messages: `orders.csv:12`, or the source alone. */
  locate(position?: number): string;
  /** For messages: where the reader's settings go. */
  settingsHint?: string;
  dateFormat?: string;
  /** The decimal mark, if the user set one. */
  decimal?: '.' | ',';
  /** Semicolons are the separator of the countries with decimal commas, so `1.234` may be a thousand there. */
  semicolons?: boolean;
  /** Every cell is in quotes, so `""` may be a NULL. */
  allQuoted?: boolean;
  /** The source tells numbers from text, so text that looks like a number is text. */
  typedCells?: boolean;
}

/** What reading raw values needs of a session. */
export interface ReadContext {
  readonly timeZone: string;
  /** Columns whose values appear in no message. */
  readonly redact: readonly string[];
  readonly observer: { warn(message: string): void };
}

export interface CellPlace {
  table: RawTable;
  position: number;
  column: string;
}

const LONGEST_SHOWN = 200;

/** A sentence that names the file, line, column and value, unless the column is redacted. */
export function describeMisfit(misfit: Misfit, { table, position, column }: CellPlace, context: ReadContext): string {
  const hidden = context.redact.some((name) => name.toLowerCase() === column.toLowerCase());
  const { raw = null, type } = misfit.fault ?? {};
  const whole = raw === null ? 'NULL' : showRaw(raw);
  const shown = whole.length > LONGEST_SHOWN ? `${whole.slice(0, LONGEST_SHOWN)}…` : whole;
  const value = hidden && raw !== null ? 'a redacted value' : shown;
  const reason = hidden ? misfit.reason.replace(/\. Unknown field.*/s, '') : misfit.reason;
  const fault = type === undefined ? `${value} ${reason}` : `${value} does not fit ${type}: it ${reason}`;
  const hint = misfit.ambiguous && table.settingsHint ? ` ${table.settingsHint}` : '';
  const end = /[?.]$/.test(reason) && !hint ? '' : '.';
  return `${table.locate(position)}, column ${JSON.stringify(column + misfit.path)}: ${fault}${hint}${end}`;
}

export function refuseRow(table: RawTable, position: number | undefined, message: string): never {
  throw new UsageError(`${table.locate(position)}: ${message}`);
}
