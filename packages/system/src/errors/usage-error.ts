/** Misuse or unreadable input. The message says it all, so commands print it without a stack. */
export class UsageError extends Error {}

/** The test's own code is wrong, as with a misspelt option. Neither `test.fail` nor `.not.toPass` takes it for a failure. */
export class Misuse extends UsageError {}

/** The message of anything that was thrown. */
export function messageOf(thrown: unknown): string {
  return thrown instanceof Error ? thrown.message : String(thrown);
}

/** The code of a Node system error, such as `ENOENT`. */
export function errorCode(thrown: unknown): string | undefined {
  return thrown instanceof Error ? (thrown as NodeJS.ErrnoException).code : undefined;
}

/** The result of `work`, or `undefined` if it throws. */
export function tryOrUndefined<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
