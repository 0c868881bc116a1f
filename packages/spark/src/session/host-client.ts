import type { Json } from '@datatest/core/schema';
import { workerContext } from '@datatest/runner';
import { messageOf, UsageError } from '@datatest/system';
import type { SparkHostSpec } from '../engine.ts';
import { Connection, ConnectionClosed, RequestFailed } from '../host/connection.ts';
import { logSize, logTail, readLog } from '../host/log.ts';
import type { ParentRequest, Requests, SparkFailure, SparkHostEvent } from '../host/protocol.ts';

const BEGIN_LIMIT_MS = 120_000;
const END_LIMIT_MS = 20_000;
/** After a timeout, a host that does not wind down in this time is stuck. */
const CANCELLED_END_LIMIT_MS = 10_000;

/** An error of the user's Python or of Spark. Its stack leads with the user's own Python frames. */
class SparkError extends Error {
  constructor(message: string, frames: SparkFailure['frames']) {
    super(message);
    const python = frames
      .map(({ file, line, column, name }) => `    at ${name} (${file}:${line}:${column})\n`)
      .join('');
    this.stack = `Error: ${message}\n${python}${this.stack?.slice(`Error: ${message}\n`.length)}`;
  }
}

export interface ClientOptions {
  spec: SparkHostSpec;
  begin: Pick<Requests['begin'][0], 'options' | 'own_folders'>;
  /** Adds what the runner knows to a message of the host's. */
  explain(message: string): string;
  onFileRead(path: string): void;
}

/** One test's connection to the Spark host that the parent lent to it. */
export class SparkHostClient {
  /** The engine's stack of each error so far. */
  readonly stacks: string[] = [];
  private readonly connection: Connection;
  private readonly logStart: number;
  private environment = { ...process.env } as Record<string, string>;
  private cancelled = false;
  private ended = false;
  /** Set once the host is lost. Each later request throws it again, so that it is reported once. */
  private crash: Error | undefined;

  private constructor(
    private readonly folder: string,
    private readonly options: ClientOptions,
  ) {
    this.logStart = logSize(folder);
    this.connection = new Connection(folder, (event) => this.onEvent(event), options.onFileRead);
  }

  /** Begins a test on a host. If that host died while it was idle, another is taken, so that no test fails for it. */
  static async open(options: ClientOptions): Promise<SparkHostClient> {
    const { cacheDir, debug } = workerContext();
    for (let attempt = 1; ; attempt++) {
      const folder = await askParent({ kind: 'acquire', spec: options.spec, runId: cacheDir });
      const client = new SparkHostClient(folder as string, options);
      const begin = client.request('begin', { ...options.begin, env: client.environment, debug });
      try {
        await client.connection.within(BEGIN_LIMIT_MS, begin);
        return client;
      } catch (error) {
        const hadCrashed = client.crash !== undefined;
        await client.end();
        if (!hadCrashed || attempt === 3) throw error;
      }
    }
  }

  get isUsable(): boolean {
    return !this.crash && !this.cancelled;
  }

  async request<Op extends keyof Requests>(op: Op, args: Requests[Op][0]): Promise<Requests[Op][1]> {
    if (this.ended) throw new UsageError('This Spark session belongs to a test that has ended. Is an await missing?');
    if (this.crash) throw this.crash;
    try {
      const [, result] = await Promise.all([this.shareEnvironment(), this.connection.request(op, args)]);
      return result;
    } catch (error) {
      throw this.explained(error);
    }
  }

  cancel(): void {
    this.cancelled = true;
    this.connection.notify({ op: 'cancel' });
  }

  log(): string {
    return readLog(this.folder, this.logStart);
  }

  /** Gives the host back. If it must be restarted, gives the reason, unless an error has already reported it. */
  async end(): Promise<string | undefined> {
    if (this.ended) return undefined;
    this.ended = true;
    const limit = this.cancelled ? CANCELLED_END_LIMIT_MS : END_LIMIT_MS;
    const ending = this.crash ? undefined : this.connection.within(limit, this.connection.request('end', {}));
    const restartReason = await ending?.catch(() => 'Spark did not wind down after it');
    this.connection.close();
    await askParent({ kind: 'release', folder: this.folder, reusable: restartReason === null });
    return (this.isUsable && restartReason) || undefined;
  }

  /** Sends the test's changes of `process.env` to the host, so that the job sees them. */
  private async shareEnvironment(): Promise<void> {
    const now = { ...process.env } as Record<string, string>;
    const names = Object.keys({ ...this.environment, ...now }).filter((name) => now[name] !== this.environment[name]);
    if (names.length === 0) return;
    this.environment = now;
    const changes = Object.fromEntries(names.map((name) => [name, now[name] ?? null]));
    await this.connection.request('environment', { changes });
  }

  private explained(error: unknown): unknown {
    const failure = error instanceof RequestFailed ? error.failure : undefined;
    if (error instanceof ConnectionClosed || failure?.exit_reason) {
      const logged = logTail(this.log(), 5);
      const message = `${failure?.exit_reason ?? messageOf(error)} during this test. The next test gets a new Spark.`;
      this.crash ??= new SparkError(
        logged ? `${message}\nThe end of its log:\n${logged}` : message,
        failure?.frames ?? [],
      );
      return this.crash;
    }
    if (!failure) return error;
    if (failure.details && !this.stacks.includes(failure.details)) this.stacks.push(failure.details);
    return new SparkError(this.options.explain(failure.message), failure.frames);
  }

  private onEvent(event: SparkHostEvent): void {
    if ('output' in event) process[event.stream].write(event.output);
    else {
      const typed = askParent({ kind: 'prompt', text: event.prompt }).catch(() => null);
      void typed.then((line) => this.connection.notify({ op: 'typed', line: line as string | null }));
    }
  }
}

function askParent(request: ParentRequest): Promise<Json> {
  return workerContext().askParent('spark', request as Json);
}
