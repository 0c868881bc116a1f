import { resolve } from 'node:path';
import { toStructType } from '@datatest/core/schema';
import { schemaOfRelation, withScratch, withStandaloneSession } from '@datatest/core/table';
import type { Command } from 'commander';
import { type ReadFlags, rethrowPlainly, sessionOptions, sourceFromFlags, withReadFlags } from '../read-flags.ts';

export function defineCommand(command: Command): void {
  withReadFlags(command.argument('<file>', "a fixture file, Spark's output folder or a Delta table")).action(
    (file: string, flags: ReadFlags) => printSchema(resolve(file), flags).catch(rethrowPlainly),
  );
}

async function printSchema(path: string, flags: ReadFlags): Promise<void> {
  const source = await sourceFromFlags(path, flags);
  const schema = await withStandaloneSession(sessionOptions(flags), (session) =>
    withScratch(session, async (scratch) => schemaOfRelation(scratch, await source.open(scratch))),
  );
  process.stdout.write(`${JSON.stringify(toStructType(schema), null, 2)}\n`);
}
