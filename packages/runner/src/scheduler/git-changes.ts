import { execFileSync } from 'node:child_process';
import { realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { messageOf, UsageError } from '@datatest/system';

/** The files that differ from a git revision, or are new, by absolute path. */
export function changedSince(revision: string, dir: string): string[] {
  const git = (...args: string[]): string =>
    execFileSync('git', args, { cwd: dir, encoding: 'utf8', stdio: 'pipe', maxBuffer: 2 ** 30 });
  try {
    const top = realpathSync(git('rev-parse', '--show-toplevel').trim());
    const commit = git('rev-parse', '--verify', '--end-of-options', `${revision}^{commit}`).trim();
    const changed = git('-C', top, 'diff', '--name-only', '--no-renames', '-z', commit, '--');
    const added = git('-C', top, 'ls-files', '--others', '--exclude-standard', '-z');
    return (changed + added).split('\0').flatMap((file) => (file ? resolve(top, file) : []));
  } catch (error) {
    const reason = String((error as { stderr?: string }).stderr || messageOf(error)).trim();
    throw new UsageError(
      `--only-changed cannot compare with ${revision}: ${reason}\nIn CI, fetch enough history to hold that revision.`,
    );
  }
}
