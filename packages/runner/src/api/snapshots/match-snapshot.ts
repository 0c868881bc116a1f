import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { compareTables } from '@datatest/core/compare/compare-tables';
import { counted } from '@datatest/core/compare/report/wording';
import type { Verdict } from '@datatest/core/compare/verdict';
import { UsageError } from '@datatest/core/errors/usage-error';
import { shown } from '@datatest/core/fixtures/files';
import { schemaPathOf } from '@datatest/core/fixtures/sidecars';
import { workerContext } from '../../worker/context.ts';
import type { MatcherCall } from '../table-matchers.call.ts';
import { refuseNewer, snapshotSource, writeSnapshot } from './snapshot-file.ts';

/** Compares a table with the snapshot at `path`, or writes it, as the run's mode says. */
export async function matchSnapshot(call: MatcherCall, path: string): Promise<Verdict> {
  const { test, isNot } = call.context;
  for (const file of [path, schemaPathOf(path)]) {
    test.snapshotUsed(file);
    test.observer.fileUsed(file);
  }
  refuseNewer(path);
  const mode = isNot ? 'none' : test.updateSnapshots;
  if (!existsSync(path)) return whenMissing(call, path);
  if (mode === 'all') return update(call, path);
  if (mode === 'missing' && test.info.retry > 0 && existsSync(writtenMark(path))) failAsMissing(call, path);
  if (mode !== 'changed') return compare(call, path);
  // A snapshot that cannot be read, such as one with conflict marks, is as good as a wrong one.
  const verdict = await compare(call, path).catch((error: unknown) => {
    if (!(error instanceof UsageError)) throw error;
  });
  return verdict?.pass ? verdict : update(call, path);
}

async function whenMissing(call: MatcherCall, path: string): Promise<Verdict> {
  const { test, isNot } = call.context;
  if (isNot) throw new UsageError(`The snapshot ${shown(path)} does not exist, so .not has nothing to differ from.`);
  if (test.updateSnapshots === 'none') {
    const why = process.env.CI ? 'None is written when CI is set' : "None is written when updateSnapshots is 'none'";
    throw new UsageError(`The snapshot ${shown(path)} does not exist. ${why}: write it with -u, and commit it.`);
  }
  if (test.updateSnapshots !== 'missing') return update(call, path);
  const verdict = await write(call, path);
  mkdirSync(dirname(writtenMark(path)), { recursive: true });
  writeFileSync(writtenMark(path), '');
  // The test goes on, so that one run writes all of its snapshots.
  failAsMissing(call, path);
  return verdict;
}

function compare(call: MatcherCall, path: string): Promise<Verdict> {
  return call.decide(async (scratch) => {
    const { rows, diff } = await compareTables(
      scratch,
      { actual: call.table.source, expected: snapshotSource(path) },
      call.settings,
    );
    if (!diff)
      return { pass: true, found: `The table equals the snapshot ${shown(path)}: ${counted(rows.actual, 'row')}.` };
    return {
      pass: false,
      diff: {
        ...diff,
        notes: [...diff.notes, `Snapshot: ${shown(path)}`, 'If the change is meant, update it with -u.'],
      },
    };
  });
}

async function update(call: MatcherCall, path: string): Promise<Verdict> {
  const verdict = await write(call, path);
  call.context.test.observer.warn(`Wrote the snapshot ${shown(path)}.`);
  return verdict;
}

async function write(call: MatcherCall, path: string): Promise<Verdict> {
  await call.read((scratch) => writeSnapshot(scratch, call.table.source, path, call.settings));
  return { pass: true, found: `Wrote the snapshot ${shown(path)}.` };
}

function failAsMissing({ context: { test, caller } }: MatcherCall, path: string): void {
  const error = new UsageError(
    `The snapshot ${shown(path)} did not exist, so it was written. Check it, commit it, and run again.`,
  );
  error.stack = `${error.name}: ${error.message}${caller?.stack?.replace(/^.*/, '') ?? ''}`;
  test.addError(error);
}

/** Marks a snapshot as written in this run, so that a retry does not pass on what its first attempt wrote. */
function writtenMark(path: string): string {
  return join(workerContext().cacheDir, 'written-snapshots', createHash('sha256').update(path).digest('hex'));
}
