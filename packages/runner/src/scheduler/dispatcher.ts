import type { TestHost } from '../test-host.ts';
import { GroupRun, type GroupRunContext } from './group-run.ts';
import { groupBy, type PlannedTest } from './planned-test.ts';
import type { ScheduledWorker, WorkerSlots } from './worker-slots.ts';

/** The groups of one file and project, the next one last. */
interface FileQueue {
  file: string;
  project: string;
  host: TestHost;
  groups: PlannedTest[][];
  /** Some worker has loaded the file, or is about to. */
  claimed: boolean;
}

/**
 * Keeps each slot's worker busy until no group is left. A new process and a file's load both cost time, so a worker
 * keeps to its host and its project, and takes the groups of files that it has loaded before it claims another file.
 */
export class Dispatcher {
  private queues: FileQueue[];

  constructor(
    groups: PlannedTest[][],
    private readonly workers: WorkerSlots,
    private readonly context: GroupRunContext,
  ) {
    const byFile = groupBy(groups, ([test]) => `${test?.project.name}\0${test?.file}`);
    const slots = Array.from({ length: context.activeWorkers }, (_, slot) => workers.peek(slot));
    this.queues = byFile.map((own) => {
      const [[{ file, project }]] = own as [[PlannedTest]];
      const claimed = slots.some((worker) => worker?.loadedFiles.has(file));
      return { file, project: project.name, host: workers.hostOf(file), groups: own.reverse(), claimed };
    });
  }

  async run(): Promise<void> {
    await Promise.all(Array.from({ length: this.context.activeWorkers }, (_, slot) => this.work(slot)));
  }

  private async work(slot: number): Promise<void> {
    const { workers, context } = this;
    for (let tests = this.take(workers.peek(slot)); tests; tests = this.take(workers.peek(slot))) {
      const host = workers.hostOf((tests[0] as PlannedTest).file);
      while (tests.length > 0 && !context.stopped) {
        if (!canRun(workers.peek(slot), host, tests)) await workers.stop(slot);
        if (context.stopped) break;
        const worker = workers.get(slot, host);
        const run: GroupRun = new GroupRun(tests, worker, context);
        tests = await run.execute(this.finishedFiles(worker, tests));
        if (run.needsNewWorker) await workers.stop(slot);
      }
    }
    await workers.stop(slot);
  }

  private take(worker: ScheduledWorker | undefined): PlannedTest[] | undefined {
    if (this.context.stopped) return undefined;
    const ofHost = preferring(this.queues, ({ host }) => host === worker?.host);
    const [first] = preferring(ofHost, ({ project }) => project === worker?.project);
    const queues = ofHost.filter(({ project }) => project === first?.project);
    // A lone worker keeps the order of the files. When all files are claimed, a worker helps with the last one.
    const queue =
      this.context.activeWorkers === 1
        ? first
        : (queues.find(({ file }) => worker?.loadedFiles.has(file)) ??
          queues.find(({ claimed }) => !claimed) ??
          queues.at(-1));
    if (queue) queue.claimed = true;
    const group = queue?.groups.pop();
    if (queue?.groups.length === 0) this.queues = this.queues.filter((other) => other !== queue);
    return group;
  }

  private finishedFiles({ loadedFiles }: ScheduledWorker, [next]: PlannedTest[]): string[] {
    const isNeeded = (file: string): boolean => file === next?.file || this.queues.some((queue) => queue.file === file);
    return [...loadedFiles].filter((file) => !isNeeded(file));
  }
}

/** The items that match, or all of them if none does. */
function preferring<T>(items: T[], matches: (item: T) => boolean): T[] {
  const matching = items.filter(matches);
  return matching.length > 0 ? matching : items;
}

/** A retry gets a new process, so that it cannot pass on what its failed attempt left in memory. */
function canRun(worker: ScheduledWorker | undefined, host: TestHost, tests: PlannedTest[]): boolean {
  if (!worker) return true;
  if (worker.host !== host || (worker.onlyFile !== undefined && worker.onlyFile !== tests[0]?.file)) return false;
  return (
    worker.project === undefined ||
    (worker.project === tests[0]?.project.name && tests.every((test) => test.attempts.length === 0))
  );
}
