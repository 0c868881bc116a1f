import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { installResolver, registerPlugins } from '@datatest/runner';
import { UsageError } from '@datatest/system';
import { type Command, program } from 'commander';
import { PLUGINS, SERVICES, SPARK } from './plugins.ts';

interface CommandModule {
  defineCommand(command: Command): void;
}

/** Only the module of the command that is asked for is loaded. */
const COMMANDS: Record<string, { summary: string; load: () => Promise<CommandModule> }> = {
  test: { summary: 'run tests (the default command)', load: () => import('./commands/test.ts') },
  init: { summary: 'write a small project that passes', load: () => import('./commands/init.ts') },
  diff: { summary: 'compare two files or Delta tables', load: () => import('./commands/diff.ts') },
  query: {
    summary: "query a fixture file, a fixture folder or a failed test's metastore",
    load: () => import('./commands/query.ts'),
  },
  schema: { summary: "print a file's schema as StructType JSON", load: () => import('./commands/schema.ts') },
  'merge-reports': { summary: "join shards' blobs into one report", load: () => import('./commands/merge-reports.ts') },
  'show-report': { summary: 'open the HTML report', load: () => import('./commands/show-report.ts') },
  spark: { summary: 'install Spark, and keep it warm between runs', load: SPARK.loadParent },
  services: { summary: 'install database servers, and clean up after killed runs', load: SERVICES.loadParent },
};

async function main(args: string[]): Promise<void> {
  installResolver();
  registerPlugins(PLUGINS);
  const { version } = JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8'));
  program.name('datatest').description('A Playwright-style test runner for data pipelines').version(version);
  program.enablePositionalOptions();
  const asked = (args[0] === 'help' ? args[1] : args[0]) ?? '';
  const chosen = Object.hasOwn(COMMANDS, asked) ? asked : 'test';
  for (const [name, { summary, load }] of Object.entries(COMMANDS)) {
    const command = program.command(name, { isDefault: name === 'test' }).description(summary);
    if (name === chosen) (await load()).defineCommand(command);
    if (name === 'test')
      program.addHelpText(
        'after',
        () => `\n${command.helpInformation().replace(/^[^]*?\nOptions:/, 'Options of a test run:')}`,
      );
  }
  await program.parseAsync(args, { from: 'user' });
}

function describeFault(error: NodeJS.ErrnoException | undefined): unknown {
  if (error instanceof UsageError) return `Error: ${error.message}`;
  const isDenied = error?.path !== undefined && /^(EACCES|EPERM|EROFS)$/.test(error.code ?? '');
  return isDenied
    ? `Error: datatest has no permission to use ${resolve(error.path as string)} (${error.code}).`
    : (error?.stack ?? error);
}

/** Exits once all output is written, whatever a config or a reporter has left running. */
async function exit(): Promise<never> {
  await Promise.all(
    [process.stdout, process.stderr].map(
      (stream) => new Promise((written) => stream.on('error', written).write('', written)),
    ),
  );
  return process.exit();
}

// If a promise is left hanging and Node just runs out of work, that must not look like success.
let finished = false;
process.once('exit', (code) => {
  if (!finished && code === 0 && !process.argv.some((arg) => /^(-h|--help|help|-V|--version)$/.test(arg)))
    process.exitCode = 1;
});

void main(process.argv.slice(2))
  .catch((error) => {
    process.stderr.write(`${describeFault(error)}\n`);
    process.exitCode ||= 1;
  })
  .then(() => {
    finished = true;
    return exit();
  });
