import {
  type DataType,
  type Field,
  type Schema,
  type StructOrUnionType,
  typeName,
  typeSql,
} from '@datatest/core/schema';
import { quoteText } from '@datatest/core/sql';
import type { Session } from '@datatest/core/table';
import { changeElements, changeEntries, fieldAt, structUnlessNull, unless } from '@datatest/core/values';
import { unknownName } from '@datatest/system';
import { DeltaError, showsValuesOf } from '../delta-error.ts';
import type { MappingMode } from '../features.ts';
import { findField, isVoid, physicalName } from '../table-schema.ts';
import { DECLARED_TEXT_TYPE } from './definition.ts';
import { type Fail, fitted, stored } from './scalar.ts';

/** Starts the message of each error that our SQL raises, to tell it from one in the user's query. */
export const FAILURE_MARK = 'datatest refuses: ';
const NEW_SCHEMA = "Only mode: 'overwrite' changes a table's schema.";

/** Writes the SQL that turns rows into what a table's data files hold. It fails on a value that would change. */
export class ColumnWriter {
  constructor(
    private readonly session: Session,
    private readonly mapping: MappingMode,
  ) {}

  /** The SQL for each of the `wanted` fields, from the `given` one of the same name. `at` reads a given one. */
  fields(given: Schema, wanted: Schema, at: (index: number) => string, parents: string[] = []): string[] {
    const names = wanted.map(({ name }) => [...parents, name].join('.'));
    const unused = new Set(wanted.map(({ name }) => name.toLowerCase()));
    for (const field of given) {
      if (unused.delete(field.name.toLowerCase())) continue;
      const name = [...parents, field.name].join('.');
      if (findField(wanted, field.name)) throw new DeltaError(`column "${name}" is there twice (names ignore case).`);
      throw new DeltaError(`${unknownName('column', name, names)} ${NEW_SCHEMA}`);
    }
    return wanted.map((field, index) => {
      const source = findField(given, field.name);
      if (source) return this.field(at(given.indexOf(source)), source.type, field, [...parents, field.name]);
      if (field.nullable === false) throw new DeltaError(`the rows lack column "${names[index]}", which is NOT NULL.`);
      if (field.metadata?.CURRENT_DEFAULT === undefined) return this.nullOf(field.type, [...parents, field.name]);
      const feature = 'the writer feature "allowColumnDefaults"';
      throw new DeltaError(
        `the rows lack column "${names[index]}", and datatest cannot work out its default (${feature}).`,
      );
    });
  }

  /** Raises an error about the column at `path`, with the value unless that is redacted. */
  failAt(path: readonly string[]): Fail {
    return (reason, value) => {
      const start = `${FAILURE_MARK}column "${path.join('.')}" `;
      if (value === undefined) return `error(${quoteText(start + reason)})`;
      const shown = showsValuesOf(this.session, path[0] ?? '') ? `left(CAST(${value} AS VARCHAR), 80)` : `'a value'`;
      return `error(${quoteText(`${start}holds `)} || ${shown} || ${quoteText(`, ${reason}`)})`;
    };
  }

  private field(sql: string, from: DataType, field: Field, path: string[]): string {
    const value = this.value(sql, from, field.type, field.nullable, path);
    const declared = field.metadata?.[DECLARED_TEXT_TYPE];
    const length = /^(?:var)?char\(\s*(\d+)\s*\)$/i.exec(String(declared))?.[1];
    if (length === undefined || field.type.kind !== 'VARCHAR') return value;
    return unless(`length(${value}) > ${length}`, this.failAt(path)(`which is too long for ${declared}.`, sql), value);
  }

  private value(sql: string, from: DataType, to: DataType, nullable: boolean | undefined, path: string[]): string {
    const fail = this.failAt(path);
    const value =
      this.converted(sql, from, to, path) ??
      // A column of nothing but NULLs has whatever type was guessed for it.
      unless(
        `${sql} IS NOT NULL`,
        fail(`is ${isVoid(to) ? 'void' : typeName(to)} in the table, but ${typeName(from)} in the rows. ${NEW_SCHEMA}`),
        this.nullOf(to, path),
      );
    return nullable === false ? unless(`${sql} IS NULL`, fail('is NOT NULL, but holds a NULL.'), value) : value;
  }

  private nullOf(type: DataType, path: string[]): string {
    return this.converted(`CAST(NULL AS ${typeSql(type)})`, type, type, path) ?? 'CAST(NULL AS INTEGER)';
  }

  private converted(sql: string, from: DataType, to: DataType, path: string[]): string | undefined {
    const inner =
      (part: DataType, partTo: DataType, nullable: boolean | undefined, name: string) => (value: string) => {
        if (isVoid(partTo))
          throw new DeltaError(`column "${path.join('.')}" has void in an array or map, which Delta forbids.`);
        return this.value(value, part, partTo, nullable, [...path, name]);
      };
    if (from.kind === 'LIST' && to.kind === 'LIST') {
      const list = from.size === undefined ? sql : `list_transform(${sql}, lambda datatest_item: datatest_item)`;
      const value = changeElements(list, path.length, inner(from.element, to.element, to.containsNull, 'element'));
      if (to.size === undefined || to.size === from.size) return value;
      return unless(`len(${sql}) <> ${to.size}`, this.failAt(path)(`which is not ${to.size} long.`, sql), value);
    }
    if (from.kind === 'MAP' && to.kind === 'MAP') {
      const changeValue = inner(from.value, to.value, to.valueContainsNull, 'value');
      return changeEntries(sql, path.length, inner(from.key, to.key, true, 'key'), changeValue);
    }
    if ('fields' in from && 'fields' in to && from.kind === to.kind) return this.struct(sql, from, to, path);
    const fail = this.failAt(path);
    const value = isVoid(to) ? undefined : fitted(sql, from, to, fail);
    return value && stored(value, to, fail);
  }

  private struct(sql: string, from: StructOrUnionType, to: StructOrUnionType, path: string[]): string {
    const at = (index: number): string =>
      from.kind === 'UNION'
        ? `union_extract(${sql}, ${quoteText(from.fields[index]?.name ?? '')})`
        : fieldAt(sql, index);
    const values = this.fields(from.fields, to.fields, at, path);
    const members = this.members(to.fields, values, `column "${path.join('.')}"`);
    if (from.kind === 'UNION') {
      const isEmpty = [`${sql} IS NOT NULL`, ...from.fields.map((_, index) => `${at(index)} IS NULL`)].join(' AND ');
      return unless(isEmpty, this.failAt(path)('holds a union whose member is NULL.'), structUnlessNull(sql, members));
    }
    const isSame = members.every(([name, value], index) => name === from.fields[index]?.name && value === at(index));
    if (isSame && members.length === from.fields.length) return sql;
    return structUnlessNull(sql, members);
  }

  /** Names and values as a file holds them. It has no void columns, so another value carries their checks. */
  members(fields: Schema, values: readonly string[], owner: string): [name: string, value: string][] {
    const all = fields.map((field, index) => ({ field, value: values[index] as string }));
    const checks = all.filter(({ field }) => isVoid(field.type)).map(({ value }) => `${value} IS NULL`);
    if (checks.length === all.length)
      throw new DeltaError(`${owner} has nothing but void to store, which Delta forbids.`);
    return all
      .filter(({ field }) => !isVoid(field.type))
      .map(({ field, value }, index) => [
        physicalName(field, this.mapping),
        index === 0 && checks.length > 0 ? `CASE WHEN ${checks.join(' AND ')} THEN ${value} END` : value,
      ]);
  }
}
