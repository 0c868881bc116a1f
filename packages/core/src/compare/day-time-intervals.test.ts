import { resolveSchema, type TableSource } from '@datatest/core/table';
import { describe, expect, test } from 'vitest';
import { compareTables } from './compare-tables.ts';
import { settingsOf } from './settings.ts';
import { comparing, type Given, PATHS, sourceOf } from './testing/comparing.ts';

const db = comparing();
const SPAN = 'interval day to second';
const DAY_AND_SIX = `INTERVAL '1 day 6 hours'`;
const field = (name: string, type: unknown) => ({ name, type, nullable: true, metadata: {} });
const array = (elementType: unknown) => ({ type: 'array', elementType, containsNull: true });
const map = { type: 'map', keyType: SPAN, valueType: SPAN, valueContainsNull: true };
const struct = { type: 'struct', fields: [field('span', SPAN), field('calendar', 'interval')] };

// biome-ignore format: a table
const CASES: [name: string, type: unknown, value: string, other: Given, equal: boolean][] = [
  ['written hours', SPAN, DAY_AND_SIX, [{ v: '30 hours' }], true],
  ['other written hours', SPAN, DAY_AND_SIX, [{ v: '31 hours' }], false],
  ['a query of hours', SPAN, DAY_AND_SIX, 'SELECT INTERVAL 30 HOURS AS v', true],
  ['negative hours', SPAN, `-${DAY_AND_SIX}`, [{ v: '-1800 minutes' }], true],
  ["mixed signs, as Python's timedelta prints", SPAN, '-INTERVAL 1 HOUR', [{ v: '-1 day, 23:00:00' }], true],
  ['a month, which is no number of days', SPAN, 'INTERVAL 30 DAYS', [{ v: '1 month' }], false],
  ['a value that is no interval', SPAN, 'NULL::INTERVAL', [{ v: 'soon' }], false],
  ['hours in a list', array(SPAN), `[${DAY_AND_SIX}, NULL]`, [{ v: ['30 hours', null] }], true],
  ['hours in a map', map, `MAP {${DAY_AND_SIX}: INTERVAL 1 DAY}`, [{ v: new Map([['PT30H', 'PT24H']]) }], true],
  ['hours in a struct', struct, '{span: INTERVAL 1 DAY, calendar: INTERVAL 1 DAY}', [{ v: { span: '24 hours', calendar: '1 day' } }], true],
  ['a calendar interval beside it', struct, '{span: INTERVAL 1 DAY, calendar: INTERVAL 1 DAY}', [{ v: { span: '1 day', calendar: '24 hours' } }], false],
];

describe.each(Object.entries(PATHS))('a day-time interval, on tables that are %s', (_, limits) => {
  test.each(CASES)('against %s', (_, type, value, other, equal) =>
    db.inScratch(async (scratch) => {
      const schema = await resolveSchema(scratch, { type: 'struct', fields: [field('v', type)] } as never);
      const relation = { sql: `SELECT ${value} AS v`, declaredSchema: async () => schema };
      const [typed, given]: [TableSource, TableSource] = [
        { label: 'typed', open: async () => relation },
        sourceOf(other),
      ];
      for (const sources of [
        { actual: typed, expected: given },
        { actual: given, expected: typed },
      ]) {
        const { diff } = await compareTables(scratch, sources, settingsOf({}, {}, limits));
        expect(diff === undefined).toBe(equal);
      }
    }),
  );
});
