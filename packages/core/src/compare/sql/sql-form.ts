// The equality rule in SQL, as far as SQL can follow it. Rows that SQL cannot prove equal are left to `equal`.
import type { DataType, Field } from '@datatest/core/schema';
import { fn, quoteText } from '@datatest/core/sql';
import { type Both, both, type SideName } from '../both.ts';
import { type EqualityRule, EXACT } from '../equality/rule.ts';
import { exactForm, leafForm, type SqlForm, UNKNOWN } from './leaf-forms.ts';

type FormOf = (types: Both<DataType>) => SqlForm;

/** DuckDB's time to compare two structs doubles with each level. From here on, `equal` is the quicker. */
const DEEPEST_IN_SQL = 8;

export function sqlForm(types: Both<DataType>, rule: EqualityRule, timeZone: string): SqlForm {
  return rule.patterns || depthOf(types.actual) > DEEPEST_IN_SQL ? UNKNOWN : formAt(0, types, rule, timeZone);
}

/** SQL by which values of a type sort alike under any collation, at any depth. */
export function sortKey(value: string, type: DataType): string {
  return formAt(0, { actual: type, expected: type }, EXACT, 'UTC').canonical(value, 'actual');
}

/** A map counts twice, as it is a list of structs. */
function depthOf(type: DataType): number {
  if (type.kind === 'LIST') return 1 + depthOf(type.element);
  if (type.kind === 'MAP') return 2 + Math.max(depthOf(type.key), depthOf(type.value));
  return 'fields' in type ? 1 + Math.max(...type.fields.map((one) => depthOf(one.type))) : 0;
}

function formAt(depth: number, types: Both<DataType>, rule: EqualityRule, timeZone: string): SqlForm {
  const { actual, expected } = types;
  const part: FormOf = (parts) => formAt(depth + 1, parts, rule, timeZone);
  if (actual.kind === 'LIST' && expected.kind === 'LIST') {
    return listForm(part({ actual: actual.element, expected: expected.element }), rule.ordered, depth);
  }
  if (actual.kind === 'MAP' && expected.kind === 'MAP') {
    const parts = [
      part({ actual: actual.key, expected: expected.key }),
      part({ actual: actual.value, expected: expected.value }),
    ];
    const entries = listForm(
      recordForm(parts, (entry, at) => field(entry, at + 1)),
      false,
      depth,
    );
    return { ...entries, canonical: (value, side) => entries.canonical(fn('map_entries', value), side) };
  }
  if ('fields' in actual && 'fields' in expected) {
    return actual.kind === expected.kind
      ? fieldsForm(actual.kind, { actual: actual.fields, expected: expected.fields }, part)
      : UNKNOWN;
  }
  return leafForm(types, rule, timeZone);
}

/** A column in which one side has values that fit no type. `written` is SQL for those, and NULL elsewhere. */
export function withMisfits(form: SqlForm, written: (side: SideName, value: string) => string): SqlForm {
  const pair = recordForm([form, exactForm((text) => fn('encode', text))], (value) => value);
  return {
    ...pair,
    canonical: (value, side) =>
      fn('struct_pack', `f0 := ${form.canonical(value, side)}`, `f1 := ${fn('encode', written(side, value))}`),
  };
}

function field(struct: string, place: number): string {
  return fn('struct_extract_at', struct, String(place));
}

function fieldsForm(kind: 'STRUCT' | 'UNION', fields: Both<Field[]>, part: FormOf): SqlForm {
  const names = fields.actual.map(({ name }) => name);
  const places = both((side) => names.map((name) => fields[side].findIndex((one) => one.name === name)));
  if (fields.expected.length !== names.length || places.expected.includes(-1)) return UNKNOWN;
  const parts = names.map((_, at) => part(both((side) => (fields[side][places[side][at] as number] as Field).type)));
  if (kind === 'STRUCT') return recordForm(parts, (value, at, side) => field(value, (places[side][at] as number) + 1));
  const tag = exactForm((text) => fn('encode', `CAST(${text} AS VARCHAR)`));
  return recordForm([...parts, tag], (value, at) =>
    at === names.length ? fn('union_tag', value) : fn('union_extract', value, quoteText(names[at] as string)),
  );
}

function recordForm(parts: SqlForm[], partOf: (value: string, at: number, side: SideName) => string): SqlForm {
  const canonical: SqlForm['canonical'] = (value, side) => {
    const fields = parts.map((part, at) => `f${at} := ${part.canonical(partOf(value, at, side), side)}`);
    return `CASE WHEN ${value} IS NOT NULL THEN ${fn('struct_pack', ...fields)} END`;
  };
  if (parts.every((part) => part.exact)) return exactForm(canonical);
  return {
    canonical,
    exact: false,
    decisive: parts.every((part) => part.decisive),
    provesEqual: (a, e) =>
      `((${a} IS NULL) = (${e} IS NULL) AND ${parts.map((part, at) => part.provesEqual(field(a, at + 1), field(e, at + 1))).join(' AND ')})`,
  };
}

function listForm(element: SqlForm, ordered: boolean, depth: number): SqlForm {
  const item = `item${depth}`;
  const canonical: SqlForm['canonical'] = (value, side) => {
    const items = fn('list_transform', value, `lambda ${item}: ${element.canonical(item, side)}`);
    return ordered ? items : fn('list_sort', items, `'ASC'`, `'NULLS LAST'`);
  };
  if (element.exact) return exactForm(canonical);
  return {
    canonical,
    exact: false,
    // Sorted lists that agree place by place are equal, but equal ones need not agree so.
    decisive: ordered && element.decisive,
    provesEqual(a, e) {
      const apart = fn(
        'list_filter',
        fn('list_zip', a, e),
        `lambda ${item}: NOT ${element.provesEqual(field(item, 1), field(item, 2))}`,
      );
      return `(${fn('len', a)} IS NOT DISTINCT FROM ${fn('len', e)} AND coalesce(${fn('len', apart)}, 0) = 0)`;
    },
  };
}
