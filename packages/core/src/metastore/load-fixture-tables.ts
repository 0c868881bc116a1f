import { setImmediate as nextTurn } from 'node:timers/promises';
import { type FixtureFiles, fixtureFileSource, refuseFile } from '@datatest/core/formats';
import { duckdbReason } from '@datatest/core/sql';
import { fillNewTable, type Relation, type Scratch } from '@datatest/core/table';
import { UsageError } from '@datatest/system';

/**
 * Creates or replaces the table `quotedName`, with the fixture's nullability and metadata. The connection must be
 * outside a transaction: DuckDB starts on a large file while we still check it, and that attempt may fail.
 */
export async function loadFixtureTable(scratch: Scratch, fixture: FixtureFiles, quotedName: string): Promise<void> {
  const fill = async (rows: Relation): Promise<void> =>
    fillNewTable(scratch, quotedName, rows, await rows.declaredSchema?.());
  let early: { sql: string; filled: Promise<boolean> } | undefined;
  const startEarly = (guess: Relation): Promise<void> => {
    early ??= {
      sql: guess.sql,
      filled: fill(guess).then(
        () => true,
        () => false,
      ),
    };
    return nextTurn();
  };
  try {
    const relation = await fixtureFileSource(fixture).open(scratch, startEarly);
    if (!(await early?.filled) || early?.sql !== relation.sql) await fill(relation);
  } catch (error) {
    if (early) await early.filled.then(() => scratch.connection.run(`DROP TABLE IF EXISTS ${quotedName}`));
    if (error instanceof UsageError) throw error;
    refuseFile(fixture.path, `cannot be loaded: ${duckdbReason(error)}`);
  }
}
