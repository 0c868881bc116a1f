import { spawnSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const repoRoot = fileURLToPath(new URL('../..', import.meta.url));

/** The start of a command line that runs this build. */
export const datatest = [process.execPath, join(repoRoot, 'dist/cli.js')];

export interface Command {
  argv: readonly string[];
  cwd: string;
  env?: Record<string, string>;
  /** Defaults to 0. Any other exit stops the benchmark, as a failed run times nothing. */
  exitCode?: number;
  /** Text that its standard output must hold, as a time says nothing if the answer is wrong. */
  says?: string;
}

/** A benchmark's own folder, kept between runs so that large inputs are made once. */
export function workDir(name: string): string {
  const dir = join(repoRoot, 'bench/.work', name);
  mkdirSync(dir, { recursive: true });
  return dir;
}

/** Makes a benchmark's folder anew with these files. */
export function writeProject(name: string, files: Record<string, string>): string {
  rmSync(workDir(name), { recursive: true });
  const dir = workDir(name);
  for (const [file, text] of Object.entries({ 'package.json': '{ "private": true }', ...files })) {
    mkdirSync(dirname(join(dir, file)), { recursive: true });
    writeFileSync(join(dir, file), text);
  }
  return dir;
}

/** Runs a whole process, and gives its time and its standard output. */
export function timeProcess({ argv, cwd, env, exitCode = 0, says = '' }: Command): { seconds: number; stdout: string } {
  const [program = '', ...args] = argv;
  const started = performance.now();
  const result = spawnSync(program, args, {
    cwd,
    env: { ...process.env, ...env },
    encoding: 'utf8',
    maxBuffer: 2 ** 30,
  });
  const seconds = (performance.now() - started) / 1000;
  if (result.status !== exitCode) {
    const output = `${result.error ?? ''}${result.stdout}${result.stderr}`.slice(-4000);
    throw new Error(`${argv.join(' ')} exited with ${result.status ?? result.signal}, not ${exitCode}:\n${output}`);
  }
  if (!result.stdout.includes(says))
    throw new Error(`${argv.join(' ')} did not say "${says}":\n${result.stdout.slice(-4000)}`);
  return { seconds, stdout: result.stdout };
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] as number) + (sorted[Math.ceil(middle)] as number)) / 2;
}

export function roundsOr(usual: number): number {
  return Number(process.env.BENCH_ROUNDS ?? usual);
}

/** Runs the commands in turn, round after round, and prints each one's median and its ratio to the first. */
export function race(title: string, commands: Record<string, Command>, rounds = 5): Record<string, number> {
  const entries = Object.entries(commands).map(([name, command]) => ({ name, command, times: [] as number[] }));
  for (let round = 0; round < roundsOr(rounds); round++) {
    for (const { command, times } of entries) times.push(timeProcess(command).seconds);
  }
  printTimes(title, entries);
  return Object.fromEntries(entries.map(({ name, times }) => [name, median(times)]));
}

/** Prints each one's median in seconds, and its ratio to the first. */
export function printTimes(title: string, entries: readonly { name: string; times: number[] }[]): void {
  const first = median(entries[0]?.times ?? []);
  console.log(`\n${title}`);
  for (const { name, times } of entries) {
    const range = `${Math.min(...times).toFixed(2)} to ${Math.max(...times).toFixed(2)}, ${times.length} runs`;
    printFigure(name, `${median(times).toFixed(2)} s  ×${(median(times) / first).toFixed(2)}  (${range})`);
  }
}

export function printFigure(name: string, figure: string): void {
  console.log(`  ${name.padEnd(44)} ${figure}`);
}
