import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { connect } from 'node:net';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { killTree, spawnTethered, UsageError } from '@datatest/system';
import type { ServerPlace, ServerPlan } from '../store.ts';

/** The timeout is generous, because a server on a busy machine starts many times slower. */
export const START_TIMEOUT_MS = 300_000;
const NOBODY = 65534;

/** One server process with its folder. It cannot outlive this process. */
export class LocalServer {
  /** Why it is no longer running. */
  failure: UsageError | undefined;
  private plan: ServerPlan | undefined;
  private listening: Promise<void> | undefined;
  private current: { child: ChildProcess; ended: Promise<string | undefined> } | undefined;
  private stopped = false;

  constructor(
    private readonly store: string,
    readonly place: ServerPlace,
  ) {}

  /** Resolves once the port is open, and rejects if the server has ended. Only the first plan counts. */
  async start(plan: ServerPlan): Promise<void> {
    this.plan ??= plan;
    this.listening ??= this.launch(plan);
    await this.listening;
    if (this.failure) throw this.failure;
  }

  async stop(): Promise<void> {
    this.stopped = true;
    if (this.current && this.current.child.exitCode === null && this.current.child.signalCode === null) {
      const { child, ended } = this.current;
      const timer = setTimeout(() => killTree(child), this.plan?.stopSignal ? 3000 : 0);
      if (this.plan?.stopSignal) child.kill(this.plan.stopSignal);
      await ended;
      clearTimeout(timer);
    }
    await fs.promises.rm(this.place.dir, { recursive: true, force: true, maxRetries: 5 });
  }

  private async launch(plan: ServerPlan): Promise<void> {
    await this.writeFiles(plan);
    for (const command of plan.prepare ?? []) {
      const ended = this.spawn(command, plan);
      const timer = setTimeout(() => this.current && killTree(this.current.child), START_TIMEOUT_MS);
      const problem = await ended.finally(() => clearTimeout(timer));
      if (problem) return this.fail(`could not be set up: ${command[0]} ${problem}`);
    }
    void this.spawn(plan.command, plan).then((problem) =>
      this.fail(`stopped: ${plan.command[0]} ${problem ?? 'exited'}`),
    );
    const deadline = Date.now() + START_TIMEOUT_MS;
    while (!this.failure && !(await isListening(this.place.port))) {
      if (Date.now() > deadline) this.fail(`did not open its port within ${START_TIMEOUT_MS / 1000} s`);
      await sleep(50);
    }
  }

  private async writeFiles(plan: ServerPlan): Promise<void> {
    const { dir } = this.place;
    if (plan.copy) await fs.promises.cp(plan.copy, dir, { recursive: true, mode: fs.constants.COPYFILE_FICLONE });
    for (const [name, text] of Object.entries(plan.files ?? {})) {
      fs.mkdirSync(dirname(join(dir, name)), { recursive: true });
      fs.writeFileSync(join(dir, name), text);
    }
    if (!runsAsNobody(plan)) return;
    const names = fs.readdirSync(dir, { recursive: true, encoding: 'utf8' });
    for (const name of [...names, '.']) fs.lchownSync(join(dir, name), NOBODY, NOBODY);
  }

  /** Resolves when the program ends, with what went wrong if anything did. */
  private spawn([program = '', ...args]: string[], plan: ServerPlan): Promise<string | undefined> {
    if (this.stopped) return Promise.resolve('was not started, as the run has ended');
    const log = fs.openSync(this.logFile, 'a');
    const child = spawnTethered(program, args, {
      cwd: this.place.dir,
      env: { ...process.env, ...plan.env },
      stdio: ['ignore', log, log],
      ...(runsAsNobody(plan) && { uid: NOBODY, gid: NOBODY }),
    });
    fs.closeSync(log);
    const ended = once(child, 'exit').then(
      ([code, signal]) => (code === 0 ? undefined : `ended with ${signal ?? `exit code ${code}`}`),
      (error: Error) => `could not be run (${error.message})`,
    );
    this.current = { child, ended };
    return ended;
  }

  private get logFile(): string {
    return join(this.place.dir, 'datatest.log');
  }

  private fail(what: string): void {
    const log = fs.existsSync(this.logFile) ? fs.readFileSync(this.logFile, 'utf8') : '';
    const lines = log.split('\n').filter((line) => line.trim() !== '' && !/^\s+(at |\.\.\. \d+)/.test(line));
    const tail = lines.slice(-15).map((line) => `\n  ${line.slice(0, 400).replaceAll(this.place.password, '***')}`);
    this.failure ??= new UsageError(`The ${this.store} server ${what}.${tail.join('')}`);
  }
}

function runsAsNobody(plan: ServerPlan): boolean {
  return plan.unprivileged === true && process.getuid?.() === 0;
}

async function isListening(port: number): Promise<boolean> {
  const socket = connect(port, '127.0.0.1');
  await once(socket, 'connect').catch(() => {});
  // A socket whose ephemeral port is the port that it calls connects to itself, with no server there.
  const isOpen = !socket.destroyed && socket.localPort !== port;
  socket.destroy();
  return isOpen;
}
