import { type Scratch, type Session, withScratch } from '@datatest/core/table';
import { UsageError } from '@datatest/system';

/** The kinds of DuckDB error that are about the query and quote no data. */
const ABOUT_THE_QUERY = /^(Binder|Catalog|Parser|IO|Out of Memory|TransactionContext|INTERRUPT) Error/;

/** Runs `work` in a session that also hides the columns in `redact`, even in the engine's errors. */
export async function withRedaction<T>(
  session: Session,
  redact: ReadonlySet<string>,
  work: (scratch: Scratch) => Promise<T>,
): Promise<T> {
  if (redact.size === 0) return withScratch(session, work);
  const hidden = [...session.redact, ...redact];
  const redacting = new Proxy(session, {
    get(target, name) {
      const value = name === 'redact' ? hidden : Reflect.get(target, name);
      return typeof value === 'function' ? value.bind(target) : value;
    },
  });
  try {
    return await withScratch(redacting, work);
  } catch (error) {
    const kind =
      error instanceof Error && !(error instanceof UsageError)
        ? /^[\w ]+ Error(?=:)/.exec(error.message)?.[0]
        : undefined;
    if (kind === undefined || ABOUT_THE_QUERY.test(kind)) throw error;
    throw new UsageError(`${kind} in DuckDB. Its message is left out, as it may quote a value that redact hides.`);
  }
}
