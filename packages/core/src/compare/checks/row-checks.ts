import { inspect } from 'node:util';
import { COUNT, fn, op } from '@datatest/core/sql';
import { counted, listed, Misuse, withCommas } from '@datatest/system';
import { type ColumnNames, namesOf } from '../options.ts';
import { checkColumnNames } from '../settings.ts';
import type { Verdict } from '../verdict.ts';
import {
  type CheckedTable,
  checkDiff,
  columnNames,
  numberedRows,
  placesOf,
  runRowCheck,
  valuesForMessage,
} from './checked-table.ts';

export function checkRowCount(subject: CheckedTable, expected: number): Verdict {
  if (!Number.isSafeInteger(expected) || expected < 0) {
    throw new Misuse(`toHaveRowCount takes a whole number, 0 or more, not ${inspect(expected)}.`);
  }
  checkColumnNames(subject.settings, columnNames(subject));
  const { count } = subject;
  if (count === expected) return { pass: true, found: `The table has ${counted(count, 'row')}.` };
  const matched = Math.min(count, expected);
  const diff = checkDiff(
    subject,
    `Expected ${counted(expected, 'row')}, but the table has ${withCommas(count)}`,
    0,
    [],
  );
  const rows = {
    actual: count,
    expected,
    matched,
    changed: 0,
    missing: expected - matched,
    unexpected: count - matched,
  };
  return { pass: false, diff: { ...diff, rows } };
}

export async function checkEmpty(subject: CheckedTable): Promise<Verdict> {
  if (subject.count === 0) return checkRowCount(subject, 0);
  const verdict = await runRowCheck(subject, {
    query: `FROM (${subject.side.relation.sql})`,
    test: { kind: 'any' },
    columns: [],
    failing: '',
    passing: '',
  });
  const summary = `Expected no rows, but the table has ${withCommas(subject.count)}`;
  return verdict.pass ? verdict : { pass: false, diff: { ...verdict.diff, summary } };
}

export function checkNoNulls(subject: CheckedTable, given: ColumnNames = columnNames(subject)): Promise<Verdict> {
  const columns = placesOf(subject, given, 'toHaveNoNulls');
  const names = namesOf(given);
  return runRowCheck(subject, {
    query: `FROM (${subject.side.relation.sql}) WHERE ${columns.map((at) => `#${at + 1} IS NULL`).join(' OR ')}`,
    test: { kind: 'null', columns },
    columns,
    failing: `with a NULL in ${listed(names).replace(/ and (?!.* and )/, ' or ')}`,
    passing: `without a NULL in ${listed(names)}`,
    async explain(offenders) {
      if (columns.length === 1 || subject.remote) return {};
      const counts = await subject.scratch.connection.runAndReadAll(
        `SELECT ${columns.map((at) => op('-', COUNT, fn('count', `#${at + 1}`)))} FROM ${offenders}`,
      );
      const nulls = names
        .map((name, at) => ({ name, count: Number(counts.value(at, 0)) }))
        .filter(({ count }) => count > 0);
      return { notes: nulls.slice(0, 10).map(({ name, count }) => `${name} is NULL in ${counted(count, 'row')}`) };
    },
  });
}

const DIRECTION = /^(.+?)(?:\s+(asc|desc))?(?:\s+nulls\s+(first|last))?$/is;

/** Each of `given` is a column's name, which `DESC` and `NULLS FIRST` may follow. */
export function checkSorted(subject: CheckedTable, given: ColumnNames, descending = false): Promise<Verdict> {
  const written = Array.isArray(given) ? given : [given];
  const terms = written.map((term) => {
    const isName = typeof term !== 'string' || columnNames(subject).includes(term);
    const [, name = term, direction, nulls] = (!isName && DIRECTION.exec(term)) || [];
    return { name, isDown: direction ? /desc/i.test(direction) : descending, nullsFirst: /first/i.test(nulls ?? '') };
  });
  const columns = placesOf(
    subject,
    terms.map(({ name }) => name),
    'toBeSortedBy',
  );
  const cases = terms.map(({ isDown, nullsFirst }, term) => {
    const [now, before] = [`c${columns[term]}`, `before${term}`];
    const nullFirst = `${nullsFirst ? now : before} IS NULL`;
    return `WHEN ${now} IS DISTINCT FROM ${before} THEN coalesce(${now} ${isDown ? '>' : '<'} ${before}, ${nullFirst})`;
  });
  const befores = columns.map((at, term) => `lag(c${at}) OVER (ORDER BY place ASC) AS before${term}`);
  const order = terms
    .map(({ name, isDown, nullsFirst }) => `${name}${isDown ? ' DESC' : ''}${nullsFirst ? ' NULLS FIRST' : ''}`)
    .join(', ');
  return runRowCheck(subject, {
    query: `FROM (SELECT *, ${befores} FROM ${numberedRows(subject)}) WHERE place > 0 AND CASE ${cases.join(' ')} END ORDER BY place ASC`,
    test: 'toBeSortedBy',
    positional: true,
    columns,
    failing: `out of order by ${order}`,
    passing: `in order by ${order}`,
    explain: async (offenders) => ({ notes: [await firstDescent(subject, offenders, columns)] }),
  });
}

async function firstDescent(subject: CheckedTable, offenders: string, columns: number[]): Promise<string> {
  const place = Number(
    (await subject.scratch.connection.runAndReadAll(`SELECT ${fn('min', 'place')} FROM ${offenders}`)).value(0, 0),
  );
  const [before, now] = await valuesForMessage(
    subject,
    columns,
    `FROM ${numberedRows(subject)} WHERE place IN (${place - 1}, ${place}) ORDER BY place ASC`,
  );
  return `Row ${withCommas(place + 1)} (${now}) belongs before row ${withCommas(place)} (${before}).`;
}
