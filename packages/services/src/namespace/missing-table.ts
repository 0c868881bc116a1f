import { nearest, UsageError } from '@datatest/system';

/** `kind` is the store's word for a table, and `existing` are the test's own. */
export function noSuchTable(kind: string, name: string, existing: readonly string[]): UsageError {
  const guess = nearest(name, existing);
  const known = existing.length > 0 ? `It has: ${existing.toSorted().join(', ')}.` : 'It has none.';
  const hint = guess === undefined ? known : `Did you mean ${JSON.stringify(guess)}?`;
  return new UsageError(`This test has no ${kind} ${JSON.stringify(name)}. ${hint}`);
}
