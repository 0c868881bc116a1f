import { createHash } from 'node:crypto';
import { lstatSync, mkdtempSync, readdirSync, readlinkSync, realpathSync } from 'node:fs';
import { hostname, tmpdir } from 'node:os';
import { join } from 'node:path';
import { isAlive, messageOf, removeTree, tryOrUndefined, UsageError } from '@datatest/system';

/** Makes this run's private folder, and removes those that killed runs left behind. */
export function createRunDir(): string {
  try {
    return createIn(realpathSync(tmpdir()));
  } catch (error) {
    throw new UsageError(
      `The temporary folder ${tmpdir()} cannot be written (${messageOf(error)}). Set TMPDIR to one that can.`,
    );
  }
}

function createIn(parent: string): string {
  const prefix = `datatest-run-${machineId()}-`;
  for (const name of readdirSync(parent).filter((entry) => entry.startsWith(prefix))) {
    const pid = Number(/^(\d+)-\w{6}$/.exec(name.slice(prefix.length))?.[1]);
    const path = join(parent, name);
    try {
      if (pid && !isAlive(pid) && lstatSync(path).uid === (process.getuid?.() ?? 0)) removeTree(path);
    } catch {
      // Another run is removing it too.
    }
  }
  return mkdtempSync(join(parent, `${prefix}${process.pid}-`));
}

/** Containers may share a temporary folder, and one's process ids mean nothing in another. */
function machineId(): string {
  // Only Linux has namespaces.
  const namespace = tryOrUndefined(() => readlinkSync('/proc/self/ns/pid')) ?? '';
  return createHash('sha256')
    .update(hostname() + namespace)
    .digest('hex')
    .slice(0, 6);
}
