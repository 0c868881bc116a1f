import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import {
  COMPARE_OPTIONS,
  checkSnapshot,
  draftSnapshot,
  readSnapshot,
  refuseNewer,
  type SnapshotContent,
  storeSnapshot,
  type Verdict,
} from '@datatest/core/compare';
import { schemaPathOf } from '@datatest/core/formats';
import { isObject, Misuse, shown, UsageError } from '@datatest/system';
import { MatcherCall, type MatcherContext } from '../matcher-call.ts';
import { currentTry, whenTryPasses } from '../tries.ts';
import { type Claim, claimSnapshot, findClaim } from './snapshot-claims.ts';
import { snapshotPath } from './snapshot-path.ts';

const UPDATE_ADVICE = 'If the change is meant, update it with -u.';

/** Another assertion claimed the snapshot first. */
class ClaimLost extends UsageError {}

/** Compares a table with its snapshot, or writes it, as the run's mode says. */
export async function matchSnapshot(context: MatcherContext, [first, second]: unknown[]): Promise<Verdict> {
  const { test } = context;
  const [name, options] = isObject(first) && second === undefined ? [undefined, first] : [first, second];
  const call = new MatcherCall(context, options, COMPARE_OPTIONS);
  const path = await snapshotPath(test.info, name);
  for (const file of [path, schemaPathOf(path)]) {
    test.snapshotUsed(file);
    test.observer.fileUsed(file);
  }
  refuseNewer(path);
  const wasClaimed = findClaim(path) !== undefined;
  return matchFile(call, path).catch((error: unknown) => {
    // Another assertion may have settled the snapshot, and replaced its files, while this one was at work.
    const late = wasClaimed ? undefined : findClaim(path);
    if (!late || (late.claimant === titleOf(call) && !(error instanceof ClaimLost))) throw error;
    return matchFile(call, path);
  });
}

async function matchFile(call: MatcherCall, path: string): Promise<Verdict> {
  const mode = call.context.test.updateSnapshots;
  // A claim is made before its files, so it is looked for after them.
  const [exists, claim] = [existsSync(path), findClaim(path)];
  const refusal = reasonNotToWrite(call);
  if (refusal !== undefined) {
    if (!exists && !claim) throw new Misuse(`The snapshot ${shown(path)} does not exist. ${refusal}`);
    return compare(call, path, mode === 'none' ? [UPDATE_ADVICE] : [], claim?.copy);
  }
  if (claim) return compareWithClaim(call, path, claim);
  if (!exists) return write(call, path, true);
  if (mode === 'missing') return compare(call, path, [UPDATE_ADVICE]);
  return update(call, path);
}

/** A table that the test takes to be wrong must not become the snapshot. */
function reasonNotToWrite({ context: { test, isNot } }: MatcherCall): string | undefined {
  if (isNot || currentTry.getStore()?.loop.isNegated) return '.not has nothing to differ from, and never writes one.';
  if (test.info.expectedStatus === 'failed' && !test.allHook)
    return 'Under test.fail none is written, as the table is known to be wrong. Give the right rows to toEqualTable.';
  if (test.updateSnapshots !== 'none') return undefined;
  const why = process.env.CI ? 'None is written when CI is set' : "None is written when updateSnapshots is 'none'";
  return `${why}: write it with -u, and commit it.`;
}

async function compare(call: MatcherCall, path: string, advice: string[], file = path): Promise<Verdict> {
  const verdict = await call.decide((request) => checkSnapshot(request, path, file));
  if (!verdict.pass) verdict.diff.notes.push(`Snapshot: ${shown(path)}`, ...advice);
  return verdict;
}

async function compareWithClaim(call: MatcherCall, path: string, { copy, claimant }: Claim): Promise<Verdict> {
  const advice =
    claimant === titleOf(call)
      ? 'This test gave another table for it earlier in the run. Use one name for each table, and leave out what varies with ignoreColumns.'
      : `The test "${claimant}" gave another table for it in this run. Give each table a snapshot name of its own.`;
  const verdict = await compare(call, path, [advice], copy);
  if (verdict.pass && call.context.test.updateSnapshots === 'missing')
    await whenTryPasses(() => failAsMissing(call, path), currentTry.getStore());
  return verdict;
}

/** Under `-u`, keeps an existing snapshot that passes, and rewrites any other. */
async function update(call: MatcherCall, path: string): Promise<Verdict> {
  const thisTry = currentTry.getStore();
  const isWaiting = thisTry !== undefined && !thisTry.loop.mayUpdate;
  // A snapshot that cannot be read, such as one with conflict marks, is as good as a wrong one.
  const verdict = await compare(call, path, []).catch((error: unknown) => {
    if (!(error instanceof UsageError) || error instanceof Misuse) throw error;
  });
  if (verdict?.pass && call.context.test.updateSnapshots === 'changed') {
    const content = readSnapshot(path);
    await whenTryPasses(() => settle(call, path, content), thisTry);
    return verdict;
  }
  if (verdict?.pass !== false || !isWaiting) return write(call, path, false);
  thisTry.wantsUpdate = true;
  return verdict;
}

async function write(call: MatcherCall, path: string, isFirst: boolean): Promise<Verdict> {
  const { test } = call.context;
  const content = await call.read((request) => draftSnapshot(request, path));
  await whenTryPasses(async () => {
    settle(call, path, content);
    if (!test.allHook) undoIfMarkedFailing(call, path);
    await storeSnapshot(path, content);
    // The test goes on after this failure, so that one run writes all of its snapshots.
    if (test.updateSnapshots === 'missing') failAsMissing(call, path);
    else test.observer.warn(`Wrote the snapshot ${shown(path)}.`);
    if (isFirst && content.data.length === 0)
      test.observer.warn(`The new snapshot ${shown(path)} has no rows.`, 'empty-snapshot');
  }, currentTry.getStore());
  return { pass: true, found: `Wrote the snapshot ${shown(path)}.` };
}

/** Call before a write. `test.fail()` may come after the matcher, and its table must not stay as the snapshot. */
function undoIfMarkedFailing({ context: { test } }: MatcherCall, path: string): void {
  const files = [path, schemaPathOf(path)].map((file) => ({ file, before: existsSync(file) && readFileSync(file) }));
  test.onTestEnd(async () => {
    if (!test.info.annotations.some(({ type }) => type === 'fail') && test.info.expectedStatus !== 'failed') return;
    for (const { file, before } of files) {
      if (before) writeFileSync(file, before);
      else rmSync(file, { force: true });
    }
    throw new Misuse(
      `test.fail() came after the snapshot ${shown(path)} was written, so that write is undone. Call it before the matcher.`,
    );
  });
}

function settle(call: MatcherCall, path: string, content: SnapshotContent): void {
  if (claimSnapshot(path, content, titleOf(call))) return;
  throw new ClaimLost(`Another assertion used the snapshot ${shown(path)} at the same time.`);
}

function titleOf({ context }: MatcherCall): string {
  return context.test.info.titlePath.slice(1).join(' › ');
}

function failAsMissing({ context: { test, caller } }: MatcherCall, path: string): void {
  const error = new Misuse(
    `The snapshot ${shown(path)} did not exist, so it was written. Check it, commit it, and run again.`,
  );
  error.stack = `${error.name}: ${error.message}${caller?.stack?.replace(/^.*/, '') ?? ''}`;
  test.addError(error);
}
