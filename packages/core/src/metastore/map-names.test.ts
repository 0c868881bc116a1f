import { expect, test } from 'vitest';
import { mapNames } from './map-names.ts';
import { splitName } from './names.ts';

test.each([
  ['FROM main.raw.t', 'FROM main_catalog.raw.t'],
  ['from "MAIN" /* c */ . "default" . t', 'from main_catalog /* c */ . main . t'],
  [
    'SELECT * FROM a, main.s.t JOIN main.s.u ON true',
    'SELECT * FROM a, main_catalog.s.t JOIN main_catalog.s.u ON true',
  ],
  [
    'SELECT main.s.t.c, main.s.t.* FROM main.s.t',
    'SELECT main_catalog.s.t.c, main_catalog.s.t.* FROM main_catalog.s.t',
  ],
  ['SELECT main.s.f(1)', 'SELECT main_catalog.s.f(1)'],
  ['FROM (main.s.t JOIN u USING (id))', 'FROM (main_catalog.s.t JOIN u USING (id))'],
  ['SELECT DISTINCT * FROM main.s.t AS main', 'SELECT DISTINCT * FROM main_catalog.s.t AS main'],
  ['MERGE INTO main.s.t USING main.s.u ON true', 'MERGE INTO main_catalog.s.t USING main_catalog.s.u ON true'],
  [
    'CREATE TABLE IF NOT EXISTS shop.default.t (a INT DEFAULT 1)',
    'CREATE TABLE IF NOT EXISTS shop.main.t (a INT DEFAULT 1)',
  ],
  [
    'CREATE SCHEMA IF NOT EXISTS main.s; DROP SCHEMA main.s',
    'CREATE SCHEMA IF NOT EXISTS main_catalog.s; DROP SCHEMA main_catalog.s',
  ],
  ['CREATE UNIQUE INDEX i ON main.s.t (a)', 'CREATE UNIQUE INDEX i ON main_catalog.s.t (a)'],
  [`COMMENT ON COLUMN main.s.t.c IS 'x'`, `COMMENT ON COLUMN main_catalog.s.t.c IS 'x'`],
  ['SELECT default.t.c FROM default.t', 'SELECT main.t.c FROM main.t'],
  ['USE main; USE main.raw; USE shop.default', 'USE main_catalog; USE main_catalog.raw; USE shop.main'],
  ['USE CATALOG shop; USE SCHEMA default', 'USE  shop; USE  main'],
])('maps %s', (sql, mapped) => {
  expect(mapNames(sql)).toBe(mapped);
  expect(mapNames(mapped).replaceAll('main_catalog', 'main')).toBe(mapped.replaceAll('main_catalog', 'main'));
});

test.each([
  `SELECT 'FROM main.a.b', $x$ FROM main.a.b $x$, E'\\' FROM main.a.b' -- FROM main.a.b`,
  'SELECT 1 /* /* nested */ FROM main.a.b */',
  'SELECT "main.a.b" FROM "main.a.b"',
  'SELECT main.orders.id FROM main.orders',
  'SELECT main.address.city, main.a.b.c FROM people main',
  'SELECT a, main.t.c FROM t ORDER BY a DESC, main.t.c',
  'SELECT extract(year FROM main.t.day) FROM t WHERE a IS DISTINCT FROM main.t.c',
  'FROM t JOIN u ON main.t.id = u.id AND f(1, main.t.c)',
  'SELECT t.default.x FROM other.main.t',
  'INSERT INTO t VALUES (DEFAULT)',
])('leaves alone %s', (sql) => {
  expect(mapNames(sql)).toBe(sql);
});

test('splits a name at its dots, but not inside quotes', () => {
  expect(splitName('a."b.""c".`d e`')).toEqual(['a', 'b."c', 'd e']);
  for (const bad of ['', 'a.', '.a', 'a..b', 'a.b.c.d', 'a"b'])
    expect(() => splitName(bad)).toThrow("is not a table's name");
});
