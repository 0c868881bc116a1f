import { expect, test } from 'vitest';
import { classify } from './classify.ts';

test.each([
  ['INSERT OR REPLACE INTO shop.gold."a b" (x) VALUES (1)', 'shop.gold.a b'],
  ['WITH changed AS (SELECT 1) UPDATE main.default.t SET x = 1', 'main.default.t'],
  ['DELETE FROM shop.t USING other.u', 'shop.t'],
  ['MERGE INTO shop.gold.t USING other.u ON true WHEN MATCHED THEN DELETE', 'shop.gold.t'],
  ['CREATE TABLE IF NOT EXISTS schema.t (x INT)', 'schema.t'],
  ['CREATE UNIQUE INDEX i ON shop.gold.t (x)', 'shop.gold.t'],
  ['ALTER TABLE shop.draft RENAME TO t', 'shop.draft,shop.t'],
  ['EXPLAIN ANALYZE DELETE FROM t; EXPLAIN DELETE FROM u', 't'],
  ['INSERT INTO type VALUES (1); WITH gone AS (DELETE FROM index) FROM gone', 'type,index'],
  ['CREATE SCHEMA shop.gold', 'shop.gold.any table'],
  [`COMMENT ON COLUMN shop.gold.t.x IS 'y'`, 'shop.gold.t'],
  [`COPY shop.gold.t (x) FROM 'f.csv'`, 'shop.gold.t'],
  [`COPY shop.gold.t TO 'f.csv'; WITH a AS (SELECT 1) FROM a; SELECT 'INSERT INTO t'`, ''],
])('finds what is written by %s', (sql, target) => {
  expect(
    classify(sql)
      .flatMap(({ targets }) => targets)
      .map(({ parts }) => parts.join('.'))
      .join(),
  ).toBe(target);
});

test('knows which statements may outlive their connection', () => {
  const mayAlterInstance = (sql: string): boolean => classify(sql).some(({ altersInstance }) => altersInstance);
  const far = [
    'SET GLOBAL threads = 3',
    'select 1; pragma x',
    '/* c */ ATTACH x',
    'CREATE SECRET (TYPE http)',
    'FROM enable_logging()',
    'LOAD x',
  ];
  const near = ['SELECT 1', `UPDATE t SET a = '; SET b'`, 'BEGIN; CREATE TABLE t (a INT); COMMIT', '(FROM t)'];
  expect(far.filter(mayAlterInstance)).toEqual(far);
  expect(near.filter(mayAlterInstance)).toEqual([]);
});
