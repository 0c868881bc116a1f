import { messageOf } from '@datatest/core/errors/usage-error';
import { removeTree } from '@datatest/core/processes/remove-tree';
import { killTree } from '@datatest/core/processes/tether';
import type { AttemptRef, RunEvent, TestError } from '@datatest/reporters/events';
import type { Envelope, ParentMessage, WorkerCall, WorkerCalls, WorkerMessage, WorkerSetup } from '../protocol.ts';
import { OutputOrder } from './output-order.ts';
import type { Plugins } from './plugins.ts';
import { type PoolOfOne, startPool } from './pool.ts';

/** How long past its own deadline a worker may stay silent before it counts as stuck. */
const WATCHDOG_GRACE_MS = 2000;
/** How long an interrupted worker has to tear its fixtures down. */
const INTERRUPT_GRACE_MS = 10_000;
/** How long to wait for pipes that a process outside the worker's group still holds. */
const PIPE_GRACE_MS = 500;

const WORKER_ENV = {
  // Each running query holds one of libuv's threads.
  UV_THREADPOOL_SIZE: '16',
};

/** A call ended because its worker did. */
export class WorkerDied extends Error {
  constructor(
    readonly error: TestError,
    readonly reason: 'crash' | 'timeout' | 'interrupt',
  ) {
    super(error.message);
  }
}

export type TestMessage = Extract<WorkerMessage, { type: 'testStart' | 'testEnd' }>;

export interface WorkerHost {
  emit(event: RunEvent): void;
  plugins: Plugins;
  env: NodeJS.ProcessEnv;
}

/** The parent's end of one worker. */
export class WorkerProcess {
  /** Resolves once the process is gone and all its output is in. */
  readonly exited: Promise<WorkerDied>;
  readonly loadedFiles = new Set<string>();
  /** The project of the jobs that it has run. */
  project: string | undefined;
  /** The test file whose mocks its modules may have kept. It runs no other. */
  onlyFile: string | undefined;
  alive = true;
  onTest: (message: TestMessage) => void = () => {};
  private readonly pool: PoolOfOne;
  private readonly order = new OutputOrder(
    (message) => this.receive(message),
    (stream, text) => this.receiveRaw(stream, text),
  );
  private current: AttemptRef | undefined;
  private watchdog: NodeJS.Timeout | undefined;
  private death: WorkerDied | undefined;
  /** Someone is waiting on it or is ending it, and will hear if it dies. */
  private watched = false;
  private lastStderr = '';

  constructor(
    readonly setup: WorkerSetup,
    private readonly host: WorkerHost,
  ) {
    const indexes = { TEST_WORKER_INDEX: String(setup.workerIndex), TEST_PARALLEL_INDEX: String(setup.parallelIndex) };
    this.pool = startPool({ ...WORKER_ENV, ...host.env, ...indexes }, { method: 'start', argument: setup });
    this.pool.started.catch(() => {});
    const { child } = this.pool;
    child.on('message', (envelope: Partial<Envelope<WorkerMessage>> | null) => {
      for (const message of envelope?.datatest ?? []) this.order.addMessage(message);
    });
    for (const stream of ['stdout', 'stderr'] as const) {
      child[stream]?.setEncoding('utf8').on('data', (text: string) => this.order.addRaw(stream, text));
      child[stream]?.on('close', () => this.order.close(stream));
    }
    // tinypool lets Node exit while a worker is idle or ending, and we still wait for it then.
    const keepAlive = setInterval(() => {}, 2 ** 30);
    this.exited = new Promise<void>((gone) => {
      child.once('close', () => gone());
      child.once('exit', () => {
        this.alive = false;
        setTimeout(gone, PIPE_GRACE_MS).unref();
      });
    }).then(() => {
      clearInterval(keepAlive);
      return this.bury();
    });
  }

  /** Rejects with {@link WorkerDied} if the process ends first. */
  async call<Name extends keyof WorkerCalls>(
    method: Name,
    ...[argument]: Parameters<WorkerCalls[Name]>
  ): Promise<Awaited<ReturnType<WorkerCalls[Name]>>> {
    this.watched = true;
    try {
      await this.pool.started;
      if (!this.alive) throw new Error('The worker has exited.');
      const result = await this.pool.call({ method, argument } as WorkerCall);
      await this.order.idle();
      this.watched = method === 'stop';
      return result as Awaited<ReturnType<WorkerCalls[Name]>>;
    } catch (error) {
      // tinypool passes on what the call threw as a plain object, and makes an Error only when it loses the process.
      if (!(error instanceof Error))
        this.kill({ message: (error as Partial<Error>)?.message ?? String(error) }, 'crash');
      else
        setTimeout(
          () => this.kill({ message: `The worker stopped answering: ${error.message}` }, 'crash'),
          PIPE_GRACE_MS,
        ).unref();
      throw await this.exited;
    } finally {
      clearTimeout(this.watchdog);
    }
  }

  /** Ends the running test early, with its teardown. */
  interrupt(): void {
    this.send({ type: 'interrupt' });
    // While it loads files there is nothing to tear down.
    const grace = this.project === undefined ? 0 : INTERRUPT_GRACE_MS;
    setTimeout(() => this.kill({ message: 'The run was interrupted.' }, 'interrupt'), grace).unref();
  }

  /** Tears down its worker fixtures and ends it. */
  async stop(): Promise<void> {
    try {
      if (this.alive) await this.call('stop');
      this.pool.destroy();
    } catch (error) {
      const died = error as WorkerDied;
      if (died.reason !== 'interrupt') this.host.emit({ type: 'error', error: died.error });
    }
    await this.exited;
  }

  kill(error: TestError, reason: WorkerDied['reason']): void {
    if (!this.alive) return;
    this.death ??= new WorkerDied(error, reason);
    killTree(this.pool.child);
  }

  private receive(message: WorkerMessage): void {
    switch (message.type) {
      case 'deadline':
        this.armWatchdog(message.inMs, message.message);
        return;
      case 'exiting':
        this.death ??= new WorkerDied(
          { ...message.error, message: `${message.error.message} That ended the worker process.` },
          'crash',
        );
        return;
      case 'request':
        void this.answer(message);
        return;
      case 'testStart':
      case 'testEnd':
        this.current = message.type === 'testStart' ? { testId: message.testId, retry: message.retry } : undefined;
        this.onTest(message);
        return;
      default:
        this.host.emit(message);
    }
  }

  private receiveRaw(stream: 'stdout' | 'stderr', text: string): void {
    if (stream === 'stderr') this.lastStderr = (this.lastStderr + text).slice(-8000);
    this.host.emit({ type: 'output', ...this.current, stream, text });
  }

  private armWatchdog(inMs: number | null, message: string): void {
    clearTimeout(this.watchdog);
    if (inMs === null || !this.alive) return;
    const stuck = {
      message: `${message}\n\nThe worker did not respond and was killed. Is there an endless synchronous loop?`,
    };
    const watchdog = setTimeout(
      () => {
        // If it was we who were held up, its next message is waiting to be read.
        setImmediate(() => setImmediate(() => this.watchdog === watchdog && this.kill(stuck, 'timeout')));
      },
      Math.min(inMs + WATCHDOG_GRACE_MS, 2 ** 31 - 1),
    );
    this.watchdog = watchdog;
  }

  private async answer({ id, plugin, request }: Extract<WorkerMessage, { type: 'request' }>): Promise<void> {
    const response = await this.host.plugins.handle(plugin, request, this.setup.workerIndex).then(
      (result) => ({ result }),
      (error) => ({ error: messageOf(error) }),
    );
    this.send({ type: 'response', id, ...response });
  }

  private send(message: ParentMessage): void {
    if (this.pool.child.connected)
      this.pool.child.send({ datatest: [message] } satisfies Envelope<ParentMessage>, () => {});
  }

  private bury(): WorkerDied {
    const { child } = this.pool;
    this.alive = false;
    for (const stream of ['stdout', 'stderr'] as const) {
      child[stream]?.destroy();
      this.order.close(stream);
    }
    clearTimeout(this.watchdog);
    this.host.plugins.workerExited(this.setup.workerIndex);
    removeTree(this.setup.workerDir);
    const death =
      this.death ??
      new WorkerDied({ message: describeExit(child.exitCode, child.signalCode, this.lastStderr) }, 'crash');
    if (!this.watched && death.reason !== 'interrupt') this.host.emit({ type: 'error', error: death.error });
    return death;
  }
}

function describeExit(code: number | null, signal: NodeJS.Signals | null, stderr: string): string {
  if (/heap out of memory|Reached heap limit/.test(stderr)) {
    return `The worker process ran out of memory (${signal ?? `exit code ${code}`}). To give it more, set NODE_OPTIONS=--max-old-space-size=<MB>.`;
  }
  if (signal === 'SIGKILL')
    return 'The worker process was killed by SIGKILL. The system does that when it is out of memory.';
  return signal ? `The worker process was killed by ${signal}.` : `The worker process exited with code ${code}.`;
}
