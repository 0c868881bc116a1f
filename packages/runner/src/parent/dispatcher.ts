import { type JobHost, JobRun } from './job-run.ts';
import { groupBy, type PlannedTest } from './plan.ts';
import type { WorkerProcess } from './worker-process.ts';
import type { Workers } from './workers.ts';

/** The jobs of one file and project, the next one last. */
interface FileQueue {
  file: string;
  project: string;
  jobs: PlannedTest[][];
  /** Some worker has loaded the file, or is about to. */
  claimed: boolean;
}

/** Keeps each slot's worker busy until no job is left. */
export class Dispatcher {
  private queues: FileQueue[];

  constructor(
    jobs: PlannedTest[][],
    private readonly workers: Workers,
    private readonly host: JobHost,
  ) {
    const byFile = groupBy(jobs, ([test]) => `${test?.project.name}\0${test?.file}`);
    const slots = Array.from({ length: host.activeWorkers }, (_, slot) => workers.peek(slot));
    this.queues = byFile.map((own) => {
      const [[{ file, project }]] = own as [[PlannedTest]];
      const claimed = slots.some((worker) => worker?.loadedFiles.has(file));
      return { file, project: project.name, jobs: own.reverse(), claimed };
    });
  }

  async run(): Promise<void> {
    await Promise.all(Array.from({ length: this.host.activeWorkers }, (_, slot) => this.work(slot)));
  }

  private async work(slot: number): Promise<void> {
    const { workers, host } = this;
    for (let tests = this.take(workers.peek(slot)); tests; tests = this.take(workers.peek(slot))) {
      while (tests.length > 0 && !host.stopped) {
        if (!suits(workers.peek(slot), tests)) await workers.stop(slot);
        if (host.stopped) break;
        const worker = workers.get(slot);
        const job: JobRun = new JobRun(tests, worker, host);
        tests = await job.run(this.finishedFiles(worker, tests));
        if (job.workerSpent) await workers.stop(slot);
      }
    }
    await workers.stop(slot);
  }

  /** A worker keeps to its project, and prefers files that it has loaded. */
  private take(worker: WorkerProcess | undefined): PlannedTest[] | undefined {
    if (this.host.stopped) return undefined;
    const project = this.queues.some((queue) => queue.project === worker?.project)
      ? worker?.project
      : this.queues[0]?.project;
    const inProject = (queue: FileQueue): boolean => queue.project === project;
    // A lone worker keeps the order of the files, and another takes from the far end of someone else's.
    const queue =
      this.host.activeWorkers === 1
        ? this.queues.find(inProject)
        : (this.queues.find((candidate) => inProject(candidate) && worker?.loadedFiles.has(candidate.file)) ??
          this.queues.find((candidate) => inProject(candidate) && !candidate.claimed) ??
          this.queues.findLast(inProject));
    if (queue) queue.claimed = true;
    const job = queue?.jobs.pop();
    if (queue?.jobs.length === 0) this.queues = this.queues.filter((other) => other !== queue);
    return job;
  }

  private finishedFiles({ loadedFiles }: WorkerProcess, [next]: PlannedTest[]): string[] {
    const isNeeded = (file: string): boolean => file === next?.file || this.queues.some((queue) => queue.file === file);
    return [...loadedFiles].filter((file) => !isNeeded(file));
  }
}

/** A retry gets a new process, so that it cannot pass on what its failed attempt left in memory. */
function suits(worker: WorkerProcess | undefined, tests: PlannedTest[]): boolean {
  if (worker?.onlyFile !== undefined && worker.onlyFile !== tests[0]?.file) return false;
  return (
    worker?.project === undefined ||
    (worker.project === tests[0]?.project.name && tests.every((test) => test.attempts.length === 0))
  );
}
