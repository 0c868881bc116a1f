import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { killDescendants } from './descendants.ts';
import { killTree, spawnTethered } from './tether.ts';

/** Of each stream of output, only the end is kept beyond this many characters. */
const MOST_OUTPUT = 2 ** 25;
/** How long to wait for the output of a program that has exited: a daemon that it left may hold the pipes. */
const PIPE_GRACE_MS = 1000;

export interface ProgramOptions {
  cwd?: string;
  env?: NodeJS.ProcessEnv;
  input?: string | Uint8Array;
  /** Set where the arguments are quoted already, as for cmd.exe. */
  windowsVerbatimArguments?: boolean;
  onOutput?(text: string): void;
}

/** Another program, run without a shell, and what it prints. */
export class Program {
  readonly printed = { stdout: '', stderr: '', both: '' };
  /** Its exit code, or the signal that ended it. It rejects if the program cannot be started. */
  readonly ended: Promise<number | NodeJS.Signals>;
  private readonly child: ChildProcess;

  constructor(command: string, args: readonly string[], { input, onOutput, ...options }: ProgramOptions) {
    this.child = spawnTethered(command, args, {
      ...options,
      stdio: [input === undefined ? 'ignore' : 'pipe', 'pipe', 'pipe'],
    });
    // A program need not read its input.
    this.child.stdin?.on('error', () => {}).end(input);
    for (const stream of ['stdout', 'stderr'] as const) {
      this.child[stream]?.setEncoding('utf8').on('data', (text: string) => {
        this.keep(stream, text);
        this.keep('both', text);
        onOutput?.(text);
      });
    }
    this.ended = this.wait();
  }

  /** Ends it and all that it started, also in process groups of their own. */
  kill(): void {
    const { pid, exitCode, signalCode } = this.child;
    if (pid === undefined || exitCode !== null || signalCode !== null) return;
    killDescendants(pid);
    killTree(this.child);
  }

  private keep(stream: keyof Program['printed'], text: string): void {
    const all = this.printed[stream] + text;
    this.printed[stream] = all.length > 2 * MOST_OUTPUT ? `[earlier output left out]\n${all.slice(-MOST_OUTPUT)}` : all;
  }

  private async wait(): Promise<number | NodeJS.Signals> {
    const closed = new Promise((resolve) => this.child.once('close', resolve));
    const [code, signal] = await once(this.child, 'exit');
    const timer = new AbortController();
    await Promise.race([closed, sleep(PIPE_GRACE_MS, undefined, timer)]).finally(() => timer.abort());
    this.child.stdout?.destroy();
    this.child.stderr?.destroy();
    return code ?? signal;
  }
}

/** Runs a program to its end. `output` has both streams, or the reason why the program could not be started. */
export async function runProgram(
  [command = '', ...args]: readonly string[],
  options: ProgramOptions = {},
): Promise<{ succeeded: boolean; stdout: string; output: string }> {
  const { ended, printed } = new Program(command, args, options);
  return ended.then(
    (code) => ({ succeeded: code === 0, stdout: printed.stdout, output: printed.both }),
    (error: Error) => ({ succeeded: false, stdout: '', output: error.message }),
  );
}

export function lastLines(text: string, count: number): string {
  return text.trimEnd().split('\n').slice(-count).join('\n');
}
