import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { tryOrUndefined } from '../errors/usage-error.ts';

/** Kills every process below `pid`, which must still be running, whatever its process group. */
export function killDescendants(pid: number): void {
  // On Windows, killTree already follows the tree.
  if (process.platform === 'win32') return;
  const parents = parentsOfAll();
  const tree = new Set([pid]);
  for (const member of tree) for (const [child, parent] of parents) if (parent === member) tree.add(child);
  for (const member of [...tree].slice(1)) {
    // The process may have ended by itself.
    tryOrUndefined(() => process.kill(member, 'SIGKILL'));
  }
}

/** Slim Linux images have no `ps`, and macOS has no /proc. */
function parentsOfAll(): [pid: number, parent: number][] {
  if (process.platform !== 'linux') {
    const listing = spawnSync('ps', ['-A', '-o', 'pid=,ppid='], { encoding: 'utf8' }).stdout ?? '';
    return [...listing.matchAll(/(\d+) +(\d+)/g)].map(([, pid, parent]) => [Number(pid), Number(parent)]);
  }
  return readdirSync('/proc')
    .filter((entry) => /^\d+$/.test(entry))
    .map((pid) => [Number(pid), parentOf(pid)]);
}

function parentOf(pid: string): number {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
    // The fields after the command, which may itself hold spaces, are the state and then the parent.
    return Number(stat.slice(stat.lastIndexOf(')') + 2).split(' ')[1]);
  } catch {
    return 0;
  }
}
