import { expect, test } from 'vitest';
import { writeTargets } from './write-targets.ts';

test.each([
  ['INSERT OR REPLACE INTO shop.gold."a b" (x) VALUES (1)', 'shop.gold.a b'],
  ['WITH changed AS (SELECT 1) UPDATE main.default.t SET x = 1', 'main_catalog.main.t'],
  ['DELETE FROM shop.t USING other.u', 'shop.t'],
  ['MERGE INTO shop.gold.t USING other.u ON true WHEN MATCHED THEN DELETE', 'shop.gold.t'],
  ['CREATE TABLE IF NOT EXISTS schema.t (x INT)', 'schema.t'],
  ['CREATE UNIQUE INDEX i ON shop.gold.t (x)', 'shop.gold.t'],
  ['ALTER TABLE shop.draft RENAME TO t', 'shop.draft,shop.t'],
  ['EXPLAIN ANALYZE DELETE FROM t; EXPLAIN DELETE FROM u', 't'],
  ['CREATE SCHEMA shop.gold', 'shop.gold.any table'],
  [`COMMENT ON COLUMN shop.gold.t.x IS 'y'`, 'shop.gold.t'],
  [`COPY shop.gold.t (x) FROM 'f.csv'`, 'shop.gold.t'],
  [`COPY shop.gold.t TO 'f.csv'; WITH a AS (SELECT 1) FROM a; SELECT 'INSERT INTO t'`, ''],
])('finds what is written by %s', (sql, target) => {
  expect(
    writeTargets(sql)
      .map(({ parts }) => parts.join('.'))
      .join(),
  ).toBe(target);
});
