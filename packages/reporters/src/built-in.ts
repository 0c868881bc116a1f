import { resolve } from 'node:path';
import { flag, isText, UsageError, unknownName, type Validator, validateOptionsOf, validator } from '@datatest/system';
import type { ReporterContext } from './context.ts';
import { createHtmlReporter } from './html/create-reporter.ts';
import type { ReporterSetup, RunReporter } from './reporter.ts';
import { createListReporter } from './terminal/list.ts';

const filePath = validator('a path', isText);

interface BuiltIn {
  options: Record<string, Validator>;
  /** Environment variables that override path options, so that `--reporter` needs no config. */
  variables?: Record<string, string>;
  /** Without `outputFile`, its report is all that standard output may hold. */
  printsData?: true;
  create(options: object, setup: ReporterSetup): RunReporter | Promise<RunReporter>;
}

export const BUILT_IN = {
  list: {
    options: { printSteps: flag, printFailuresInline: flag },
    create: (options, { screen }) => createListReporter(options, screen),
  },
  line: {
    options: {},
    create: async (_, { screen }) => (await import('./terminal/line.ts')).createLineReporter(screen),
  },
  dot: {
    options: {},
    create: async (_, { screen }) => (await import('./terminal/dot.ts')).createDotReporter(screen),
  },
  json: {
    options: { outputFile: filePath },
    variables: { outputFile: 'DATATEST_JSON_OUTPUT_FILE' },
    printsData: true,
    create: async (options, { context }) => (await import('./files/json.ts')).createJsonReporter(options, context),
  },
  html: {
    options: { outputFolder: filePath, open: validator('"never"', (value) => value === 'never') },
    variables: { outputFolder: 'DATATEST_HTML_OUTPUT_DIR' },
    create: (options, setup) => createHtmlReporter(options, setup, 'always'),
  },
  junit: {
    options: { outputFile: filePath, includeProjectInTestName: flag, stripANSIControlSequences: flag },
    variables: { outputFile: 'DATATEST_JUNIT_OUTPUT_FILE' },
    printsData: true,
    create: async (options, { context }) => (await import('./files/junit.ts')).createJUnitReporter(options, context),
  },
  github: {
    options: {},
    create: async (_, setup) => (await import('./files/github.ts')).createGitHubReporter(setup),
  },
  blob: {
    options: { outputDir: filePath, fileName: filePath, outputFile: filePath },
    variables: { outputDir: 'DATATEST_BLOB_OUTPUT_DIR', outputFile: 'DATATEST_BLOB_OUTPUT_FILE' },
    create: async (options, { context }) => new (await import('./blob/reporter.ts')).BlobReporter(options, context),
  },
} satisfies Record<string, BuiltIn>;

/** A reporter with options that have been checked. */
export interface ChosenReporter {
  name: string;
  ownsStdout: boolean;
  create(setup: ReporterSetup): RunReporter | Promise<RunReporter>;
}

export function chooseBuiltIn(name: string, given: object, context: ReporterContext): ChosenReporter {
  const builtIn = new Map<string, BuiltIn>(Object.entries(BUILT_IN)).get(name);
  if (!builtIn) {
    const unknown = unknownName('reporter', name, Object.keys(BUILT_IN));
    throw new UsageError(`${unknown} Give a reporter of your own by its path, such as ./reporter.ts.`);
  }
  const options: Record<string, unknown> = { ...given };
  validateOptionsOf(`The ${name} reporter`, options, builtIn.options, JSON.stringify);
  for (const [option, variable] of Object.entries(builtIn.variables ?? {})) {
    const path = context.env[variable];
    if (path) options[option] = resolve(context.cwd, path);
  }
  const ownsStdout = builtIn.printsData === true && options.outputFile === undefined;
  return { name, ownsStdout, create: (setup) => builtIn.create(options, setup) };
}
