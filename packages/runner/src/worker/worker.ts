import { mkdirSync } from 'node:fs';
import type { ProjectInfo, WorkerInfo } from '../api/test-info.ts';
import { loadConfig } from '../config/load.ts';
import type { Project, ResolvedConfig } from '../config/resolve.ts';
import { importsOf } from '../loader/load.ts';
import type { WorkerCalls } from '../protocol.ts';
import { toTestError } from '../report-error.ts';
import type { CollectedFile, GroupResult, TestGroup, WorkerSetup } from '../test-host.ts';
import { askParent, hideSecret, send } from './channel.ts';
import { setWorkerContext } from './context.ts';
import { openInspector } from './debugger.ts';
import { captureOutput, catchFaults } from './faults.ts';
import { FixtureRunner } from './fixture-runner.ts';
import { GlobalHooks } from './global-hooks.ts';
import { GroupRunner } from './group-runner.ts';
import { collectFile, dropFile, isLoaded, loadFile } from './load-file.ts';
import { filesReadBy, followModuleInputs } from './module-inputs.ts';
import { keepChangesOfModules } from './module-loads.ts';
import { budget, StageAborted, TimeoutManager } from './timeout-manager.ts';

/** Imports can be slow on a cold machine, however short the tests' own timeout is. */
const MIN_LOAD_TIMEOUT_MS = 10_000;

/** One worker process. It loads test files and runs groups, all of one project, or else it runs the global hooks. */
export class Worker implements WorkerCalls {
  private setup!: WorkerSetup;
  private config!: ResolvedConfig;
  private project: Project | undefined;
  private running: GroupRunner | undefined;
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
    this.config = await loadConfig(setup.config);
    // A failure to load DuckDB is reported by the first test that needs it.
    if (setup.warmUp) await import('../fixtures/worker-metastore.ts').catch(() => {});
  }

  async collect(file: string): Promise<CollectedFile> {
    await this.announceLoad(file);
    return collectFile(file, this.config);
  }

  async run(group: TestGroup): Promise<GroupResult> {
    const { config, setup } = this;
    this.project = config.projects.find(({ name }) => name === group.project);
    if (!this.project)
      throw new Error(`The project "${group.project}" was not found when the config was loaded again.`);
    setWorkerContext({ ...setup, activeWorkers: group.activeWorkers, askParent, hideSecret });
    this.running = new GroupRunner(
      { group, config, project: this.project, worker: this.info(), debug: setup.debug, fileCleanUps: [] },
      this.fixtures,
    );
    for (const finished of group.finishedFiles) dropFile(finished);
    if (!isLoaded(group.file)) await this.announceLoad(group.file);
    const file = await loadFile(group.file);
    if (setup.debug) await openInspector();
    return this.running.run(file);
  }

  interrupt(): void {
    this.running?.interrupt();
  }

  async globalSetup(): ReturnType<WorkerCalls['globalSetup']> {
    const { globalSetup, globalTeardown } = this.config;
    // The set-up may open its own DuckDB instance, and the files that it reads there are inputs too.
    await import('../fixtures/track-sql-inputs.ts').catch(() => {});
    this.globalHooks = new GlobalHooks(this.info().config, (error, file) => this.report(error, file));
    const env = await this.globalHooks.setUp(globalSetup, globalTeardown);
    const read = filesReadBy(globalSetup);
    return env && { env, inputs: read && [...globalSetup.flatMap(importsOf), ...read] };
  }

  async stop(): Promise<void> {
    await this.globalHooks?.tearDown();
    const timeouts = new TimeoutManager(this.setup.debug, (message) => this.report(new Error(message)));
    await this.fixtures.tearDown('worker', {
      infoFor: () => this.info(),
      setUp: (_, work) => work(),
      tearDown: async ({ name, title, timeout, location }, work) => {
        const limit = budget('Fixture', timeout ?? this.project?.timeout ?? 0);
        await timeouts.run(limit, `tearing down "${title ?? name}"`, work).catch((error) => {
          if (!(error instanceof StageAborted)) this.report(error, location.file);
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
    const inMs = this.setup.debug || timeouts.includes(0) ? null : Math.max(MIN_LOAD_TIMEOUT_MS, ...timeouts);
    return send({ type: 'deadline', inMs, message: `Timeout of ${inMs}ms exceeded while loading ${file}.` });
  }

  private report(error: unknown, file?: string): void {
    void send({
      type: 'error',
      error: toTestError(error, this.config.rootDir, file ? { file, line: 1, column: 1 } : undefined),
    });
  }
}
