import { messageOf, UsageError } from '@datatest/core/errors/usage-error';
import { lastLines } from '@datatest/core/processes/program';
import type { Json } from '@datatest/core/schema/data-type';
import { workerContext } from '@datatest/runner/worker/context';
import type { HostRecipe } from '../engine.ts';
import { Connection, HostGone, RequestFailed } from '../host/connection.ts';
import { logSize, readLog } from '../host/log.ts';
import type { HostEvent, HostFailure, ParentRequest, Requests } from '../host/protocol.ts';

const BEGIN_LIMIT_MS = 120_000;
const END_LIMIT_MS = 20_000;
/** After a timeout, a host that does not wind down in this time is stuck. */
const CANCELLED_END_LIMIT_MS = 10_000;

/** An error of the user's Python or of Spark. Its stack leads with the user's own Python frames. */
class SparkError extends Error {
  constructor(message: string, frames: HostFailure['frames']) {
    super(message);
    const python = frames
      .map(({ file, line, column, name }) => `    at ${name} (${file}:${line}:${column})\n`)
      .join('');
    this.stack = `Error: ${message}\n${python}${this.stack?.slice(`Error: ${message}\n`.length)}`;
  }
}

export interface LinkOptions {
  recipe: HostRecipe;
  begin: Pick<Requests['begin'][0], 'place' | 'own_folders'>;
  /** Adds what the runner knows to a message of the host's. */
  explain(message: string): string;
  onFileRead(path: string): void;
}

/** A test's hold on a host. */
export class HostLink {
  /** The engine's own stacks, of each error so far. */
  readonly stacks: string[] = [];
  private readonly connection: Connection;
  private readonly logStart: number;
  private environment = { ...process.env } as Record<string, string>;
  private cancelled = false;
  private ended = false;
  /** Set once the host is lost. Each later request throws it again, so that it is reported once. */
  private loss: Error | undefined;

  private constructor(
    private readonly folder: string,
    private readonly options: LinkOptions,
  ) {
    this.logStart = logSize(folder);
    this.connection = new Connection(folder, {
      onEvent: (event) => this.follow(event),
      onFileRead: options.onFileRead,
    });
  }

  /** A host that died while it was idle costs no test: another is taken. */
  static async open(options: LinkOptions): Promise<HostLink> {
    const { cacheDir, debug } = workerContext();
    for (let attempt = 1; ; attempt++) {
      const folder = await askParent({ kind: 'lease', recipe: options.recipe, runId: cacheDir });
      const link = new HostLink(folder as string, options);
      const begin = link.request('begin', { ...options.begin, env: link.environment, debug });
      try {
        await link.connection.within(BEGIN_LIMIT_MS, begin);
        return link;
      } catch (error) {
        const wasLost = link.loss !== undefined;
        await link.end();
        if (!wasLost || attempt === 3) throw error;
      }
    }
  }

  get isUsable(): boolean {
    return !this.loss && !this.cancelled;
  }

  async request<Op extends keyof Requests>(op: Op, args: Requests[Op][0]): Promise<Requests[Op][1]> {
    if (this.ended) throw new UsageError('This Spark session belongs to a test that has ended. Is an await missing?');
    if (this.loss) throw this.loss;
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

  /** Gives the host back. One that does not come clean is replaced, and this says why, unless a failure has. */
  async end(): Promise<string | undefined> {
    if (this.ended) return undefined;
    this.ended = true;
    const limit = this.cancelled ? CANCELLED_END_LIMIT_MS : END_LIMIT_MS;
    const ending = this.loss ? undefined : this.connection.within(limit, this.connection.request('end', {}));
    const leftover = await ending?.catch(() => 'Spark did not wind down after it');
    this.connection.close();
    await askParent({ kind: 'release', folder: this.folder, reusable: leftover === null });
    return (this.isUsable && leftover) || undefined;
  }

  /** What the test sets in `process.env`, its job sees. */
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
    if (error instanceof HostGone || failure?.death) {
      const logged = lastLines(this.log().replace(/^\s+at .*\n/gm, ''), 5);
      const message = `${failure?.death ?? messageOf(error)} during this test. The next test gets a new Spark.`;
      this.loss ??= new SparkError(
        logged ? `${message}\nThe end of its log:\n${logged}` : message,
        failure?.frames ?? [],
      );
      return this.loss;
    }
    if (!failure) return error;
    if (failure.details && !this.stacks.includes(failure.details)) this.stacks.push(failure.details);
    return new SparkError(this.options.explain(failure.message), failure.frames);
  }

  private follow(event: HostEvent): void {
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
