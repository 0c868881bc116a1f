import { duckdbReason } from '@datatest/core/sql';
import type { Scratch } from '@datatest/core/table';
import { UsageError } from '@datatest/system';
import { scanOf } from './scan.ts';

/** Errors that no file's bytes can cause. */
const NOT_OF_A_FILE = /\b(Binder|Parser|Catalog|Constraint|INTERRUPT|Out of Memory) Error: /;

/** How DuckDB refuses what Parquet allows. Damage can look the same, as when it makes up an encoding. */
const NOT_SUPPORTED = /not implemented|unsupported|(only|not) supported|at least one non-root column|\bLZO\b/i;

/** Follows a file's name in a sentence, if DuckDB's `reason` for not reading it is a limit of its own. */
export function unsupportedParquet(reason: string): string | undefined {
  if (!NOT_SUPPORTED.test(reason)) return undefined;
  return `uses a part of Parquet that DuckDB cannot read. Write it again with its writer's default settings. ${reason}`;
}

/** Follows a file's name in a sentence. */
export function parquetFault(reason: string): string {
  return unsupportedParquet(reason) ?? `is a damaged Parquet file: ${reason}`;
}

/**
 * A damaged page shows only when a query reads it, and DuckDB then names no file. So if the scratch's work fails,
 * each of these files is read alone. `message` words the error for the first that cannot be.
 */
export function watchForDamage(
  scratch: Scratch,
  paths: readonly string[],
  message: (path: string, reason: string) => string,
): void {
  scratch.explainers.push(async (error) => {
    const said = duckdbReason(error);
    if (NOT_OF_A_FILE.test(said) || (error instanceof UsageError && !/Error: /.test(said))) return;
    for (const path of paths) {
      const reason = await scratch.connection
        .run(`SELECT max(hash(COLUMNS(*))) FROM ${scanOf([path])}`)
        .then(() => undefined, duckdbReason);
      // Another reason, such as a failed transaction, is not what the work met.
      if (reason !== undefined && said.includes(reason.slice(0, 30))) throw new UsageError(message(path, reason));
    }
  });
}
