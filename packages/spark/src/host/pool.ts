import { totalmem } from 'node:os';
import { shortHash } from '../assets.ts';
import type { SparkHostSpec } from '../engine.ts';
import type { Connection } from './connection.ts';
import { claimHost, launchHost, stateOf } from './launch.ts';
import { type SparkHost, stopHost, warmHosts } from './registry.ts';

export interface AcquireRequest {
  spec: SparkHostSpec;
  /** Changes on each rerun of `--watch`, so that the host checks again whether its libraries have changed. */
  runId: string;
  worker: number;
}

interface PoolEntry {
  host: SparkHost;
  spec: SparkHostSpec;
  state: 'starting' | 'idle' | 'busy';
  runId: string;
  claim?: Connection;
  /** The worker that has the host, or had it last. */
  worker?: number;
}

interface Waiter extends AcquireRequest {
  key: string;
  resolve(folder: string): void;
  reject(error: unknown): void;
}

/**
 * The Spark hosts of a run. They belong to the parent and are lent for a test at a time, so that they outlast a worker's
 * crash and the reruns of `--watch`, and so that more workers than hosts can take turns.
 */
export class SparkHostPool {
  private readonly entries = new Set<PoolEntry>();
  private waiters: Waiter[] = [];
  /** Warm hosts that this run has not asked for yet. */
  private unused: SparkHost[];
  private readonly keepsWarm: boolean;
  private readonly failures = new Map<string, unknown>();
  private hasReplaced = false;
  private disposed = false;

  constructor(private readonly rootDir: string) {
    this.unused = warmHosts(rootDir);
    this.keepsWarm = this.unused.length > 0;
  }

  /** Gives the folder of a host that is this worker's alone until it is released. */
  acquire(request: AcquireRequest): Promise<string> {
    return new Promise((resolve, reject) => {
      this.waiters.push({ ...request, key: shortHash(request.spec), resolve, reject });
      this.dispatch();
    });
  }

  release(folder: string, reusable: boolean): void {
    const entry = [...this.entries].find(({ host }) => host.folder === folder);
    if (!entry) return;
    entry.state = 'idle';
    if (!reusable) {
      this.discard(entry);
      // A warm host is replaced at once, or one bad test would undo `spark up`.
      if (entry.host.warm) this.start(entry.spec, entry.runId);
    }
    this.dispatch();
  }

  /** A host whose test was cut off cleans up by itself, or ends. Claiming it again shows which. */
  workerExited(worker: number): void {
    this.waiters = this.waiters.filter((waiter) => waiter.worker !== worker);
    for (const entry of this.entries) if (entry.state === 'busy' && entry.worker === worker) this.check(entry);
  }

  async dispose(): Promise<void> {
    this.disposed = true;
    for (const entry of this.entries) {
      if (!entry.host.warm) stopHost(entry.host);
      entry.claim?.close();
    }
    // Warm hosts whose settings the project no longer has are stopped, unless another run is using them.
    const outdated = this.hasReplaced ? this.unused : [];
    await Promise.all(outdated.map(async (host) => (await stateOf(host)) === 'idle' && stopHost(host)));
  }

  /** Gives each waiter an idle host, or sees that one host is starting for it. Every change of state calls this. */
  private dispatch(): void {
    const expected = new Set<PoolEntry>();
    for (const waiter of [...this.waiters]) {
      if (this.disposed || this.serve(waiter)) this.waiters = this.waiters.filter((other) => other !== waiter);
      else {
        const coming = this.matching(waiter, 'starting').find((entry) => !expected.has(entry)) ?? this.add(waiter);
        if (coming) expected.add(coming);
      }
    }
  }

  private serve(waiter: Waiter): boolean {
    // A failed start fails the waiter only if no other host of this spec is left to wait for.
    const isLast = ![...this.entries].some(({ host }) => host.key === waiter.key);
    const failure = isLast ? this.failures.get(waiter.key + waiter.runId) : undefined;
    const idle = this.matching(waiter, 'idle');
    const entry = idle.find(({ worker }) => worker === waiter.worker) ?? idle[0];
    if (entry && entry.runId !== waiter.runId) {
      entry.runId = waiter.runId;
      this.check(entry);
      return false;
    }
    if (entry) {
      Object.assign(entry, { state: 'busy', worker: waiter.worker });
      waiter.resolve(entry.host.folder);
    } else if (failure) waiter.reject(failure);
    return Boolean(entry ?? failure);
  }

  private matching({ key }: Waiter, state: PoolEntry['state']): PoolEntry[] {
    return [...this.entries].filter((entry) => entry.host.key === key && entry.state === state);
  }

  /** Adds a warm host if there is one, and else starts one if there is memory for it. */
  private add({ spec, runId, key }: Waiter): PoolEntry | undefined {
    const warm = this.unused.find((host) => host.key === key);
    if (warm) {
      this.unused = this.unused.filter((host) => host !== warm);
      return this.join({ host: warm, spec, runId, state: 'starting' }, false);
    }
    for (const entry of this.entries) {
      // An idle host of another spec is stopped if an earlier rerun started it, or if its memory is needed.
      const isSpare = entry.state === 'idle' && (entry.runId !== runId || !this.hasRoom(spec));
      if (isSpare && entry.host.key !== key) this.discard(entry);
    }
    if (!this.hasRoom(spec) || this.failures.has(key + runId)) return undefined;
    this.hasReplaced ||= ![...this.entries].some(({ host }) => host.key === key);
    return this.start(spec, runId);
  }

  private hasRoom(spec: SparkHostSpec): boolean {
    const taken = [...this.entries].map((entry) => entry.spec.memoryBytes);
    return taken.length < hostLimit(Math.max(spec.memoryBytes, ...taken));
  }

  private start(spec: SparkHostSpec, runId: string): PoolEntry | undefined {
    try {
      const host = launchHost(spec, this.rootDir, this.keepsWarm);
      return this.join({ host, spec, runId, state: 'starting' }, true);
    } catch (error) {
      this.failures.set(shortHash(spec) + runId, error);
      queueMicrotask(() => this.dispatch());
      return undefined;
    }
  }

  private join(entry: PoolEntry, isNew: boolean): PoolEntry {
    this.entries.add(entry);
    const claim = claimHost(entry.host, (connection) => {
      entry.claim = connection;
      if (this.disposed) connection.close();
    });
    this.awaitClaim(entry, claim, isNew);
    return entry;
  }

  private check(entry: PoolEntry): void {
    const claim = entry.claim as Connection;
    entry.state = 'starting';
    this.awaitClaim(entry, claim.within(30_000, claim.request('claim', {})), false);
  }

  private awaitClaim(entry: PoolEntry, claim: Promise<string>, isNew: boolean): void {
    const settled = claim.catch((error) => {
      if (isNew) this.failures.set(entry.host.key + entry.runId, error);
    });
    void settled.then((verdict) => {
      if (this.disposed) return;
      if (verdict === 'ready') entry.state = 'idle';
      else if (verdict === 'taken') this.entries.delete(entry);
      else this.discard(entry);
      this.dispatch();
    });
  }

  private discard(entry: PoolEntry): void {
    this.entries.delete(entry);
    stopHost(entry.host);
    entry.claim?.close();
  }
}

/** How many hosts fit into three quarters of the machine's memory. */
export function hostLimit(bytesEach: number): number {
  const memory = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
  return Math.max(1, Math.floor(Number(process.env.DATATEST_SPARK_HOSTS) || (memory * 0.75) / bytesEach));
}
