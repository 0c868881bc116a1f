import { nearest, UsageError } from '@datatest/system';

/** `kind` is the store's word for a table, and those of `names` that start with `prefix` are the test's own. */
export function noSuchTable(kind: string, name: string, names: readonly string[], prefix = ''): UsageError {
  const existing = names.filter((one) => one.startsWith(prefix)).map((one) => one.slice(prefix.length));
  const guess = nearest(name, existing);
  const known = existing.length > 0 ? `It has: ${existing.toSorted().join(', ')}.` : 'It has none.';
  const hint = guess === undefined ? known : `Did you mean ${JSON.stringify(guess)}?`;
  return new UsageError(`This test has no ${kind} ${JSON.stringify(name)}. ${hint}`);
}
