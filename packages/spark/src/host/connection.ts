import { connect, type Socket } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { tryOrUndefined } from '@datatest/system';
import type { Answer, Notice, Requests, SparkFailure, SparkHostEvent } from './protocol.ts';

/** The host answered with an error. */
export class RequestFailed extends Error {
  constructor(readonly failure: SparkFailure) {
    super(failure.message);
  }
}

/** The connection closed before the host answered. */
export class ConnectionClosed extends Error {}

export class Connection {
  private readonly socket: Socket;
  private readonly waiting = new Map<number, (answer: Answer | undefined) => void>();
  private lastId = 0;

  /** Requests can be made at once. If no host listens in `folder`, they fail with {@link ConnectionClosed}. */
  constructor(folder: string, onEvent?: (event: SparkHostEvent) => void, onFileRead?: (path: string) => void) {
    this.socket = connect(join(folder, 'socket'));
    this.socket.once('close', () => {
      for (const settle of this.waiting.values()) settle(undefined);
    });
    const lines = createInterface({ input: this.socket }).on('error', () => {});
    lines.on('line', (line) => {
      // A host that is killed may leave half a line.
      const message = tryOrUndefined<Answer | SparkHostEvent>(() => JSON.parse(line));
      if (!message) return;
      if (!('id' in message)) return onEvent?.(message);
      for (const file of message.files ?? []) onFileRead?.(file);
      this.waiting.get(message.id)?.(message);
    });
    this.socket.on('error', () => {});
  }

  async request<Op extends keyof Requests>(op: Op, args: Requests[Op][0]): Promise<Requests[Op][1]> {
    const id = ++this.lastId;
    const answer = await new Promise<Answer | undefined>((resolve) => {
      if (this.socket.destroyed) return resolve(undefined);
      this.waiting.set(id, resolve);
      this.socket.write(`${JSON.stringify({ id, op, ...args })}\n`);
    });
    this.waiting.delete(id);
    if (!answer) throw new ConnectionClosed("Spark's Python process ended");
    if (answer.error) throw new RequestFailed(answer.error);
    return answer.result as Requests[Op][1];
  }

  notify(notice: Notice): void {
    if (!this.socket.destroyed) this.socket.write(`${JSON.stringify(notice)}\n`);
  }

  close(): void {
    this.socket.destroy();
  }

  /** Closes the connection, which fails its requests, if `work` takes longer than this. */
  within<T>(milliseconds: number, work: Promise<T>): Promise<T> {
    const timer = setTimeout(() => this.close(), milliseconds);
    return work.finally(() => clearTimeout(timer));
  }
}
