// Undoes what a scope changed in the process. Scopes do not nest in time: a worker fixture is set up in the middle of
// the first test that names it. So the state is compared at each switch of scope, and each difference is logged under
// the scope that ran. When a scope ends, what it changed goes back to the value that the other scopes' changes give.
import { readProcessState, writeProcessState } from './process-parts.ts';

interface Change {
  scope: object;
  key: string;
  before: unknown;
  after: unknown;
}

/** The scope of modules that are loading. It never ends, as a module does not load a second time. */
export const LASTING = {};

let known = readProcessState();
/** The scopes that are entered. The last one owns what changes. */
const entered: { scope: object }[] = [];
let changes: Change[] = [];

/** Makes `scope`, which is any object, the owner of changes from here on. It gives the function that leaves it. */
export function enterScope(scope: object): () => void {
  if (scope !== activeScope()) logChanges();
  const entry = { scope };
  entered.push(entry);
  return () => {
    // Modules with top-level await may finish in any order.
    if (entry === entered.at(-1) && scope !== (entered.at(-2)?.scope ?? LASTING)) logChanges();
    entered.splice(entered.indexOf(entry), 1);
  };
}

export async function inScope<T>(scope: object, work: () => Promise<T>): Promise<T> {
  const leave = enterScope(scope);
  try {
    return await work();
  } finally {
    leave();
  }
}

/** Undoes the changes that `scope` owns. */
export function endScope(scope: object): void {
  // The changes of any other scope than the active one are in the log already.
  if (scope !== activeScope() && !changes.some((change) => change.scope === scope)) return;
  logChanges();
  const wanted = new Map<string, unknown>();
  for (const change of changes) {
    if (!wanted.has(change.key)) {
      if (change.scope === scope) wanted.set(change.key, change.before);
    } else if (change.scope !== scope) {
      change.before = wanted.get(change.key);
      wanted.set(change.key, change.after);
    }
  }
  changes = changes.filter((change) => change.scope !== scope);
  if (wanted.size === 0) return;
  writeProcessState(wanted);
  known = readProcessState();
}

function activeScope(): object {
  return entered.at(-1)?.scope ?? LASTING;
}

function logChanges(): void {
  const active = activeScope();
  const before = known;
  known = readProcessState();
  const log = (key: string): void => {
    // A lasting change matters only to the earlier ones that it overrides.
    if (active !== LASTING || changes.some((change) => change.key === key))
      changes.push({ scope: active, key, before: before.get(key), after: known.get(key) });
  };
  for (const [key, value] of known) if (before.get(key) !== value) log(key);
  for (const key of before.keys()) if (!known.has(key)) log(key);
}
