import { classify } from '@datatest/core/sql';
import { expect, test } from 'vitest';
import { ResetPlanner } from './reset-planner.ts';

function undoOf(sql: string): string[] | undefined {
  const planner = new ResetPlanner(new Set(['orders']));
  planner.record(classify(sql));
  return planner.undo?.map((statement) => statement.toLowerCase());
}

const ADDING: [sql: string, undo: string[]][] = [
  ['FROM orders', []],
  ['-- totals\nwith a as (from orders) select * from a;\n', []],
  ['CREATE TABLE totals AS FROM orders; INSERT INTO totals FROM orders', ['drop table if exists "totals"']],
  ['create or replace table shop.raw."a b"(id int)', ['drop table if exists "shop"."raw"."a b"']],
  ['CREATE VIEW IF NOT EXISTS v AS FROM orders', ['drop view if exists "v"']],
  ['CREATE TEMP TABLE t AS SELECT 1; DROP TABLE IF EXISTS t', ['drop table if exists "t"']],
  ['CREATE TABLE IF /**/ NOT EXISTS /**/ hidden (id INT)', ['drop table if exists "hidden"']],
  [
    'CREATE TABLE café (id INT); CREATE VIEW "a""b" AS SELECT 1',
    ['drop table if exists "café"', 'drop view if exists "a""b"'],
  ],
];

const CHANGING = [
  'CREATE OR REPLACE TABLE "ORDERS" AS SELECT 1 AS id',
  'CREATE OR REPLACE TABLE main . orders AS SELECT 1 AS id',
  'CREATE OR REPLACE TABLE main/**/.orders AS SELECT 1 AS id',
  'CREATE OR REPLACE TABLE main\u00a0.orders AS SELECT 1 AS id',
  'INSERT INTO orders\u200bVALUES (7)',
  "CREATE TABLE 'text' (id INT)",
  'CREATE SCHEMA extra',
  'CREATE MACRO m() AS 1',
  'DROP TABLE orders',
  'DROP TABLE IF EXISTS shop.raw.orders',
  'INSERT INTO main.orders VALUES (7)',
  'WITH a AS (SELECT 7) INSERT INTO orders FROM a',
  'WITH a AS (SELECT 7) DELETE FROM orders',
  'WITH a AS (SELECT 7) UPDATE orders SET id = 9',
  "SELECT ';'; TRUNCATE orders",
  '-- ; select\nTRUNCATE orders',
  '-- a\rTRUNCATE orders --\nSELECT 1',
  '/* ; select */ TRUNCATE orders',
  'USE shop.raw; CREATE TABLE elsewhere (id INT)',
  "COMMENT ON TABLE orders IS 'x'",
  'ALTER TABLE orders ADD extra INT',
];

test.each(ADDING)('%j is undone by dropping what it added', (sql, undo) => {
  expect(undoOf(sql)).toEqual(undo);
});

test.each([
  ...CHANGING,
  'FROM dbgen(sf = 0)',
  "FROM sqlite_attach('a.db')",
  'CREATE TABLE t (id INT REFERENCES orders (id))',
])('%j may change more than can be dropped', (sql) => {
  expect(undoOf(sql)).toBeUndefined();
});
