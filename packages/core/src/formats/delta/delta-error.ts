import type { Session } from '@datatest/core/table';
import { errorCode, messageOf, shown, UsageError } from '@datatest/system';

/** Why a table cannot be read or written. {@link explained} puts the table's name before it. */
export class DeltaError extends UsageError {}

/** Runs `work`, and turns a refusal or a file system's error into one that names the table. */
export async function explained<T>(verb: 'read' | 'write', root: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw withTableName(verb, root, error);
  }
}

export function withTableName(verb: 'read' | 'write', root: string, error: unknown): unknown {
  if (!(error instanceof DeltaError) && !/^E[A-Z]+$/.test(errorCode(error) ?? '')) return error;
  return new UsageError(`Cannot ${verb} the Delta table ${shown(root)}: ${messageOf(error)}`);
}

/** `"a", "b"` */
export function quotedList(names: readonly string[]): string {
  return names.map((name) => JSON.stringify(name)).join(', ');
}

/** Whether a message may show values of this column. */
export function showsValuesOf({ redact }: Pick<Session, 'redact'>, column: string): boolean {
  return !redact.some((name) => name.toLowerCase() === column.toLowerCase());
}
