import { type Command, InvalidArgumentError, Option } from 'commander';
import { ENGINE_NAMES } from '../engines.ts';

const warm = (): Promise<typeof import('./warm.ts')> => import('./warm.ts');

export function defineCommands(spark: Command): void {
  const command = (name: string, description: string): Command =>
    spark.command(name).description(description).option('-c, --config <file>', 'the config file, or its folder');
  const workers = ['-j, --workers <count>', 'how many hosts to keep, each for one worker at a time', count] as const;

  command('install', 'make a Python environment with PySpark and Delta, and fetch the jars')
    .addOption(new Option('--engine <name>', "the engine to install (default: the config's)").choices(ENGINE_NAMES))
    .option('--pyspark <version>', 'the version of PySpark: 4.2 (the default), 4.0 or 3.5')
    .action(async (flags) => (await import('./install.ts')).install(flags));
  command('up', 'start Spark, and keep it warm between runs until it has been idle for an hour')
    .option(...workers)
    .action(async (flags) => (await warm()).up(flags));
  command('down', "end this project's warm Spark")
    .option('--all', 'end that of your other projects too')
    .action(async (flags) => (await warm()).down(flags));
  command('refresh', "replace this project's warm Spark with a new one")
    .option(...workers)
    .action(async (flags) => (await warm()).refresh(flags));
  command('status', 'tell whether Spark is warm')
    .option('--all', 'list that of your other projects too')
    .action(async (flags) => (await warm()).status(flags));
}

function count(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('It must be a whole number, 1 or more.');
  return Number(text);
}
