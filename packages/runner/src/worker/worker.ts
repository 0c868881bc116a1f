import { mkdirSync } from 'node:fs';
import type { ProjectInfo, WorkerInfo } from '../api/test-info.ts';
import { loadConfig } from '../config/load.ts';
import type { Project, ResolvedConfig } from '../config/resolve.ts';
import { importsOf } from '../loader/load.ts';
import type { CollectedFile, Job, JobResult, WorkerCalls, WorkerSetup } from '../protocol.ts';
import { toTestError } from '../report-error.ts';
import { askParent, hideSecret, listenToParent, send } from './channel.ts';
import { budget, Clock, Stopped } from './clock.ts';
import { setWorkerContext } from './context.ts';
import { openInspector } from './debugger.ts';
import { captureOutput, catchFaults } from './faults.ts';
import { FixtureRunner } from './fixture-runner.ts';
import { GlobalHooks } from './global-hooks.ts';
import { collectFile, dropFile, isLoaded, loadFile } from './load-file.ts';
import { filesReadBy, followModuleInputs } from './module-inputs.ts';
import { keepChangesOfModules } from './module-loads.ts';
import { JobRunner } from './run-job.ts';

/** Imports can be slow on a cold machine, however short the tests' own timeout is. */
const LEAST_LOAD_MS = 10_000;

/** One worker process. It loads test files and runs jobs, all of one project, or else it runs the global hooks. */
export class Worker implements WorkerCalls {
  private setup!: WorkerSetup;
  private config!: ResolvedConfig;
  private project: Project | undefined;
  private running: JobRunner | undefined;
  private globalHooks: GlobalHooks | undefined;
  private readonly fixtures = new FixtureRunner();

  async start(setup: WorkerSetup): Promise<void> {
    this.setup = setup;
    Error.stackTraceLimit = 30;
    mkdirSync(setup.workerDir, { recursive: true });
    const current = () => this.running?.current;
    captureOutput(current);
    catchFaults(setup.config.rootDir, current);
    keepChangesOfModules();
    followModuleInputs(setup.runDir);
    listenToParent(() => this.running?.interrupt());
    this.config = await loadConfig(setup.config);
    // A failure to load the engine is reported by the first test that needs it.
    if (setup.warmUp) await import('../fixtures/worker-metastore.ts').catch(() => {});
  }

  async collect(file: string): Promise<CollectedFile> {
    await this.announceLoad(file);
    return collectFile(file, this.config);
  }

  async run(job: Job): Promise<JobResult> {
    const { config, setup } = this;
    this.project = config.projects.find(({ name }) => name === job.project);
    if (!this.project) throw new Error(`The project "${job.project}" was not found when the config was loaded again.`);
    setWorkerContext({ ...setup, activeWorkers: job.activeWorkers, askParent, hideSecret });
    this.running = new JobRunner(
      { job, config, project: this.project, worker: this.info(), debug: setup.debug, fileCleanUps: [] },
      this.fixtures,
    );
    for (const finished of job.finishedFiles) dropFile(finished);
    if (!isLoaded(job.file)) await this.announceLoad(job.file);
    const file = await loadFile(job.file);
    if (setup.debug) await openInspector();
    return this.running.run(file);
  }

  async globalSetup(): ReturnType<WorkerCalls['globalSetup']> {
    const { globalSetup, globalTeardown } = this.config;
    // It may open a DuckDB instance of its own, which must be noticed.
    await import('../fixtures/track-sql-inputs.ts').catch(() => {});
    this.globalHooks = new GlobalHooks(this.info().config, (error, file) => this.report(error, file));
    const env = await this.globalHooks.setUp(globalSetup, globalTeardown);
    const read = filesReadBy(globalSetup);
    return env && { env, inputs: read && [...globalSetup.flatMap(importsOf), ...read] };
  }

  async stop(): Promise<void> {
    await this.globalHooks?.tearDown();
    const clock = new Clock(this.setup.debug, (message) => this.report(new Error(message)));
    await this.fixtures.tearDown('worker', {
      infoFor: () => this.info(),
      setUp: (_, work) => work(),
      tearDown: async ({ name, title, timeout, location }, work) => {
        const limit = budget('Fixture', timeout ?? this.project?.timeout ?? 0);
        await clock.run(limit, `tearing down "${title ?? name}"`, work).catch((error) => {
          if (!(error instanceof Stopped)) this.report(error, location.file);
        });
      },
    });
  }

  private info(): WorkerInfo {
    const { config, project, setup } = this;
    const { rootDir, outputDir, workers } = config;
    const describe = ({ name, testDir, timeout, retries, repeatEach, use }: Project): ProjectInfo => ({
      name,
      testDir,
      outputDir,
      timeout,
      retries,
      repeatEach,
      use,
    });
    return {
      workerIndex: setup.workerIndex,
      parallelIndex: setup.parallelIndex,
      project: describe(project ?? (config.projects[0] as Project)),
      config: { rootDir, workers, configFile: config.source.file, projects: config.projects.map(describe) },
    };
  }

  private announceLoad(file: string): Promise<void> {
    const timeouts = this.config.projects.map(({ timeout }) => timeout);
    const inMs = this.setup.debug || timeouts.includes(0) ? null : Math.max(LEAST_LOAD_MS, ...timeouts);
    return send({ type: 'deadline', inMs, message: `Timeout of ${inMs}ms exceeded while loading ${file}.` });
  }

  private report(error: unknown, file?: string): void {
    void send({
      type: 'error',
      error: toTestError(error, this.config.rootDir, file ? { file, line: 1, column: 1 } : undefined),
    });
  }
}
