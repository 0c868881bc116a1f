import { existsSync, readFileSync, realpathSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isInside, reservePath, tryOrUndefined } from '@datatest/system';
import { ANY_DATA_FILE } from '../test-host.ts';
import type { PlannedTest } from './planned-test.ts';

const FILE = '.last-run.json';
/** Version 1 left out the files that SQL and `fs` read, so only its failed tests are taken over. */
const VERSION = 2;
const SOURCE_CODE = /\.([cm]?[jt]sx?|py|md)$/;

/** Files by absolute path, each with a stamp of how it was when a test used it. */
type Stamps = Record<string, string>;

interface Stored {
  version: number;
  failedTests?: string[];
  /** The files that tests used, each list once, with the ids of the tests that used just those. */
  inputs: { files: Stamps; tests: string[] }[];
}

/** What earlier runs left in the output folder for `--last-failed`, `--only-changed` and `--watch`. It is only a cache. */
export class History {
  /** This is absent if there was no earlier run. */
  readonly lastFailed: ReadonlySet<string> | undefined;
  private readonly inputs = new Map<string, Stamps>();
  private readonly stampOf = memoize(stampOnDisk);
  /** git names a changed file by its real path, where a test may have read it through a link. */
  private readonly withTarget = memoize((file: string) => [file, existsSync(file) ? realpathSync(file) : file]);
  private readonly isUnchanged = memoize((used: Stamps) =>
    Object.entries(used).every(([file, stamp]) => this.stampOf(file) === stamp),
  );

  constructor(private readonly outputDir: string) {
    try {
      const stored = JSON.parse(readFileSync(join(outputDir, FILE), 'utf8')) as Stored;
      if (stored.version <= VERSION) this.lastFailed = stored.failedTests && new Set(stored.failedTests);
      if (stored.version !== VERSION) return;
      for (const { files, tests } of stored.inputs) for (const id of tests) this.inputs.set(id, files);
    } catch {
      this.inputs.clear();
    }
  }

  /** Records the files that some tests used, or that these are unknown. */
  record(testIds: readonly string[], files: readonly string[] | undefined): void {
    const stamps =
      files &&
      Object.fromEntries(files.flatMap((file) => this.withTarget(file)).map((file) => [file, this.stampOf(file)]));
    for (const id of testIds) {
      if (stamps) this.inputs.set(id, stamps);
      else this.inputs.delete(id);
    }
  }

  /** Whether a change to one of these files may change a test's result. `imports` are the test file's current ones. */
  mayAffect(changed: readonly string[], test: PlannedTest, imports: readonly string[]): boolean {
    const used = this.inputs.get(test.entry.id);
    // If a file has changed since the record was made, the test may use other files by now.
    if (!used || !this.isUnchanged(used)) return true;
    if (ANY_DATA_FILE in used && changed.some((file) => !SOURCE_CODE.test(file))) return true;
    return [...imports, ...Object.keys(used)].some((input) => changed.some((file) => isInside(file, input)));
  }

  /** Every file and folder that some test is known to use. */
  allInputs(): Set<string> {
    const inputs = new Set([...new Set(this.inputs.values())].flatMap((stamps) => Object.keys(stamps)));
    inputs.delete(ANY_DATA_FILE);
    return inputs;
  }

  /** With `keepOnly`, forgets the tests that no longer exist. */
  save(failedTests: string[] | undefined, keepOnly?: ReadonlySet<string>): void {
    const byInputs = new Map<Stamps, string[]>();
    for (const [id, stamps] of this.inputs) {
      if (keepOnly && !keepOnly.has(id)) continue;
      if (!byInputs.has(stamps)) byInputs.set(stamps, []);
      byInputs.get(stamps)?.push(id);
    }
    const stored: Stored = {
      version: VERSION,
      failedTests,
      inputs: [...byInputs].map(([files, tests]) => ({ files, tests })),
    };
    reservePath(this.outputDir, join(this.outputDir, FILE));
    writeFileSync(join(this.outputDir, FILE), JSON.stringify(stored));
  }
}

function memoize<Key, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const values = new Map<Key, Value>();
  return (key) => {
    if (!values.has(key)) values.set(key, compute(key));
    return values.get(key) as Value;
  };
}

function stampOnDisk(file: string): string {
  const stats = tryOrUndefined(() => statSync(file));
  return stats ? `${stats.size} ${stats.mtimeMs}` : 'absent';
}
