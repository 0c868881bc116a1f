import { cellForMessage, cellOf, type Datum, REDACTED, type Row } from '@datatest/core/table';
import { counted, listed } from '@datatest/system';
import type { SideName } from '../../both.ts';
import type { Cause } from '../../diff-data.ts';
import type { Findings } from '../../findings.ts';
import type { OptionStyle } from '../option-hints.ts';
import type { NamedColumn } from './evidence.ts';

export function wholeTableCauses({ onlyOrder, copies, totals }: Findings, style: OptionStyle): Cause[] {
  if (totals.actual === 0 && totals.expected > 0) {
    const message =
      'the actual table is empty. Look for a step that did not run, or a filter or a join that drops every row.';
    return [{ kind: 'empty-table', message }];
  }
  if (onlyOrder) {
    const remedy =
      style === 'code' ? 'Add an ORDER BY, or leave out checkRowOrder' : 'Leave out --check-row-order to allow that';
    return [{ kind: 'row-order', message: `only the order of the rows differs. ${remedy}.` }];
  }
  if (copies === undefined) return [];
  const times = copies === 2 ? 'twice' : `${copies} times`;
  const message = `every row is duplicated: it is there ${times}. Look for a load that ran again, or a join that fans out.`;
  return [{ kind: 'duplicated-rows', message }];
}

export function repeatedKey(columns: readonly NamedColumn[], { repeatedKeys, key }: Findings): Cause[] {
  if (repeatedKeys.length === 0) return [];
  const keyColumns = key.map((at) => columns[at] as NamedColumn);
  const examples = repeatedKeys.slice(0, 3).map(({ values, count }) => {
    const parts = keyColumns.map(
      ({ name, redacted }, at) => `${name} = ${cellForMessage(redacted ? REDACTED : cellOf(values[at] as Datum))}`,
    );
    return `${parts.join(', ')} is in ${count.actual} actual and ${counted(count.expected, 'expected row')}`;
  });
  const message = `a repeated key: ${examples.join('; ')}${repeatedKeys.length > 3 ? '; and more' : ''}.`;
  return [{ kind: 'repeated-key', message, columns: keyColumns.map(({ name }) => name) }];
}

/** The rows that only one table has are those with a NULL in some column. `headOf` gives a table's first rows. */
export function nullRows(
  columns: readonly NamedColumn[],
  { unpaired, unpairedSample }: Findings,
  headOf: (side: SideName) => Row[],
): Cause[] {
  if (unpaired.actual > 0 === unpaired.expected > 0) return [];
  const isLost = unpaired.expected > 0;
  const [rows, others] = isLost
    ? [unpairedSample.expected, headOf('actual')]
    : [unpairedSample.actual, headOf('expected')];
  const tellsThemApart = (at: number): boolean =>
    rows.every((row) => row.values[at] === null) && others.every((row) => row.values[at] !== null);
  const names = columns.filter(({ redacted }, at) => !redacted && tellsThemApart(at)).map(({ name }) => name);
  if (names.length === 0 || rows.length === 0 || others.length === 0) return [];
  const advice = isLost ? 'an inner join, or a filter that drops NULLs' : 'an outer join, or a filter that is lacking';
  const message = `every ${isLost ? 'missing' : 'unexpected'} row has NULL in ${listed(names)}. Look for ${advice}.`;
  return [{ kind: 'null-rows', message, columns: names }];
}
