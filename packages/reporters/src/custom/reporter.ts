import { UsageError } from '@datatest/system';
import type { RunEvent } from '../events.ts';
import type { ReporterSetup, RunReporter } from '../reporter.ts';
import type { RunResults } from '../results.ts';
import { pathFromCwd } from '../shell-commands.ts';
import { type CallReporter, PlaywrightAdapter } from './adapter.ts';
import type { EndOverride, Reporter } from './api.ts';

/** Loads the user's reporter from its module. */
export async function loadCustomReporter(path: string, options: object, setup: ReporterSetup): Promise<RunReporter> {
  const { context } = setup;
  const fault = (what: string): Error => new UsageError(`The reporter ${pathFromCwd(path, context)} ${what}`);
  let reporter: Reporter | undefined;
  try {
    const exported = defaultExport(defaultExport(await context.loadModule(path)));
    if (typeof exported === 'function') reporter = Reflect.construct(exported, [options]);
  } catch (thrown) {
    throw fault(`cannot be loaded: ${describe(thrown, path)}`);
  }
  if (!reporter) throw fault('must have a class as its default export.');
  return new CustomReporter(reporter, setup, fault, path);
}

class CustomReporter implements RunReporter {
  readonly lists = true;
  readonly prints: boolean;
  private readonly adapter: PlaywrightAdapter;
  private readonly unsettled = new Set<Promise<unknown>>();
  private failure: Error | undefined;

  constructor(
    private readonly reporter: Reporter,
    private readonly setup: ReporterSetup,
    private readonly fault: (what: string) => Error,
    private readonly path: string,
  ) {
    this.adapter = new PlaywrightAdapter(this.call, setup.context.rootDir);
    this.prints = this.call('printsToStdio') !== false;
  }

  onEvent(event: RunEvent, results: RunResults): void {
    this.setup.screen.withoutStatus(() => this.adapter.onEvent(event, results));
  }

  async finish({ status, start, durationMs }: RunResults): Promise<void> {
    await Promise.all(this.unsettled);
    const result = { status, startTime: new Date(start.startedAt), duration: durationMs };
    const wanted = ((await this.call('onEnd', result)) as EndOverride | undefined)?.status ?? status;
    if (status === 'passed' && wanted !== 'passed') this.failure ??= this.fault(`set the run's status to "${wanted}".`);
  }

  async exit(): Promise<void> {
    await this.call('onExit');
    if (this.failure) throw this.failure;
  }

  /** A method that throws or rejects fails the run at its end, and the reporter still gets the other calls. */
  private readonly call: CallReporter = (method, ...args) => {
    const note = (thrown: unknown): void => {
      this.failure ??= this.fault(`failed in ${method}: ${describe(thrown, this.path)}`);
    };
    try {
      const body = this.reporter[method];
      const returned: unknown = body && Reflect.apply(body, this.reporter, args);
      if (!(returned instanceof Promise)) return returned;
      const settled: Promise<unknown> = returned.catch(note).finally(() => this.unsettled.delete(settled));
      this.unsettled.add(settled);
      return settled;
    } catch (thrown) {
      return note(thrown);
    }
  };
}

/** Gives a module's default export. A second call unwraps CommonJS that was compiled from an ES module. */
function defaultExport(module: unknown): unknown {
  return typeof module === 'object' && module !== null && 'default' in module ? module.default : module;
}

/** The message, and the frames in the reporter's own file. */
function describe(thrown: unknown, path: string): string {
  if (!(thrown instanceof Error)) return String(thrown);
  const frames = (thrown.stack ?? '').split('\n').filter((line) => line.startsWith('    at ') && line.includes(path));
  return [thrown.message, ...frames].join('\n');
}
