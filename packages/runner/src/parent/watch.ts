import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { basename, relative } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '@datatest/core/errors/usage-error';
import { isInside } from '@datatest/core/processes/owned-folder';
import { FSWatcher } from 'chokidar';
import type { ResolvedConfig } from '../config/resolve.ts';
import { forgetProjectModules } from '../loader/load.ts';
import type { Invocation } from './invocation.ts';
import type { Run } from './run.ts';
import type { Selection } from './selection.ts';

/** An editor may save a file in several steps. */
const SETTLE_MS = 40;
const NEVER_INPUTS =
  /^(node_modules|\.git|\.yarn|\.venv|venv|site-packages|__pycache__|datatest-report|blob-report|\.\w+_cache|\.idea|\.vscode|\.DS_Store)$|~$|\.sw[px]$/;

export interface Watching {
  config: ResolvedConfig;
  selection: Selection;
  invocation: Invocation;
  createRun(config: ResolvedConfig, selection: Selection): Promise<Run>;
  reloadConfig(): Promise<ResolvedConfig>;
}

/** Runs the tests, then those that each change may affect, until it is interrupted. */
export async function watch({ config, selection, invocation, createRun, reloadConfig }: Watching): Promise<void> {
  const changes = new Changes(config, invocation);
  await changes.ready;
  const say = (text: string): void => void process.stderr.write(`${text}\n`);
  let run: Run | undefined = await createRun(config, selection);
  let echoed = false;
  while (!invocation.interrupted) {
    await run?.execute();
    const inputs = new Set([...(run?.history.allInputs() ?? []), ...[...(run?.choice?.imports.values() ?? [])].flat()]);
    changes.follow(inputs);
    // What changed during a run was often written by its tests, and to follow that each time would never end.
    const isEdit = (file: string): boolean => /\.([cm]?[jt]sx?|py)$/.test(file) || !echoed;
    changes.keepOnly((file) => isEdit(file) && [...inputs].some((input) => isInside(file, input)));
    echoed = changes.pending;
    if (!changes.pending && !invocation.interrupted)
      say('\nWaiting for changes. Press Enter to run all tests, or q to quit.');
    const changedFiles = await changes.next();
    if (invocation.interrupted) break;
    say(changedFiles ? `\nChanged: ${namesOf(changedFiles)}` : '');
    try {
      forgetProjectModules();
      run = await createRun(await reloadConfig(), { ...selection, lastFailed: false, changedFiles });
    } catch (error) {
      run = undefined;
      say(`Error: ${messageOf(error)}`);
    }
  }
  await changes.close();
  await invocation.disposePlugins((error) => say(`Error: ${messageOf(error)}`));
}

/** An editor's temporary file is gone by now, and is named only if nothing else changed. */
function namesOf(changedFiles: readonly string[]): string {
  const present = changedFiles.filter((file) => existsSync(file));
  const shown = (present.length > 0 ? present : changedFiles).slice(0, 5);
  return shown.map((file) => relative(process.cwd(), file)).join(', ');
}

/** The files that have changed, and the keys that were pressed. */
class Changes {
  readonly ready: Promise<unknown>;
  private readonly watcher: FSWatcher;
  private files = new Set<string>();
  private everything = false;
  private wake = (): void => {};

  constructor(
    private readonly config: ResolvedConfig,
    private readonly invocation: Invocation,
  ) {
    const ignored = (path: string): boolean =>
      path !== config.rootDir &&
      (NEVER_INPUTS.test(basename(path)) || isInside(path, config.outputDir) || isInside(path, invocation.runDir));
    this.watcher = new FSWatcher({ ignoreInitial: true, ignored, ignorePermissionErrors: true });
    this.watcher.add([config.rootDir, ...config.projects.map((project) => project.testDir)]);
    this.watcher.on('all', (_, path) => {
      this.files.add(path);
      this.wake();
    });
    this.watcher.on('error', (error) => process.stderr.write(`Some changes may be missed: ${messageOf(error)}\n`));
    this.ready = once(this.watcher, 'ready');
    invocation.onInterrupt(() => this.wake());
    if (process.stdin.isTTY && !invocation.debug)
      process.stdin.setRawMode(true).on('data', (key) => this.onKey(String(key)));
  }

  get pending(): boolean {
    return this.files.size > 0 || this.everything;
  }

  /** Watches inputs outside the project too, but no folder around it, which may be the whole disk. */
  follow(inputs: Iterable<string>): void {
    const { rootDir } = this.config;
    this.watcher.add([...inputs].filter((input) => !isInside(input, rootDir) && !isInside(rootDir, input)));
  }

  keepOnly(wanted: (file: string) => boolean): void {
    this.files = new Set([...this.files].filter(wanted));
  }

  /** Waits for a change. It gives nothing if all tests are to run. */
  async next(): Promise<string[] | undefined> {
    while (!this.pending && !this.invocation.interrupted) await new Promise<void>((wake) => (this.wake = wake));
    await sleep(SETTLE_MS);
    const files = this.everything ? undefined : [...this.files];
    this.files.clear();
    this.everything = false;
    return files;
  }

  close(): Promise<void> {
    if (process.stdin.isTTY) process.stdin.setRawMode(false).pause();
    return this.watcher.close();
  }

  private onKey(key: string): void {
    if (key === 'q' || key === '\x03' || key === '\x04') this.invocation.interrupt();
    this.everything ||= key === '\r' || key === '\n';
    this.wake();
  }
}
