// Node's and the Web's streams. Tracking one also tracks all that it is piped into.
import { finished, type Readable, Stream } from 'node:stream';
import { errorCode } from '@datatest/system';
import type { StreamSet } from '../stream-set.ts';
import { isWebStream, iterated, type NodeStream, type PipeDetails, PipeTask } from './pipe-task.ts';
import { Task } from './tasks.ts';

type WebPair = { readable: ReadableStream; writable: WritableStream };

export function isPipeable(value: unknown): boolean {
  return (
    value instanceof Stream ||
    isWebStream(value) ||
    isWebStream((value as Partial<WebPair>).readable) ||
    isNodeLike(value)
  );
}

/** Copies of Node's streams, such as the package readable-stream. */
function isNodeLike(value: unknown): boolean {
  const { on, pipe, write } = value as NodeStream;
  return typeof on === 'function' && (typeof pipe === 'function' || typeof write === 'function');
}

/** A test's tracked streams, and the pipes between them. */
export class Pipes {
  private readonly tasks = new Map<object, PipeTask>();
  private someWasCancelled = false;

  constructor(private readonly set: StreamSet) {}

  track(stream: object, where: string): void {
    if (isWebStream(stream) || isNodeLike(stream)) this.taskOf(stream, where);
    else for (const side of [(stream as WebPair).writable, (stream as WebPair).readable]) this.taskOf(side, where);
  }

  add(stream: object, title: string, where: string, details: PipeDetails = {}): PipeTask {
    const task = new PipeTask(this.set, title, stream, details);
    this.set.add(task);
    this.tasks.set(stream, task);
    finished(stream as Readable, (error) => {
      if (error && !this.isCancelled(stream, error)) task.fail(error);
      else task.finish();
      if (error) this.destroyNeighbours(task);
    });
    if (stream instanceof ReadableStream) this.followWeb(task, where);
    else if (!isWebStream(stream)) this.followNode(task, where);
    return task;
  }

  /** `task` and all that it is piped into, at any depth. */
  downstreamOf(task: PipeTask): Set<PipeTask> {
    const found = new Set([task]);
    for (const { feeds } of found) for (const next of feeds) found.add(next);
    return found;
  }

  /** Whether the stream's owner destroyed or aborted it, or stopped reading. Its own code may throw errors with the same codes. */
  private isCancelled(stream: object, error: Error): boolean {
    const code = errorCode(error);
    const wasAborted = code === 'ABORT_ERR' && (error.cause as Error | undefined)?.name !== 'TimeoutError';
    // `pipeline` tells the other streams with this error that one has been closed.
    const wasClosed =
      code === 'ERR_STREAM_PREMATURE_CLOSE' && (!(stream as NodeStream).errored || this.someWasCancelled);
    this.someWasCancelled ||= wasAborted || wasClosed;
    return wasAborted || wasClosed;
  }

  private taskOf(stream: object, where: string, details?: PipeDetails): PipeTask {
    const kind = stream.constructor?.name || 'stream';
    return this.tasks.get(stream) ?? this.add(stream, `The ${kind} ${where}`, where, details);
  }

  private followNode(task: PipeTask, where: string): void {
    const stream = task.stream as NodeStream;
    const { set } = this;
    const beside = where.replace(/^(piped with the stream )?/, 'piped with the stream ');
    const adopt = (other: object, details?: PipeDetails): PipeTask | undefined =>
      set.signal.aborted || other === process.stdout || other === process.stderr
        ? undefined
        : this.taskOf(other, beside, details);
    const connect = (from: PipeTask | undefined, to: PipeTask | undefined): void => void (to && from?.feeds.add(to));
    const pipe = stream.pipe.bind(stream);
    stream.pipe = (destination, options) => {
      const mayStayOpen = options?.end === false;
      // `pipeline` passes `end: false` too, and ends each stream itself. It is listening for that by now.
      const willEnd = !mayStayOpen || destination.listenerCount('finish') > 0;
      connect(task, willEnd ? adopt(destination, { mayStayOpen }) : this.tasks.get(destination));
      return pipe(destination, options);
    };
    for (const destination of pipedInto(stream)) connect(task, adopt(destination));
    stream.on('pipe', (source: object) => connect(adopt(source), task));
    stream.on('unpipe', (source: object) => {
      if (!stream.destroyed && !stream.errored) this.tasks.get(source)?.feeds.delete(task);
    });
    this.markOwnCode(stream);
    this.markLoops(task, 'iterator');
  }

  private markOwnCode(stream: NodeStream): void {
    const { callers } = this.set;
    const methods = stream as unknown as Record<string, ((...args: unknown[]) => unknown) | undefined>;
    for (const name of ['_read', '_write', '_writev', '_final']) {
      const method = methods[name];
      if (!method) continue;
      methods[name] = (...args) => callers.run(callers.known() ?? 'tracked', () => method.apply(stream, args));
    }
  }

  /** `alias` is the stream's other method that gives an iterator. */
  private markLoops(task: PipeTask, alias: 'iterator' | 'values'): void {
    const { callers } = this.set;
    const { stream } = task;
    const methods = stream as Record<PropertyKey, ((...args: unknown[]) => AsyncIterator<unknown>) | undefined>;
    for (const name of [Symbol.asyncIterator, alias]) {
      const iterate = methods[name]?.bind(stream);
      if (!iterate) continue;
      methods[name] = (...args) => {
        iterated.add(stream);
        return callers.followLoop(iterate(...args), task);
      };
    }
  }

  private followWeb(task: PipeTask, where: string): void {
    const stream = task.stream as ReadableStream;
    const [pipeTo, pipeThrough] = [stream.pipeTo.bind(stream), stream.pipeThrough.bind(stream)];
    stream.pipeTo = (...args) => new Task(this.set, `The pipe from the stream ${where}`).follow(pipeTo(...args));
    stream.pipeThrough = (pair, options) => {
      this.track(pair, where);
      return pipeThrough(pair, options);
    };
    this.markLoops(task, 'values');
  }

  /** `pipe` passes no error on, so the rest of a broken chain would wait for ever. */
  private destroyNeighbours(broken: PipeTask): void {
    const feeders = [...this.tasks.values()].filter(({ feeds }) => feeds.has(broken));
    for (const feeder of feeders) feeder.feeds.delete(broken);
    const stranded = [...broken.feeds, ...feeders.filter(({ feeds }) => feeds.size === 0)];
    for (const task of stranded) if (task.isRunning()) task.destroy();
  }
}

/** The stream's pipe destinations, which Node offers no public way to list. */
function pipedInto(stream: object): object[] {
  return [(stream as { _readableState?: { pipes?: object[] } })._readableState?.pipes ?? []].flat();
}
