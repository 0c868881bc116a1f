import { addAbortSignal, type Readable, type Stream, type Writable } from 'node:stream';
import type { StreamSet } from '../stream-set.ts';
import { Task } from './tasks.ts';

export type NodeStream = Stream & Partial<Omit<Readable & Writable, keyof Stream>>;

/** Streams of which an iterator was taken, though it may not have been asked for a row yet. */
export const iterated = new WeakSet<object>();

export function isWebStream(value: unknown): value is ReadableStream | WritableStream {
  return value instanceof ReadableStream || value instanceof WritableStream;
}

/** What sets the tracking of one stream apart. */
export interface PipeDetails {
  /** Whether, not having ended, it has work to do. */
  isBusy?(): boolean;
  progress?(): string;
  /** It is piped into with `end: false`, so it is neither awaited nor stopped until something calls its `end()`. */
  mayStayOpen?: boolean;
}

/** One Node or Web stream. */
export class PipeTask extends Task {
  readonly feeds = new Set<PipeTask>();

  constructor(
    set: StreamSet,
    title: string,
    readonly stream: object,
    private readonly details: PipeDetails,
  ) {
    super(set, title, {
      progress: details.progress ?? (() => bufferedIn(stream)),
      stop: () => this.isRunning() && this.destroy(),
    });
  }

  /** Whether something else than datatest can write into it. */
  get takesInput(): boolean {
    return !this.details.isBusy && (this.stream instanceof WritableStream || 'write' in this.stream);
  }

  override isBusy(): boolean {
    return this.isRunning() && (this.details.isBusy?.() ?? true);
  }

  override isRunning(): boolean {
    return this.running && (!this.details.mayStayOpen || (this.stream as Writable).writableEnded);
  }

  /** Drains a stream that nothing reads, as it would never end, unless another task may still come to read it. */
  poll(): void {
    const { stream } = this;
    const mayBeRead = [...this.set.members].some(
      (task) => !task.batched && !(task instanceof PipeTask) && task.isBusy(),
    );
    if (!this.isBusy() || mayBeRead) return;
    if (stream instanceof ReadableStream) {
      if (!stream.locked) ReadableStream.prototype.pipeTo.call(stream, new WritableStream()).catch(() => {});
    } else if ((stream as NodeStream).readableFlowing === null && !iterated.has(stream)) (stream as Readable).resume();
  }

  destroy(): void {
    if (isWebStream(this.stream)) addAbortSignal(AbortSignal.abort(), this.stream as unknown as Stream);
    else (this.stream as NodeStream).destroy?.();
  }
}

function bufferedIn(stream: object): string {
  const { writableLength, readableLength, writableEnded } = stream as NodeStream;
  const states = [
    writableEnded === false && 'Nothing has called its end().',
    writableLength && `It has ${writableLength} to write.`,
    readableLength && `It has ${readableLength} waiting to be read.`,
  ];
  return states.filter(Boolean).join(' ');
}
