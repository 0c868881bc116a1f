import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { claimFolder, recordWritten, relativePath } from '@datatest/system';
import type { ResolvedConfig } from '../config/resolve.ts';
import { outputNameOf, type PlannedTest } from './planned-test.ts';

/** The config's `outputDir` during one run. Each attempt gets a folder in it that does not exist yet. */
export class OutputFolder {
  /** The names that were left after the folder was cleared. They are in lower case, as file systems may ignore case. */
  private taken = new Set<string>();

  constructor(
    private readonly config: ResolvedConfig,
    private readonly warn: (message: string) => void,
  ) {}

  claim(): void {
    const { outputDir, rootDir } = this.config;
    const remedy = 'Choose another with --output, or with outputDir in the config.';
    const left = claimFolder(outputDir, { rootDir, what: 'The output folder', remedy });
    this.taken = new Set(left.map((name) => name.toLowerCase()));
  }

  /** The name of an attempt's folder. A test must not find old files there, and take them for its own output. */
  nameOf(test: PlannedTest, retry: number): string {
    const usual = usualName(test, retry);
    let name = usual;
    for (let count = 2; this.taken.has(name); count++) name = `${usual}_${count}`;
    return name;
  }

  /** Records what an attempt has written, so that the next run removes it. */
  attemptEnded(test: PlannedTest, retry: number): void {
    const { outputDir } = this.config;
    const name = this.nameOf(test, retry);
    recordWritten(outputDir, join(outputDir, name));
    if (this.taken.size === 0 || name === usualName(test, retry) || !existsSync(join(outputDir, name))) return;
    const usual = relativePath(process.cwd(), join(outputDir, usualName(test, retry)));
    this.warn(
      `${usual} holds files that are not known to be an earlier run's, so it was kept. Its test wrote to ${name} beside it.`,
    );
  }
}

function usualName(test: PlannedTest, retry: number): string {
  return outputNameOf(test) + (retry > 0 ? `-retry${retry}` : '');
}
