// What a Parquet file's schema shows that DuckDB cannot hold, or would change.

import { LIMITS } from '@datatest/core/schema';
import { shown } from '@datatest/system';
import { refuseFile } from '../files.ts';
import type { ParquetElement, StoredField, StoredType } from './stored-type.ts';

/** Before DuckDB reads the file, as it recurses into the schema. */
export function checkElements(path: string, elements: readonly ParquetElement[]): void {
  const wide = elements.find(({ annotation }) => Number(/precision=(\d+)/.exec(annotation.join())?.[1]) > 38);
  if (wide) refuseFile(path, `has the decimal "${wide.name}" of more than 38 digits, which DuckDB would round.`);
  /** The groups around an element: how many children each still has, and how deep those are. */
  const open: { left: number; depth: number }[] = [];
  for (const { children, repetition } of elements) {
    while (open.at(-1)?.left === 0) open.pop();
    const parent = open.at(-1);
    if (parent) parent.left--;
    if (!children) continue;
    // A list or a map is two groups, of which the inner one is repeated.
    const depth = parent ? parent.depth + (repetition === 'REPEATED' ? 0 : 1) : 0;
    if (depth > LIMITS.depth || open.length > 2 * LIMITS.depth) {
      refuseFile(path, `has a column that is nested more than ${LIMITS.depth} deep.`);
    }
    if (children > LIMITS.columns) refuseFile(path, `has more than ${LIMITS.columns} columns or fields.`);
    open.push({ left: children, depth });
  }
}

/** DuckDB's names ignore case, and are never empty. `parent` is the path of the struct that has these fields. */
export function checkNames(path: string, fields: readonly StoredField[], parent?: string): void {
  const [what, where] = parent === undefined ? ['column', ''] : ['field', ` in ${JSON.stringify(parent)}`];
  const seen = new Map<string, string>();
  for (const { name, type } of fields) {
    if (name === '') refuseFile(path, `has a ${what} without a name${where}.`);
    const twin = seen.get(name.toLowerCase());
    if (twin !== undefined) {
      const other = twin === name ? '' : ` and ${JSON.stringify(name)}, and names ignore case`;
      refuseFile(path, `has two ${what}s${where} named ${JSON.stringify(twin)}${other}. Rename one.`);
    }
    seen.set(name.toLowerCase(), name);
    for (const inner of structsIn(type)) checkNames(path, inner, parent === undefined ? name : `${parent}.${name}`);
  }
}

function structsIn(type: StoredType): StoredField[][] {
  if (type.shape === 'list') return structsIn(type.element);
  if (type.shape === 'map') return [...structsIn(type.key), ...structsIn(type.value)];
  return type.shape === 'struct' ? [type.fields] : [];
}

/** DuckDB has no zoned type that is finer than microseconds, and no way to tell whether it cut anything off. */
export function nanosecondsWarning(
  path: string,
  elements: readonly ParquetElement[],
  notes: ReadonlyMap<string, string>,
): string[] {
  // INT96 can hold nanoseconds, but Spark has none to put there.
  const isSparks = [...notes.keys()].some((key) => key.startsWith('org.apache.spark.'));
  const fine = elements.filter(
    ({ physical, annotation }) =>
      (physical === 'INT96' && !isSparks) || /TimestampType\(isAdjustedToUTC=1.*NanoSeconds/.test(annotation.join()),
  );
  if (fine.length === 0) return [];
  const names = fine.map(({ name }) => JSON.stringify(name)).join(', ');
  return [
    `${shown(path)}: the zoned timestamps of ${names} are in nanoseconds, and are read to the microsecond. ` +
      'Set "truncateNanoseconds" to true to say so.',
  ];
}
