import { UsageError } from '@datatest/system';
import { refuseGenerator } from '../api/generators.ts';
import type { WorkerInfo } from '../api/test-info.ts';
import { loadDefault } from '../loader/load.ts';

type Report = (error: unknown, file: string) => void;

/** The config's `globalSetup` and `globalTeardown`. They run in a process of their own, which lasts for the run. */
export class GlobalHooks {
  private readonly undo: { file: string; run: () => unknown }[] = [];

  constructor(
    private readonly config: WorkerInfo['config'],
    private readonly report: Report,
  ) {}

  /** Gives the changes to the environment, or nothing if a set-up failed. */
  async setUp(
    setups: readonly string[],
    teardowns: readonly string[],
  ): Promise<Record<string, string | null> | undefined> {
    const before = { ...process.env };
    for (const file of teardowns.toReversed()) this.undo.push({ file, run: () => this.call(file) });
    for (const file of setups) {
      try {
        const returned = await this.call(file);
        if (typeof returned === 'function') this.undo.push({ file, run: returned as () => unknown });
      } catch (error) {
        this.report(error, file);
        return undefined;
      }
    }
    const changed = Object.keys({ ...before, ...process.env }).filter((name) => before[name] !== process.env[name]);
    return Object.fromEntries(changed.map((name) => [name, process.env[name] ?? null]));
  }

  async tearDown(): Promise<void> {
    for (const { file, run } of this.undo.reverse()) {
      try {
        await run();
      } catch (error) {
        this.report(error, file);
      }
    }
  }

  private async call(file: string): Promise<unknown> {
    const hook = await loadDefault(file);
    if (typeof hook !== 'function') throw new UsageError(`${file} must have a function as its default export.`);
    refuseGenerator(hook, `The default export of ${file}`);
    return hook(this.config);
  }
}
