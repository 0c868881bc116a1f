import { type ChildProcess, type SpawnOptions, spawn, spawnSync } from 'node:child_process';
import type { Socket } from 'node:net';
import { errorCode, tryOrUndefined } from '../errors/usage-error.ts';

const windows = process.platform === 'win32';

/**
 * Starts a program that cannot outlive this process, however that ends. The program leads its own
 * process group, and whatever is left of the group when it exits is ended too.
 */
export function spawnTethered(command: string, args: readonly string[], options: SpawnOptions = {}): ChildProcess {
  const child = spawn(command, args, { ...options, detached: !windows });
  if (child.pid !== undefined) tether(child);
  return child;
}

/** Ends the process group that `child` leads when it exits, or when this process does. */
export function tether(child: ChildProcess): void {
  // On Windows, Node puts children in a job that ends with their parent.
  if (windows) return;
  // No handler runs on SIGKILL, but the kernel closes our end of the pipe that this shell waits on.
  const guard = spawn('/bin/sh', ['-c', 'read _ || kill -s KILL -- "-$0"', String(child.pid)], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  guard.on('error', () => {}).unref();
  (guard.stdin as Socket).on('error', () => {}).unref();
  child.once('exit', () => {
    killTree(child);
    guard.stdin.end('\n');
  });
}

/** Kills a tethered program and all that it started. */
export function killTree({ pid }: ChildProcess): void {
  if (pid === undefined) return;
  if (windows) {
    spawnSync('taskkill', ['/pid', String(pid), '/t', '/f']);
    return;
  }
  // The group may be empty already.
  tryOrUndefined(() => process.kill(-pid, 'SIGKILL'));
}

export function isAlive(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return true;
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}
