import { commandFileSource, type FileSettings } from '@datatest/core/formats';
import { duckdbReason } from '@datatest/core/sql';
import { type StandaloneSessionOptions, silentObserver, type TableSource } from '@datatest/core/table';
import { escapeLines } from '@datatest/reporters';
import { UsageError } from '@datatest/system';
import { type Command, InvalidArgumentError } from 'commander';

export interface ReadFlags extends Omit<FileSettings, 'format'> {
  schema?: string;
  inputFormat?: FileSettings['format'];
  timeZone?: string;
}

export function withReadFlags(command: Command): Command {
  const list = (text: string, earlier: string[] = []): string[] => [...earlier, text];
  return command
    .option('--schema <schema>', 'a StructType JSON file, or DDL such as "id BIGINT, name VARCHAR"')
    .option('--input-format <format>', 'csv, json, xlsx, parquet or delta, where the extension does not say')
    .option('--encoding <name>', 'such as windows-1250')
    .option('--separator <character>', 'of CSV; \\t is a tab', (text) => (text === '\\t' ? '\t' : text))
    .option('--decimal <mark>', 'the decimal mark of CSV: . or ,')
    .option('--date-format <format>', 'such as dd/MM/yyyy')
    .option('--null-text <text>', 'text that stands for NULL; can be repeated', list)
    .option('--header-line <number>', 'the line of the header, or 0 for none', parseCount)
    .option('--unit-rows <count>', 'how many rows under the header are not data', parseCount)
    .option('--footer-rows <count>', 'how many rows at the end are not data', parseCount)
    .option('--skip-empty-rows', 'skip rows of only separators')
    .option('--no-skip-empty-rows', 'keep them as rows of NULLs')
    .option('--trim', 'take spaces around the cells of CSV for padding')
    .option('--no-trim', 'keep them in the values')
    .option('--sheet <name>', "a workbook's sheet (default: the first)")
    .option('--truncate-nanoseconds', "accept that Parquet's nanoseconds are read to the microsecond")
    .option('--version <number>', "a Delta table's version", parseCount)
    .option('--timestamp <time>', 'the version of a Delta table at this time')
    .option('--time-zone <zone>', 'of times without an offset (default: UTC)');
}

export function parseCount(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError('It must be a whole number from 0.');
  return Number(text);
}

export function sourceFromFlags(path: string, { inputFormat, timeZone, ...settings }: ReadFlags): Promise<TableSource> {
  return commandFileSource(path, { ...settings, format: inputFormat });
}

/** Warnings go to standard error, so that the output can be piped. */
export function sessionOptions({ timeZone }: ReadFlags): StandaloneSessionOptions {
  const warn = (message: string): void => void process.stderr.write(`Warning: ${printable(message)}\n`);
  return { timeZone, observer: { ...silentObserver, warn } };
}

/** DuckDB's errors are about the user's file or SQL, so they need no stack. Any message may quote the data. */
export function rethrowPlainly(error: unknown): never {
  const isEngines = error instanceof Error && /^[\w ]+ Error: /.test(error.message);
  if (!isEngines && !(error instanceof UsageError)) throw error;
  throw new UsageError(printable(duckdbReason(error)));
}

function printable(message: string): string {
  return escapeLines(message).join('\n');
}
