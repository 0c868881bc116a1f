import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { basename, relative } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isInside, messageOf } from '@datatest/system';
import type { FSWatcher } from 'chokidar';
import type { ResolvedConfig } from '../config/resolve.ts';
import { forgetProjectModules } from '../loader/load.ts';
import type { Selection } from './selection.ts';
import type { RunResult } from './test-run.ts';
import type { TestSession } from './test-session.ts';

/** An editor may save a file in several steps. */
const SETTLE_MS = 40;
const IGNORED =
  /^(node_modules|\.git|\.yarn|\.venv|venv|site-packages|__pycache__|datatest-report|blob-report|\.\w+_cache|\.idea|\.vscode|\.DS_Store)$|~$|\.sw[px]$/;

export interface WatchOptions {
  selection: Selection;
  /** Watching ends when this is aborted. */
  signal: AbortSignal;
  /** Called when the user presses a key that quits. */
  onQuit(): void;
  reloadConfig(): Promise<ResolvedConfig>;
}

/** Runs the tests, then those that each edit may affect, until it is interrupted. */
export async function watch(session: TestSession, options: WatchOptions): Promise<void> {
  const { selection, signal, reloadConfig } = options;
  const { FSWatcher } = await import('chokidar');
  const edits = new EditWatcher(FSWatcher, session, options);
  await edits.ready;
  const say = (text: string): void => void process.stderr.write(`${text}\n`);
  const sayError = (error: unknown): undefined => void say(`Error: ${messageOf(error)}`);
  const rerun = async (changedFiles: string[] | undefined): Promise<RunResult | undefined> => {
    forgetProjectModules();
    session.config = await reloadConfig();
    return signal.aborted ? undefined : session.run({ ...selection, lastFailed: false, changedFiles });
  };
  let result = signal.aborted ? undefined : await session.run(selection);
  let ranForOwnWrites = false;
  while (!signal.aborted) {
    const inputs = [...(result?.inputs() ?? [])];
    edits.follow(inputs);
    // Data that changed during a run was often written by its tests. To rerun for that twice in a row could never end.
    const counts = (file: string): boolean => /\.([cm]?[jt]sx?|py)$/.test(file) || !ranForOwnWrites;
    edits.keepOnly((file) => counts(file) && inputs.some((input) => isInside(file, input)));
    ranForOwnWrites = edits.pending;
    if (!edits.pending) say('\nWaiting for changes. Press Enter to run all tests, or q to quit.');
    const changedFiles = await edits.next();
    if (signal.aborted) break;
    say(changedFiles ? `\nChanged: ${namesOf(changedFiles)}` : '');
    result = await rerun(changedFiles).catch(sayError);
  }
  await edits.close();
  for (const error of await session.close()) sayError(error);
}

/** An editor's temporary file is gone by now, and is named only if nothing else changed. */
function namesOf(changedFiles: readonly string[]): string {
  const present = changedFiles.filter((file) => existsSync(file));
  const shown = (present.length > 0 ? present : changedFiles).slice(0, 5);
  return shown.map((file) => relative(process.cwd(), file)).join(', ');
}

/** Collects the files that have changed, and the keys that were pressed. */
class EditWatcher {
  readonly ready: Promise<unknown>;
  private readonly watcher: FSWatcher;
  private readonly rootDir: string;
  private files = new Set<string>();
  private everything = false;
  private wake = (): void => {};

  constructor(
    Watcher: typeof FSWatcher,
    { config, runDir, debug }: TestSession,
    private readonly options: WatchOptions,
  ) {
    this.rootDir = config.rootDir;
    const ignored = (path: string): boolean =>
      path !== config.rootDir &&
      (IGNORED.test(basename(path)) || isInside(path, config.outputDir) || isInside(path, runDir));
    this.watcher = new Watcher({ ignoreInitial: true, ignored, ignorePermissionErrors: true });
    this.watcher.add([config.rootDir, ...config.projects.map((project) => project.testDir)]);
    this.watcher.on('all', (_, path) => {
      this.files.add(path);
      this.wake();
    });
    this.watcher.on('error', (error) => process.stderr.write(`Some changes may be missed: ${messageOf(error)}\n`));
    this.ready = once(this.watcher, 'ready');
    options.signal.addEventListener('abort', () => this.wake());
    if (process.stdin.isTTY && !debug) process.stdin.setRawMode(true).on('data', (key) => this.onKey(String(key)));
  }

  get pending(): boolean {
    return this.files.size > 0 || this.everything;
  }

  /** Watches inputs outside the project too, but no folder around it, which may be the whole disk. */
  follow(inputs: Iterable<string>): void {
    const { rootDir } = this;
    this.watcher.add([...inputs].filter((input) => !isInside(input, rootDir) && !isInside(rootDir, input)));
  }

  keepOnly(wanted: (file: string) => boolean): void {
    this.files = new Set([...this.files].filter(wanted));
  }

  /** Waits for a change. It gives nothing if all tests are to run. */
  async next(): Promise<string[] | undefined> {
    while (!this.pending && !this.options.signal.aborted) await new Promise<void>((wake) => (this.wake = wake));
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
    if (key === 'q' || key === '\x03' || key === '\x04') this.options.onQuit();
    this.everything ||= key === '\r' || key === '\n';
    this.wake();
  }
}
