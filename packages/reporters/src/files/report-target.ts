import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { UsageError } from '@datatest/system';
import type { ReporterContext } from '../context.ts';
import type { RunEvent } from '../events.ts';

/** Where a report that is one text goes: a file, or else standard output. */
export class ReportTarget {
  /** Absolute. */
  readonly file: string | undefined;

  constructor(
    outputFile: string | undefined,
    private readonly context: ReporterContext,
  ) {
    this.file = outputFile === undefined ? undefined : resolve(context.rootDir, outputFile);
  }

  /** A run that is killed must not leave an earlier run's green report in its place. */
  onEvent({ type }: RunEvent): void {
    if (type === 'runStart' && this.file !== undefined && existsSync(this.file)) this.write('');
  }

  write(text: string): void {
    if (this.file === undefined) return void this.context.stdout.write(text);
    writeReportFile(this.file, this.context, (file) => writeFileSync(file, text));
  }
}

/** Makes the file's folder and calls `write`. A fault of the disk becomes an error that names the report. */
export function writeReportFile<T>(file: string, context: ReporterContext, write: (file: string) => T): T {
  try {
    mkdirSync(dirname(file), { recursive: true });
    context.willWrite(file);
    return write(file);
  } catch (error) {
    throw new UsageError(`Cannot write the report ${file}: ${(error as Error).message}`);
  }
}
