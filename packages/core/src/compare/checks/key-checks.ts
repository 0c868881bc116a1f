import type { Field, Schema } from '@datatest/core/schema';
import { COUNT, fn } from '@datatest/core/sql';
import type { TableSource } from '@datatest/core/table';
import { counted, listed, Misuse } from '@datatest/system';
import { type Both, both, type SideName } from '../both.ts';
import type { ComparedColumn } from '../compared-columns.ts';
import { rowEquivalence } from '../equality/equal.ts';
import { EXACT } from '../equality/rule.ts';
import { type ColumnNames, namesOf, type ReferenceOptions } from '../options.ts';
import { isRedacted } from '../settings.ts';
import { numbered, SqlContext } from '../sql/context.ts';
import { withRowKeys } from '../sql/in-batches.ts';
import type { Verdict } from '../verdict.ts';
import {
  type CheckedTable,
  columnNames,
  numberedRows,
  openCheckedTable,
  placesOf,
  type RowCheck,
  runRowCheck,
  valuesForMessage,
} from './checked-table.ts';

/** NULL is a value like any other here, so two rows whose key is NULL repeat it. */
export async function checkUnique(subject: CheckedTable, given: ColumnNames): Promise<Verdict> {
  const columns = placesOf(subject, given, 'toBeUniqueOn');
  const { names, keysOf } = await keyQueries(
    both(() => subject),
    both(() => columns),
  );
  const keys = await keysOf('actual');
  const repeated = `SELECT ${names}, ${COUNT} AS copies, ${fn('min', 'place')} AS first FROM ${keys} GROUP BY ALL HAVING copies > 1`;
  const places = `SELECT place, copies, first FROM ${keys} one JOIN (${repeated}) other ON ${sameKey(names)}`;
  const key = listed(namesOf(given));
  return runRowCheck(subject, {
    query: `FROM ${numberedRows(subject)} JOIN (${places}) USING (place) ORDER BY first ASC, place ASC`,
    test: { kind: 'repeated', columns },
    columns,
    failing: `sharing their ${key} with another`,
    passing: `unique on ${key}`,
    async explain(offenders) {
      if (subject.remote) return {};
      const commonest = `FROM ${offenders} WHERE place = first ORDER BY copies DESC, first ASC LIMIT 3`;
      const counts = await subject.scratch.connection.runAndReadAll(`SELECT copies ${commonest}`);
      const values = await valuesForMessage(subject, columns, commonest);
      return { notes: values.map((value, at) => `${value} is in ${counted(Number(counts.value(0, at)), 'row')}`) };
    },
  });
}

/** As in SQL, a key with a NULL in any part points to nothing, and passes. */
export async function checkReferences(
  child: CheckedTable,
  parentSource: TableSource,
  on: ReferenceOptions['on'] | undefined,
): Promise<Verdict> {
  const pairs =
    typeof on === 'string' || Array.isArray(on)
      ? namesOf(on).map((name) => [name, name] as const)
      : Object.entries(on ?? {});
  if (pairs.length === 0)
    throw new Misuse(`toReference needs the columns that point to the parent, such as { on: { customer_id: 'id' } }.`);
  const [own, theirs] = [pairs.map(([name]) => name), pairs.map(([, name]) => name)];
  const ownPlaces = placesOf(child, own, 'toReference: on');
  const keyTypes = theirs.map((name, at) => ({
    name,
    type: (child.side.schema[ownPlaces[at] as number] as Field).type,
  }));
  const parent = await openCheckedTable(child.scratch, readAs(parentSource, keyTypes), child.settings);
  const columns = { actual: ownPlaces, expected: placesOf(parent, theirs, 'toReference: on, in the parent') };
  if (
    child.side.source.identity !== undefined &&
    child.side.source.identity === parent.side.source.identity &&
    String(own) === String(theirs)
  ) {
    throw new Misuse(
      'toReference: both tables are the same live query and so are the columns, so it could never fail.',
    );
  }
  const { names, keysOf } = await keyQueries({ actual: child, expected: parent }, columns);
  const orphans = `SELECT place FROM ${await keysOf('actual')} one ANTI JOIN ${await keysOf('expected')} other ON ${sameKey(names)}`;
  const isWhole = columns.actual.map((at) => `c${at} IS NOT NULL`).join(' AND ');
  // A key that is secret in the parent is as secret in the child.
  const secrets = pairs.flatMap(([name, other]) => (isRedacted(child.settings, other) ? [name.toLowerCase()] : []));
  const settings = { ...child.settings, redact: new Set([...child.settings.redact, ...secrets]) };
  const check: RowCheck = {
    query: `FROM ${numberedRows(child)} SEMI JOIN (${orphans}) USING (place) WHERE ${isWhole} ORDER BY place ASC`,
    test: parent.remote ? { kind: 'orphan', columns, parent: parent.remote } : 'toReference',
    columns: columns.actual,
    failing: `whose ${listed(own)} is not in the parent's ${listed(theirs)}`,
    passing: `with their ${listed(own)} in the parent, or NULL`,
  };
  return runRowCheck({ ...child, settings }, check, [...columnNames(child), ...columnNames(parent)]);
}

/** A source that states no types is read as those of `target`. What does not fit is NULL, which no key points to. */
function readAs(source: TableSource, target: Schema): TableSource {
  return { ...source, open: async (scratch) => (await source.openAs?.(scratch, target)) ?? source.open(scratch) };
}

function sameKey(names: string[]): string {
  return names.map((name) => `one.${name} IS NOT DISTINCT FROM other.${name}`).join(' AND ');
}

/** For each side, a query of each row's `place` and of columns that are the same exactly for equal keys. */
async function keyQueries(
  subjects: Both<CheckedTable>,
  places: Both<number[]>,
): Promise<{ names: string[]; keysOf(side: SideName): Promise<string> }> {
  const columns = places.actual.map((_, at): ComparedColumn => {
    const index = both((side) => places[side][at] as number);
    const type = both((side) => (subjects[side].side.schema[index[side]] as Field).type);
    return { name: `key ${at}`, type, index, rule: EXACT, redacted: false };
  });
  const { scratch, settings } = subjects.actual;
  const rules = columns.map(() => EXACT);
  const ctx = await SqlContext.open({
    scratch,
    settings,
    sides: both((side) => subjects[side].side),
    columns,
    rules,
    key: [],
    contain: false,
  });
  if (ctx.exactColumns.length < columns.length) {
    const { exactKey } = rowEquivalence(rules);
    return { names: ['row_key'], keysOf: (side) => withRowKeys(ctx, side, ctx.tables[side], exactKey) };
  }
  return {
    names: ctx.all.map((at) => `k${at}`),
    keysOf: async (side) => ctx.withCanonical(side, { from: numbered(ctx.tables[side]) }),
  };
}
