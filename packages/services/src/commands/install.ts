import { UsageError } from '@datatest/system';
import { BUILT_IN_STORES } from '../stores.ts';
import { chooseStores } from './choose-stores.ts';

/** One store that cannot be had does not stop the others. */
export async function install(names: string[]): Promise<void> {
  for (const store of chooseStores(names, BUILT_IN_STORES)) {
    const progress = progressLine(store.name);
    try {
      const result = await store.install(progress.show).finally(progress.clear);
      console.log(`${store.name}: ${result}`);
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      console.error(`${store.name}: ${error.message}`);
      process.exitCode = 1;
    }
  }
}

/** A terminal has one line rewritten often, and a log gets a new one now and then. */
function progressLine(name: string): { show(message: string): void; clear(): void } {
  const { stderr } = process;
  const erase = '\r\x1b[K';
  let shownAt = 0;
  return {
    show(message) {
      if (Date.now() - shownAt < (stderr.isTTY ? 100 : 3000)) return;
      shownAt = Date.now();
      stderr.write(stderr.isTTY ? `${erase}${name}: ${message}` : `${name}: ${message}\n`);
    },
    clear() {
      if (stderr.isTTY) stderr.write(erase);
    },
  };
}
