import { expect, test } from 'vitest';
import { Additions } from './additions.ts';

function undoOf(sql: string): string[] | undefined {
  const additions = new Additions(new Set(['orders']));
  additions.saw(sql);
  return additions.undo?.map((statement) => statement.toLowerCase());
}

const ADDING: [sql: string, undo: string[]][] = [
  ['FROM orders', []],
  ['-- totals\nwith a as (from orders) select * from a;\n', []],
  ['CREATE TABLE totals AS FROM orders; INSERT INTO totals FROM orders', ['drop table if exists totals']],
  ['create or replace table shop.raw."a b"(id int)', ['drop table if exists shop.raw."a b"']],
  ['CREATE VIEW IF NOT EXISTS v AS FROM orders', ['drop view if exists v']],
  ['CREATE TEMP TABLE t AS SELECT 1; DROP TABLE IF EXISTS t', ['drop table if exists t']],
];

const CHANGING = [
  'CREATE OR REPLACE TABLE "ORDERS" AS SELECT 1 AS id',
  'CREATE OR REPLACE TABLE main . orders AS SELECT 1 AS id',
  'CREATE OR REPLACE TABLE main/**/.orders AS SELECT 1 AS id',
  'CREATE OR REPLACE TABLE main\u00a0.orders AS SELECT 1 AS id',
  'CREATE TABLE IF /**/ NOT EXISTS hidden (id INT)',
  'CREATE TABLE IF NOT EXISTS /**/ hidden (id INT)',
  'CREATE TABLE café (id INT)',
  'CREATE TABLE "a""b" (id INT)',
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
