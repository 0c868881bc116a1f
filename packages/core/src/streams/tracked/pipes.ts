// Node's and the Web's streams. Tracking one also tracks all that it is piped into.
import { finished, type Readable, Stream } from 'node:stream';
import { errorCode } from '../../errors/usage-error.ts';
import type { StreamSet } from '../stream-set.ts';
import { Job } from './jobs.ts';
import { isWebStream, iterated, type NodeStream, type PipeDetails, PipeJob } from './pipe-job.ts';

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
  private readonly jobs = new Map<object, PipeJob>();
  private someWasCalledOff = false;

  constructor(private readonly set: StreamSet) {}

  track(stream: object, where: string): void {
    if (isWebStream(stream) || isNodeLike(stream)) this.jobOf(stream, where);
    else for (const side of [(stream as WebPair).writable, (stream as WebPair).readable]) this.jobOf(side, where);
  }

  add(stream: object, title: string, where: string, details: PipeDetails = {}): PipeJob {
    const job = new PipeJob(this.set, title, stream, details);
    this.set.add(job);
    this.jobs.set(stream, job);
    finished(stream as Readable, (error) => {
      if (error && !this.isCalledOff(stream, error)) job.fail(error);
      else job.finish();
      if (error) this.destroyNeighbours(job);
    });
    if (stream instanceof ReadableStream) this.followWeb(job, where);
    else if (!isWebStream(stream)) this.followNode(job, where);
    return job;
  }

  /** `job` and all that it is piped into, at any depth. */
  downstreamOf(job: PipeJob): Set<PipeJob> {
    const found = new Set([job]);
    for (const { feeds } of found) for (const next of feeds) found.add(next);
    return found;
  }

  /** Whether its owner destroyed or aborted it, or stopped reading. Its own code may throw errors with the same codes. */
  private isCalledOff(stream: object, error: Error): boolean {
    const code = errorCode(error);
    const wasAborted = code === 'ABORT_ERR' && (error.cause as Error | undefined)?.name !== 'TimeoutError';
    // `pipeline` tells the other streams with this error that one has been closed.
    const wasClosed =
      code === 'ERR_STREAM_PREMATURE_CLOSE' && (!(stream as NodeStream).errored || this.someWasCalledOff);
    this.someWasCalledOff ||= wasAborted || wasClosed;
    return wasAborted || wasClosed;
  }

  private jobOf(stream: object, where: string, details?: PipeDetails): PipeJob {
    const kind = stream.constructor?.name || 'stream';
    return this.jobs.get(stream) ?? this.add(stream, `The ${kind} ${where}`, where, details);
  }

  private followNode(job: PipeJob, where: string): void {
    const stream = job.stream as NodeStream;
    const { set } = this;
    const beside = where.replace(/^(piped with the stream )?/, 'piped with the stream ');
    const adopt = (other: object, details?: PipeDetails): PipeJob | undefined =>
      set.signal.aborted || other === process.stdout || other === process.stderr
        ? undefined
        : this.jobOf(other, beside, details);
    const connect = (from: PipeJob | undefined, to: PipeJob | undefined): void => void (to && from?.feeds.add(to));
    const pipe = stream.pipe.bind(stream);
    stream.pipe = (destination, options) => {
      const mayStayOpen = options?.end === false;
      // `pipeline` passes `end: false` too, and ends each stream itself. It is listening for that by now.
      const willEnd = !mayStayOpen || destination.listenerCount('finish') > 0;
      connect(job, willEnd ? adopt(destination, { mayStayOpen }) : this.jobs.get(destination));
      return pipe(destination, options);
    };
    for (const destination of pipedInto(stream)) connect(job, adopt(destination));
    stream.on('pipe', (source: object) => connect(adopt(source), job));
    stream.on('unpipe', (source: object) => {
      if (!stream.destroyed && !stream.errored) this.jobs.get(source)?.feeds.delete(job);
    });
    this.markOwnCode(stream);
    this.markLoops(job, 'iterator');
  }

  private markOwnCode(stream: NodeStream): void {
    const { ownCode } = this.set;
    const methods = stream as unknown as Record<string, ((...args: unknown[]) => unknown) | undefined>;
    for (const name of ['_read', '_write', '_writev', '_final']) {
      const method = methods[name];
      if (!method) continue;
      methods[name] = (...args) => ownCode.run(ownCode.known() ?? 'tracked', () => method.apply(stream, args));
    }
  }

  /** `alias` is the stream's other method that gives an iterator. */
  private markLoops(job: PipeJob, alias: 'iterator' | 'values'): void {
    const { ownCode } = this.set;
    const { stream } = job;
    const methods = stream as Record<PropertyKey, ((...args: unknown[]) => AsyncIterator<unknown>) | undefined>;
    for (const name of [Symbol.asyncIterator, alias]) {
      const iterate = methods[name]?.bind(stream);
      if (!iterate) continue;
      methods[name] = (...args) => {
        iterated.add(stream);
        return ownCode.followLoop(iterate(...args), job);
      };
    }
  }

  private followWeb(job: PipeJob, where: string): void {
    const stream = job.stream as ReadableStream;
    const [pipeTo, pipeThrough] = [stream.pipeTo.bind(stream), stream.pipeThrough.bind(stream)];
    stream.pipeTo = (...args) => new Job(this.set, `The pipe from the stream ${where}`).follow(pipeTo(...args));
    stream.pipeThrough = (pair, options) => {
      this.track(pair, where);
      return pipeThrough(pair, options);
    };
    this.markLoops(job, 'values');
  }

  /** `pipe` passes no error on, so the rest of a broken chain would wait for ever. */
  private destroyNeighbours(broken: PipeJob): void {
    const feeders = [...this.jobs.values()].filter(({ feeds }) => feeds.has(broken));
    for (const feeder of feeders) feeder.feeds.delete(broken);
    const stranded = [...broken.feeds, ...feeders.filter(({ feeds }) => feeds.size === 0)];
    for (const job of stranded) if (job.isRunning()) job.destroy();
  }
}

/** Node has no public way to ask. */
function pipedInto(stream: object): object[] {
  return [(stream as { _readableState?: { pipes?: object[] } })._readableState?.pipes ?? []].flat();
}
