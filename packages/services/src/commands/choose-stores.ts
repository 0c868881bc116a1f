import { UsageError, unknownName } from '@datatest/system';
import type { Store } from '../store.ts';

/** The stores that a command line names, or all if it names none. */
export function chooseStores<Known extends Store>(names: readonly string[], known: readonly Known[]): Known[] {
  const knownNames = known.map(({ name }) => name);
  const unknown = names.find((name) => !knownNames.includes(name));
  if (unknown !== undefined) throw new UsageError(unknownName('store', unknown, knownNames));
  return known.filter(({ name }) => names.length === 0 || names.includes(name));
}
