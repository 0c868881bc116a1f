import { resolve } from 'node:path';
import { COMPARE_OPTIONS, type CompareOptions, type Outcome, validateOptions } from '@datatest/core/compare';
import { escapeLines, formatDiff, jsonForLog, Screen, writeDiffPage } from '@datatest/reporters';
import { counted, messageOf, UsageError } from '@datatest/system';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { compareFiles, type FileComparison } from '../compare-files.ts';
import { type ReadFlags, withReadFlags } from '../read-flags.ts';
import { reporterContext } from '../reporter-context.ts';

type DiffFlags = CompareOptions &
  ReadFlags &
  Omit<FileComparison, 'paths' | 'options' | 'reading'> & { json?: boolean; html?: string };

const EXIT = { equal: 0, different: 1, trouble: 2 };

export function defineCommand(command: Command): void {
  withReadFlags(command)
    .argument('<actual>', "a file in a fixture format, or a Parquet or Delta table's folder")
    .argument('<expected>', 'the same')
    .option('--key <columns>', 'pair rows by these columns (default: by likeness)', names)
    .option('--ignore-columns <columns>', 'leave these columns out on both sides', names)
    .option('--partial', "compare only the expected table's columns")
    .option('--atol <number>', 'the largest allowed difference between floats', number)
    .option('--rtol <number>', 'the same, as a share of the larger value', number)
    .option('--columns <json>', `rules for single columns, such as '{"price":{"atol":0.01}}'`, json)
    .option('--check-row-order', 'require the same order of rows')
    .option('--check-column-order', 'require the same order of columns')
    .option('--check-nullability', 'require the same nullability')
    .option('--check-metadata', 'require the same field metadata')
    .option('--no-check-types', 'let the values decide, whatever their types')
    .option('--no-check-array-order', "allow lists' elements in any order")
    .option('--no-nan-equal', 'let NaN equal nothing')
    .option('--redact <columns>', "show none of these columns' values", names)
    .option(
      '--max-diff-rows <number>',
      'how many differing rows to show (default: 20, or 1000 in JSON and HTML)',
      number,
    )
    .option('--timeout <ms>', 'keep comparing until the tables are equal, for this long', number)
    .option('--actual-version <number>', 'the version of the actual Delta table', number)
    .option('--expected-version <number>', 'the version of the expected Delta table', number)

    .option('--memory-limit <size>', 'spill to disk to stay near this size, such as 1GB')
    .option('--remote <address>', 'compare two tables, given by name, on this Spark Connect cluster (sc://host:port)')
    .option('--json', 'print the result as JSON')
    .option('--html <file>', 'also write the diff as a page')
    .addHelpText('after', '\nExit code: 0 if the tables are equal, 1 if they differ, 2 on trouble.')
    .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : EXIT.trouble))
    .action(async (actual: string, expected: string, flags: DiffFlags) => {
      process.exitCode = await diff({ actual, expected }, flags).catch(reportTrouble);
    });
  for (const flag of ['--check-types', '--check-array-order', '--nan-equal'])
    command.addOption(new Option(flag).hideHelp());
}

async function diff(paths: FileComparison['paths'], flags: DiffFlags): Promise<number> {
  const { json, html, actualVersion, expectedVersion, memoryLimit, remote, ...rest } = flags;
  const only = (wanted: boolean): object =>
    Object.fromEntries(
      Object.entries(rest).filter(([name]) => (COMPARE_OPTIONS as readonly string[]).includes(name) === wanted),
    );
  const [options, reading] = [only(true), only(false)];
  validateOptions(options, COMPARE_OPTIONS, 'datatest diff');
  const context = reporterContext({ rootDir: process.cwd() });
  const [out, err] = [new Screen(process.stdout, context), new Screen(process.stderr, context)];
  const outcome = await compareFiles(
    { paths, options, actualVersion, expectedVersion, reading, memoryLimit, remote },
    err,
  );
  if (html !== undefined) await writePage(html, paths, outcome);
  if (json)
    out.printVerbatim(
      jsonForLog({ version: 1, equal: !outcome.diff, ...paths, rows: outcome.rows, diff: outcome.diff }),
    );
  else out.print(await linesOf(outcome, out));
  return outcome.diff ? EXIT.different : EXIT.equal;
}

async function linesOf({ rows, diff }: Outcome, { width, colors }: Screen): Promise<string[]> {
  if (!diff) return [colors.green(`The tables are equal: ${counted(rows.actual, 'row')}.`)];
  return (await formatDiff(diff, { width, colors: colors.isColorSupported })).split('\n');
}

async function writePage(file: string, paths: FileComparison['paths'], { rows, diff }: Outcome): Promise<void> {
  await writeDiffPage(resolve(file), { ...paths, diff, rowCount: rows.actual }).catch((error: unknown) => {
    throw new UsageError(`--html: ${messageOf(error)}`);
  });
}

/** Exit code 1 means that the tables differ, so no error may end in it. */
function reportTrouble(error: unknown): number {
  const isOurFault = error instanceof TypeError || error instanceof RangeError;
  process.stderr.write(`${escapeLines(isOurFault ? String(error.stack) : `Error: ${messageOf(error)}`).join('\n')}\n`);
  return EXIT.trouble;
}

function names(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(',').map((name) => name.trim())];
}

function number(text: string): number {
  if (text.trim() === '' || Number.isNaN(Number(text))) throw new InvalidArgumentError('It must be a number.');
  return Number(text);
}

function json(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new InvalidArgumentError(`It must be JSON: ${messageOf(error)}.`);
  }
}
