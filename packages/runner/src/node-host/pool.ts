// One tinypool pool runs all Node workers. tinypool cannot send a task to a chosen process, and a worker must keep its
// files and fixtures from group to group. So each task is a worker's whole life: calls and events go over the task's
// channel, and aborting the task ends the process.
import type { ChildProcess } from 'node:child_process';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { tether } from '@datatest/system';
import { Tinypool, type TinypoolChannel } from 'tinypool';
import type { Envelope, ParentMessage, WorkerMessage } from '../protocol.ts';

/** The scheduler limits the number of workers, and a task must never wait for the pool. */
const MAX_PROCESSES = 4096;

export interface PooledProcess {
  readonly child: ChildProcess;
  readonly receive: (message: WorkerMessage) => void;
  /** Set once the process has taken a task. `end` asks it to exit, and kills it a second later. */
  task?: { send(message: ParentMessage): void; end(): void };
}

export class WorkerPool {
  private readonly processes = new Map<number | undefined, PooledProcess>();
  private readonly pool = new Tinypool({
    filename: new URL('./worker.js', import.meta.url).href,
    runtime: 'child_process',
    // With a minimum, tinypool would replace a dead process unasked.
    minThreads: 0,
    maxThreads: MAX_PROCESSES,
    execArgv: process.execArgv.filter((flag) => !flag.startsWith('--inspect')),
  });

  constructor() {
    // Each failure is reported from the process's exit, which has the code or the signal.
    this.pool.on('error', () => {});
  }

  start(env: NodeJS.ProcessEnv, receive: PooledProcess['receive']): PooledProcess {
    this.pool.options.env = env as Record<string, string>;
    const child = captureChild(() => this.submitTask());
    const started = { child, receive };
    this.processes.set(child.pid, started);
    child.once('exit', () => this.processes.delete(child.pid));
    return started;
  }

  /** The first process to finish booting takes the oldest task, so a task learns its process from the first message. */
  private submitTask(): void {
    const aborter = new AbortController();
    let post: (envelope: Envelope<ParentMessage>) => void;
    let owner: PooledProcess | undefined;
    const send = (message: ParentMessage): void => {
      if (owner?.child.connected) post({ datatest: [message], pid: process.pid });
    };
    const channel: TinypoolChannel = {
      onMessage: (listener) => {
        post = listener;
      },
      postMessage: (envelope: Partial<Envelope<WorkerMessage>> | null) => {
        owner ??= this.processes.get(envelope?.pid);
        if (!owner) return;
        owner.task ??= { send, end: () => aborter.abort() };
        for (const message of envelope?.datatest ?? []) owner.receive(message);
      },
    };
    this.pool.run(null, { channel, signal: aborter.signal }).catch(() => {});
  }
}

/**
 * Gives the process that `fork` starts, as the leader of its own process group. Ctrl-C then reaches only the parent,
 * and the worker can be killed with all that its tests started. tinypool has no option for that, and would print the
 * worker's output raw, but Node announces each child just before it spawns it.
 */
function captureChild(fork: () => void): ChildProcess {
  let child: ChildProcess | undefined;
  const onAnnounced = (announcement: unknown): void => {
    const announced = (announcement as { process: ChildProcess & { spawn(options: object): unknown } }).process;
    const { spawn } = announced;
    announced.spawn = (options) => spawn.call(announced, { ...options, detached: process.platform !== 'win32' });
    child = announced;
  };
  subscribe('child_process', onAnnounced);
  fork();
  unsubscribe('child_process', onAnnounced);
  if (!child) throw new Error('tinypool started no worker process.');
  tether(child);
  // tinypool would let Node exit while a worker is booting or ending.
  child.ref();
  child.stdout?.unpipe(process.stdout).resume();
  child.stderr?.unpipe(process.stderr).resume();
  return child;
}
