// Compares two tables: reads each once (open-sides.ts), compares the schemas, and matches the rows in memory, in SQL
// (sql/) or on a cluster (remote.ts). All three fill in `Findings`, from which report/ builds the diff, and all three
// run the cases of testing/conformance.ts.
import { leafKinds, type Schema } from '@datatest/core/schema';
import { headOf, type Row, type Scratch, type TableSource } from '@datatest/core/table';
import { type Both, both } from './both.ts';
import { schemasToCompare } from './compared-columns.ts';
import { type Comparison, comparisonOf, headRows, matchRows } from './comparison.ts';
import type { SchemaNode } from './diff-data.ts';
import { rowEquivalence } from './equality/equal.ts';
import type { Findings } from './findings.ts';
import { openSides } from './open-sides.ts';
import { type RemoteTable, remoteOf, UnsupportedOnCluster } from './remote.ts';
import { diffSchemas } from './schema-diff.ts';
import type { Settings } from './settings.ts';
import type { Side } from './side.ts';
import { equalCounts, type Outcome } from './verdict.ts';

/** Compares two tables. With `contain`, the actual one may have further rows. `read` is it, if it has been read. */
export async function compareTables(
  scratch: Scratch,
  sources: Both<TableSource>,
  settings: Settings,
  contain = false,
  read?: Side,
): Promise<Outcome> {
  const { actual, expected } = both((side) => remoteOf(sources[side]));
  const opened = actual && expected ? both((side) => headOf(sources[side], settings.limits.smallRows)) : sources;
  let sides = await openSides(scratch, opened, settings, read);
  if (sides.actual.schema.some(({ type }) => leafKinds(type).includes('INTERVAL'))) {
    sides = await (await import('./day-time-intervals.ts')).withWholeDays(scratch, sides, settings.limits.smallRows);
  }
  const compared = schemasToCompare(
    both((side) => sides[side].schema),
    settings,
  );
  const schema = await schemaDifferences(sides, compared, settings);
  const comparison = comparisonOf(scratch, sides, compared, settings, contain);
  if (actual && expected) return compareRemote(comparison, { actual, expected }, schema);
  const isLarge = sides.actual.sql !== undefined || sides.expected.sql !== undefined;
  const findings = isLarge
    ? await (await import('./sql/compare-in-sql.ts')).compareInSql(comparison)
    : await compareInMemory(comparison, schema !== undefined);
  if (!findings) return { rows: equalCounts(both((side) => sides[side].head.rowCount)) };
  return outcomeOf(comparison, findings, schema);
}

async function compareRemote(
  comparison: Comparison,
  tables: Both<RemoteTable>,
  schema?: SchemaNode[],
): Promise<Outcome> {
  try {
    return await outcomeOf(comparison, await tables.actual.compare(comparison, tables.expected), schema);
  } catch (error) {
    // Schemas that differ decide the verdict without the rows.
    if (!schema || !(error instanceof UnsupportedOnCluster)) throw error;
    const diff = (await import('./checks/schema-check.ts')).schemaDiff(schema);
    return { rows: diff.rows, diff: { ...diff, notes: [`The rows were not compared. ${error.message}`] } };
  }
}

async function outcomeOf(comparison: Comparison, findings: Findings, schema?: SchemaNode[]): Promise<Outcome> {
  if (!schema && findings.differing === 0) return { rows: findings.counts };
  const { describeTables } = await import('./report/describe-tables.ts');
  return { rows: findings.counts, diff: await describeTables(comparison, findings, schema), comparison };
}

/** Gives nothing if the rows agree, unless `always`. */
async function compareInMemory(comparison: Comparison, always: boolean): Promise<Findings | undefined> {
  const { rules, contain, settings } = comparison;
  const rows = both((side) => headRows(comparison, side));
  const left = settings.options.checkRowOrder
    ? matchInOrder(rows, rowEquivalence(rules).equal)
    : matchRows(comparison, rows);
  if (!always && left.expected.length === 0 && (contain || left.actual.length === 0)) return undefined;
  return (await import('./matching/explain-rows.ts')).explainTables(comparison, rows, left);
}

/** Finds each expected row after the one before it. Nothing is left of either side only if they agree row by row. */
function matchInOrder({ actual, expected }: Both<Row[]>, equal: (a: Row, e: Row) => boolean): Both<Row[]> {
  let found = 0;
  const passedOver = actual.filter((row) => {
    const isNext = found < expected.length && equal(row, expected[found] as Row);
    if (isNext) found++;
    return !isNext;
  });
  return { actual: passedOver, expected: expected.slice(found) };
}

async function schemaDifferences(
  sides: Both<Side>,
  compared: Both<Schema>,
  { options }: Settings,
): Promise<SchemaNode[] | undefined> {
  const { dialect } = sides.actual.source;
  if (!sides.actual.statesTypes || !sides.expected.statesTypes) {
    return diffSchemas(compared, { checkTypes: false, checkColumnOrder: options.checkColumnOrder }, dialect);
  }
  if (!options.checkNullability && !options.checkMetadata && dialect !== 'spark')
    return diffSchemas(compared, options, dialect);
  const declared = async (side: keyof Both<Side>): Promise<Schema> => {
    const fields = (await sides[side].relation.declaredSchema?.()) ?? [];
    return compared[side].map((field) => fields.find(({ name }) => name === field.name) ?? field);
  };
  return diffSchemas({ actual: await declared('actual'), expected: await declared('expected') }, options, dialect);
}
