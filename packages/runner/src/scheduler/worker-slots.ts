import { join } from 'node:path';
import type { RunEvent } from '@datatest/reporters';
import { messageOf, removeTree } from '@datatest/system';
import type { TestHost, TestWorker, WorkerSetup } from '../test-host.ts';
import type { Plugins } from './plugins.ts';

/** A worker, with what the scheduler knows of its state. */
export interface ScheduledWorker {
  readonly process: TestWorker;
  readonly host: TestHost;
  readonly setup: WorkerSetup;
  readonly loadedFiles: Set<string>;
  /** The project of the groups that the worker has run. */
  project?: string;
  /** The test file whose mocks the worker's modules may have kept. It runs no other file. */
  onlyFile?: string;
}

interface SlotOptions {
  setup: Omit<WorkerSetup, 'workerDir' | 'workerIndex' | 'parallelIndex'>;
  hosts: readonly [TestHost, ...TestHost[]];
  plugins: Plugins;
  env: NodeJS.ProcessEnv;
  emit(event: RunEvent): void;
  nextWorkerIndex(): number;
}

/** The workers of a run. Each slot holds one at a time, of any host. */
export class WorkerSlots {
  private readonly slots = new Map<number, ScheduledWorker>();
  private readonly all = new Set<TestWorker>();

  constructor(private readonly options: SlotOptions) {}

  get hosts(): SlotOptions['hosts'] {
    return this.options.hosts;
  }

  hostOf(file: string): TestHost {
    return this.hosts.find((host) => host.matches(file)) as TestHost;
  }

  /** The slot's live worker, if it has one. */
  peek(slot: number): ScheduledWorker | undefined {
    const worker = this.slots.get(slot);
    return worker?.process.alive ? worker : undefined;
  }

  /** The slot's live worker, or else a new one of `host`. */
  get(slot: number, host: TestHost): ScheduledWorker {
    const worker = this.peek(slot) ?? this.start(host, this.options.nextWorkerIndex(), slot);
    this.slots.set(slot, worker);
    return worker;
  }

  /** Starts a worker that runs no tests, and that is neither interrupted nor stopped with the others. */
  startForGlobalHooks(): TestWorker {
    return this.start(this.hosts[0], -1, -1).process;
  }

  async stop(slot: number): Promise<void> {
    const worker = this.slots.get(slot);
    await worker?.process.stop();
    if (this.slots.get(slot) === worker) this.slots.delete(slot);
  }

  async stopAll(): Promise<void> {
    await Promise.all([...this.slots.keys()].map((slot) => this.stop(slot)));
  }

  interrupt(): void {
    for (const worker of this.slots.values()) worker.process.interrupt();
  }

  killAll(): void {
    for (const worker of this.all) worker.kill();
  }

  private start(host: TestHost, workerIndex: number, parallelIndex: number): ScheduledWorker {
    const { setup: shared, plugins, env, emit } = this.options;
    const workerDir = join(shared.runDir, workerIndex < 0 ? 'global' : `worker-${workerIndex}`);
    const setup = { ...shared, workerDir, workerIndex, parallelIndex, warmUp: shared.warmUp && workerIndex >= 0 };
    const process = host.startWorker(setup, {
      env: { ...env, TEST_WORKER_INDEX: String(workerIndex), TEST_PARALLEL_INDEX: String(parallelIndex) },
      emit,
      askPlugin: (plugin, request) => plugins.handle(plugin, request, workerIndex),
    });
    this.all.add(process);
    process.exited
      .then(() => {
        this.all.delete(process);
        plugins.workerExited(workerIndex);
        removeTree(workerDir);
      })
      .catch((error) => emit({ type: 'error', error: { message: messageOf(error) } }));
    return { process, host, setup, loadedFiles: new Set() };
  }
}
