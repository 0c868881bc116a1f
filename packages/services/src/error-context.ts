import { messageOf, UsageError } from '@datatest/system';

/** Rethrows a driver's error as a `UsageError` that names `place`. The original is dropped, as it may hold passwords. */
export async function withErrorContext<T>(place: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw new UsageError(`${place}: ${describeError(error)}`);
  }
}

/** Joins an error's message with those of its causes, where drivers often put the real reason. */
export function describeError(error: unknown): string {
  const { errors = [], cause } = (error ?? {}) as { errors?: unknown[]; cause?: unknown };
  const own = Array.isArray(errors) && errors.length > 0 ? errors.map(describeError) : [messageOf(error)];
  const lines = [...own, ...(cause ? [describeError(cause)] : [])];
  return [...new Set(lines.filter(Boolean))].join('\n');
}
