import type { DataType, Field, Schema } from '@datatest/core/schema';
import { Misuse } from '@datatest/system';
import type { Both } from './both.ts';
import type { EqualityRule } from './equality/rule.ts';
import { namesOf } from './options.ts';
import { checkColumnNames, type Settings } from './settings.ts';

/** A column that both tables have. */
export interface ComparedColumn {
  name: string;
  type: Both<DataType>;
  /** Where each side's schema has it. */
  index: Both<number>;
  rule: EqualityRule;
  redacted: boolean;
}

/** The columns of each schema that the options leave in. It throws if the options do not suit the schemas. */
export function schemasToCompare(schemas: Both<Schema>, settings: Settings): Both<Schema> {
  checkColumnNames(
    settings,
    [...schemas.actual, ...schemas.expected].map((field) => field.name),
  );
  const ignored = namesOf(settings.options.ignoreColumns);
  const expected = schemas.expected.filter(({ name }) => !ignored.includes(name));
  const isCompared = ({ name }: Field): boolean =>
    settings.options.partial ? expected.some((field) => field.name === name) : !ignored.includes(name);
  const actual = schemas.actual.filter(isCompared);
  if (actual.length === 0 && expected.length === 0) {
    throw new Misuse('ignoreColumns leaves no column to compare, so the tables could never differ in a value.');
  }
  const lost = namesOf(settings.own.key).find((name) => ![...actual, ...expected].some((field) => field.name === name));
  if (lost !== undefined) {
    throw new Misuse(
      `key: the column ${JSON.stringify(lost)} is left out by ignoreColumns or partial, so it cannot pair rows.`,
    );
  }
  return { actual, expected };
}
