import { isAbsolute } from 'node:path';
import { UsageError } from '@datatest/system';
import { BUILT_IN, type ChosenReporter, chooseBuiltIn } from './built-in.ts';
import type { ReporterContext, ReporterSpec } from './context.ts';
import type { EventSink } from './events.ts';
import { createHtmlReporter } from './html/create-reporter.ts';
import { Multiplexer } from './multiplexer.ts';
import type { ReporterSetup, RunReporter } from './reporter.ts';
import { reserveStdout } from './reserve-stdout.ts';
import { Screen } from './terminal/screen.ts';

/** The reporters of one run. Without `specs`: `list`, and the HTML report if the run fails. */
export async function createReporters(
  specs: readonly ReporterSpec[] | undefined,
  context: ReporterContext,
): Promise<EventSink> {
  const chosen = (specs ?? [['list']]).map(([name, options = {}]) => choose(name, options, context));
  const [owner, rival] = chosen.filter(({ ownsStdout }) => ownsStdout);
  if (owner && rival) {
    throw new UsageError(
      `The ${owner.name} and ${rival.name} reporters would both print to standard output. Give one an outputFile ` +
        `in the config, or set DATATEST_${rival.name.toUpperCase()}_OUTPUT_FILE.`,
    );
  }
  const reserved = owner && chosen.some(({ name }) => isAbsolute(name)) ? reserveStdout(context) : undefined;
  const setup = {
    context: { ...context, stdout: reserved?.stdout ?? context.stdout },
    screen: new Screen(owner ? context.stderr : context.stdout, context),
  };
  const reporters: RunReporter[] = [];
  for (const { create } of chosen) reporters.push(await create(setup));
  if (!specs) reporters.push(createHtmlReporter({}, setup, 'on-failure'));
  if (!owner && !reporters.some(({ prints }) => prints)) {
    reporters.unshift(await BUILT_IN[context.env.CI ? 'dot' : 'line'].create({}, setup));
  }
  if (reserved) reporters.push({ lists: true, exit: reserved.release });
  return new Multiplexer(reporters);
}

function choose(name: string, options: object, context: ReporterContext): ChosenReporter {
  if (!isAbsolute(name)) return chooseBuiltIn(name, options, context);
  const create = async (setup: ReporterSetup): Promise<RunReporter> =>
    (await import('./custom/reporter.ts')).loadCustomReporter(name, options, setup);
  return { name, ownsStdout: false, create };
}
