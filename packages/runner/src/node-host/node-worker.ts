import type { AttemptRef, TestError } from '@datatest/reporters';
import { killTree, messageOf } from '@datatest/system';
import type { Reply, WorkerCalls, WorkerMessage } from '../protocol.ts';
import {
  type CollectedFile,
  type GlobalSetupResult,
  type GroupResult,
  type TestGroup,
  type TestMessage,
  type TestWorker,
  WorkerExit,
  type WorkerServices,
  type WorkerSetup,
} from '../test-host.ts';
import { OutputOrder } from './output-order.ts';
import type { PooledProcess, WorkerPool } from './pool.ts';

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

/** The parent's end of one Node worker. */
export class NodeWorker implements TestWorker {
  readonly exited: Promise<WorkerExit>;
  alive = true;
  private readonly process: PooledProcess;
  private readonly order = new OutputOrder(
    (message) => this.receive(message),
    (stream, text) => this.receiveRaw(stream, text),
  );
  /** The reply to the latest call. It is undefined if the process ended first. */
  private lastReply: Promise<Reply | undefined>;
  private onReply: (reply: Reply | undefined) => void = () => {};
  /** Set once the worker has been given tests to run. */
  private onTest: ((message: TestMessage) => void) | undefined;
  private current: AttemptRef | undefined;
  private watchdog: NodeJS.Timeout | undefined;
  private exit: WorkerExit | undefined;
  /** A caller is waiting for the worker or is stopping it, and will report its exit. */
  private hasCaller = false;
  private lastStderr = '';

  constructor(
    pool: WorkerPool,
    setup: WorkerSetup,
    private readonly services: WorkerServices,
  ) {
    this.process = pool.start({ ...WORKER_ENV, ...services.env }, (message) => this.order.addMessage(message));
    this.lastReply = this.nextReply();
    void this.enqueue('start', setup);
    const { child } = this.process;
    for (const stream of ['stdout', 'stderr'] as const) {
      child[stream]?.setEncoding('utf8').on('data', (text: string) => this.order.addRaw(stream, text));
      child[stream]?.on('close', () => this.order.close(stream));
    }
    this.exited = new Promise<void>((gone) => {
      child.once('close', () => gone());
      child.once('exit', () => {
        this.alive = false;
        setTimeout(gone, PIPE_GRACE_MS);
      });
    }).then(() => this.onExit());
  }

  collect(file: string): Promise<CollectedFile> {
    return this.call('collect', file);
  }

  run(group: TestGroup, onTest: (message: TestMessage) => void): Promise<GroupResult> {
    this.onTest = onTest;
    return this.call('run', group);
  }

  globalSetup(): Promise<GlobalSetupResult | undefined> {
    return this.call('globalSetup');
  }

  interrupt(): void {
    this.process.task?.send({ type: 'interrupt' });
    // A worker that has only loaded files has nothing to tear down.
    setTimeout(() => this.kill(), this.onTest ? INTERRUPT_GRACE_MS : 0).unref();
  }

  async stop(): Promise<void> {
    try {
      if (this.alive) await this.call('stop');
      this.process.task?.end();
    } catch (exit) {
      this.report(exit as WorkerExit);
    }
    await this.exited;
  }

  kill(error: TestError = { message: 'The run was interrupted.' }, reason: WorkerExit['reason'] = 'interrupt'): void {
    if (!this.alive) return;
    this.exit ??= new WorkerExit(error, reason);
    killTree(this.process.child);
  }

  private async call<Name extends keyof WorkerCalls>(
    method: Name,
    ...[argument]: Parameters<WorkerCalls[Name]>
  ): Promise<Awaited<ReturnType<WorkerCalls[Name]>>> {
    this.hasCaller = true;
    const reply = await this.enqueue(method, argument);
    clearTimeout(this.watchdog);
    if (reply?.error !== undefined) this.kill({ message: reply.error }, 'crash');
    if (!succeeded(reply) || !this.alive) throw await this.exited;
    this.hasCaller = method === 'stop';
    return reply.result as Awaited<ReturnType<WorkerCalls[Name]>>;
  }

  /** Sends a call once the one before it has been answered. If that one failed, this one gets the same reply. */
  private enqueue(method: keyof WorkerCalls, argument: unknown): Promise<Reply | undefined> {
    this.lastReply = this.lastReply.then((previous) => {
      if (!succeeded(previous) || !this.alive) return previous;
      this.process.task?.send({ type: 'call', method, argument });
      return this.nextReply();
    });
    return this.lastReply;
  }

  private nextReply(): Promise<Reply | undefined> {
    return new Promise((resolve) => (this.onReply = resolve));
  }

  private receive(message: WorkerMessage): void {
    switch (message.type) {
      case 'reply':
        this.onReply(message);
        return;
      case 'deadline':
        this.armWatchdog(message.inMs, message.message);
        return;
      case 'exiting':
        this.exit ??= new WorkerExit(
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
        this.onTest?.(message);
        return;
      default:
        this.services.emit(message);
    }
  }

  private receiveRaw(stream: 'stdout' | 'stderr', text: string): void {
    if (stream === 'stderr') this.lastStderr = (this.lastStderr + text).slice(-8000);
    this.services.emit({ type: 'output', ...this.current, stream, text });
  }

  private armWatchdog(inMs: number | null, message: string): void {
    clearTimeout(this.watchdog);
    if (inMs === null || !this.alive) return;
    const stuck = {
      message: `${message}\n\nThe worker did not respond and was killed. Is there an endless synchronous loop?`,
    };
    const watchdog = setTimeout(
      () => {
        // If the parent itself was held up, the worker's next message is waiting to be read.
        setImmediate(() => setImmediate(() => this.watchdog === watchdog && this.kill(stuck, 'timeout')));
      },
      Math.min(inMs + WATCHDOG_GRACE_MS, 2 ** 31 - 1),
    );
    this.watchdog = watchdog;
  }

  private async answer({ id, plugin, request }: Extract<WorkerMessage, { type: 'request' }>): Promise<void> {
    const response = await this.services.askPlugin(plugin, request).then(
      (result) => ({ result }),
      (error) => ({ error: messageOf(error) }),
    );
    this.process.task?.send({ type: 'response', id, ...response });
  }

  private onExit(): WorkerExit {
    const { child } = this.process;
    this.alive = false;
    for (const stream of ['stdout', 'stderr'] as const) {
      child[stream]?.destroy();
      this.order.close(stream);
    }
    clearTimeout(this.watchdog);
    this.onReply(undefined);
    this.exit ??= new WorkerExit({ message: describeExit(child.exitCode, child.signalCode, this.lastStderr) }, 'crash');
    if (!this.hasCaller) this.report(this.exit);
    return this.exit;
  }

  private report({ error, reason }: WorkerExit): void {
    if (reason !== 'interrupt') this.services.emit({ type: 'error', error });
  }
}

function succeeded(reply: Reply | undefined): reply is Reply {
  return reply !== undefined && reply.error === undefined;
}

function describeExit(code: number | null, signal: NodeJS.Signals | null, stderr: string): string {
  if (/heap out of memory|Reached heap limit/.test(stderr)) {
    return `The worker process ran out of memory (${signal ?? `exit code ${code}`}). To give it more, set NODE_OPTIONS=--max-old-space-size=<MB>.`;
  }
  if (signal === 'SIGKILL')
    return 'The worker process was killed by SIGKILL. The system does that when it is out of memory.';
  return signal ? `The worker process was killed by ${signal}.` : `The worker process exited with code ${code}.`;
}
