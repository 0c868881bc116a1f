import { constants, copyFileSync, cpSync, existsSync, mkdirSync, readdirSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { writeDelta, writeFirstChecksum } from '@datatest/core/formats';
import type { FixtureTableSet, TestMetastore } from '@datatest/core/metastore';
import { everyField } from '@datatest/core/schema';
import { type Relation, type Scratch, schemaOfRelation, withScratch } from '@datatest/core/table';
import { workerContext } from '@datatest/runner';
import { buildOnce, messageOf, UsageError } from '@datatest/system';

/** Delta allows these in a column's name only under column mapping. */
const NEEDS_MAPPING = /[ ,;{}()\n\t=]/;

/** Writes a set's fixture tables as Delta folders, once per run, and gives the folders in the order of the tables. */
export async function deltaTemplates(
  metastore: TestMetastore,
  set: FixtureTableSet,
  deletionVectors: boolean,
): Promise<string[]> {
  const dir = join(workerContext().cacheDir, 'spark', `${set.key}-${deletionVectors}`);
  await buildOnce(dir, async (draft) => {
    for (const [index, table] of set.tables.entries()) {
      const folder = join(draft, String(index));
      // A Delta fixture keeps its history, partitions and properties.
      if (existsSync(join(table.path, '_delta_log'))) {
        cpSync(table.path, folder, { recursive: true, dereference: true, preserveTimestamps: true });
        continue;
      }
      await withScratch(metastore, async (scratch) => {
        await writeNewTable(
          scratch,
          await metastore.catalogs.fixtureFileSource(set, table).open(scratch),
          folder,
          deletionVectors,
        );
      }).catch((error) => {
        throw notDelta(table.path, error);
      });
    }
  });
  return set.tables.map((_, index) => join(dir, String(index)));
}

export async function writeNewTable(
  scratch: Scratch,
  rows: Relation,
  folder: string,
  deletionVectors: boolean,
): Promise<void> {
  const schema = await schemaOfRelation(scratch, rows);
  const needsMapping = everyField(schema).some(({ field }) => NEEDS_MAPPING.test(field.name));
  const properties = {
    'delta.enableDeletionVectors': String(deletionVectors),
    ...(needsMapping && { 'delta.columnMapping.mode': 'name' }),
  };
  await writeDelta(scratch, { ...rows, declaredSchema: async () => schema }, folder, { properties });
  writeFirstChecksum(folder);
}

/** The message of Delta's writer names a working folder, which means nothing to the user. */
export function notDelta(name: string, error: unknown): unknown {
  const reason = /^Cannot write the Delta table .*?: ([^]*)/.exec(messageOf(error))?.[1];
  return reason ? new UsageError(`${name} cannot be a Delta table: ${reason}`) : error;
}

/** Hard links would be quicker, but a test that damaged a file on purpose would then damage it for all others. */
export function copyTable(template: string, folder: string): void {
  mkdirSync(folder, { recursive: true });
  for (const entry of readdirSync(template, { withFileTypes: true })) {
    const [from, to] = [join(template, entry.name), join(folder, entry.name)];
    if (entry.isDirectory()) copyTable(from, to);
    else copyWithTime(from, to);
  }
}

/** A commit's time is that of its file, in whole milliseconds. Half a millisecond more survives rounding. */
function copyWithTime(from: string, to: string): void {
  copyFileSync(from, to, constants.COPYFILE_FICLONE);
  const seconds = (Math.floor(statSync(from).mtimeMs) + 0.5) / 1000;
  utimesSync(to, seconds, seconds);
}
