import { chmodSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

/** When the first step that may write began, after some table was made. It has no time until there is such a step. */
export interface WriteMark {
  ctimeNs?: bigint;
}

/** For a file system whose clock hardly moves. A tick of Linux takes some hundred tries. */
const MOST_TRIES = 5000;

/** Tells by the times of its files whether a table was written after a lazy `Table` was made. */
export class WriteClock {
  private pending: WriteMark | undefined;

  constructor(private readonly dir: string) {}

  mark(): WriteMark {
    this.pending ??= {};
    return this.pending;
  }

  /** Waits for the next tick of the file system's clock, so that no earlier write has the mark's time. */
  beforeWrite(): void {
    if (!this.pending) return;
    const touch = (): bigint => {
      chmodSync(this.dir, statSync(this.dir).mode);
      return statSync(this.dir, { bigint: true }).ctimeNs;
    };
    const first = touch();
    for (let tries = 0; tries < MOST_TRIES && touch() === first; tries++);
    this.pending.ctimeNs = first + 1n;
    this.pending = undefined;
  }
}

/** Whether a file, or anything in a folder, has changed. A copy can keep a file's mtime, but not its ctime. */
export function changedSince(path: string, ctimeNs: bigint): boolean {
  const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
  if (!stats || stats.ctimeNs >= ctimeNs) return true;
  return stats.isDirectory() && readdirSync(path).some((name) => changedSince(join(path, name), ctimeNs));
}
