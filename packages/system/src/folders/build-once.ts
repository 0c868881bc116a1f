import { existsSync, linkSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode, tryOrUndefined } from '../errors/usage-error.ts';
import { isAlive } from '../processes/tether.ts';

let lastAttempt = 0;

/**
 * Makes the folder `dir` unless it exists, once among all processes that ask. `build` fills a draft that
 * then takes that name whole, so a build that fails or is killed leaves nothing that looks finished.
 */
export async function buildOnce(dir: string, build: (draft: string) => Promise<void>): Promise<void> {
  if (existsSync(dir)) return;
  mkdirSync(dirname(dir), { recursive: true });
  // A lock whose owner died is never removed, which would race: the next number is taken instead.
  for (let generation = 0, pause = 2; !existsSync(dir); pause = Math.min(pause + 1, 100)) {
    const lock = `${dir}.lock${generation}`;
    const owner = tryLock(lock);
    if (owner === 'mine') {
      const draft = `${dir}.draft`;
      try {
        if (existsSync(dir)) return;
        rmSync(draft, { recursive: true, force: true });
        mkdirSync(draft);
        await build(draft);
        renameSync(draft, dir);
      } finally {
        rmSync(draft, { recursive: true, force: true });
        rmSync(lock, { force: true });
      }
    } else if (owner !== undefined && !isAlive(owner)) generation++;
    else await sleep(pause);
  }
}

/** Takes the lock, or gives its owner. A hard link creates the lock and its content in one atomic step. */
function tryLock(lock: string): 'mine' | number | undefined {
  const mine = `${lock}.${process.pid}.${++lastAttempt}`;
  writeFileSync(mine, String(process.pid));
  try {
    linkSync(mine, lock);
    return 'mine';
  } catch (error) {
    if (errorCode(error) !== 'EEXIST') throw error;
    return tryOrUndefined(() => Number(readFileSync(lock, 'utf8')));
  } finally {
    rmSync(mine);
  }
}
