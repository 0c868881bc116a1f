import { expect, test } from 'vitest';
import { LazyTable } from '../lazy-table.ts';
import { rowsSource } from '../rows-source.ts';
import { withScratch } from '../scratch.ts';
import { withStandaloneSession } from '../standalone-session.ts';
import { appendTo, createFrom } from './fill-table.ts';

const NAME = '"memory"."main"."t"';

function storeTest(title: string, body) {
  test(title, () =>
    withStandaloneSession({}, (session) => {
      const sql = (text: string) => new LazyTable(session, { label: 'query', open: async () => ({ sql: text }) });
      return body({
        sql,
        rows: (rows) => new LazyTable(session, rowsSource(rows)),
        run: (text: string) => session.connection.run(text),
        stored: () => sql('FROM t').rows(),
        create: (data, schema, replaces) =>
          withScratch(session, (scratch) => createFrom(scratch, NAME, data, schema, replaces)),
        append: (data) => withScratch(session, (scratch) => appendTo(scratch, NAME, data)),
      });
    }),
  );
}

storeTest('binds by name, whatever the order and case', async ({ create, append, sql, stored }) => {
  await create([{ a: 1, b: 'x' }]);
  await append([{ B: 'y' }]);
  await append(sql(`SELECT 'z' AS b, 3 AS a`));
  expect(await stored()).toEqual([
    { a: 1, b: 'x' },
    { a: null, b: 'y' },
    { a: 3, b: 'z' },
  ]);
});

storeTest('never rounds or drops, and leaves the table as it was', async ({ create, append, sql, stored }) => {
  await create([[1, '1.10']], 'id INT PRIMARY KEY, total DECIMAL(5,2)');
  await expect(append([{ id: 2 }, { id: 2.5 }])).rejects.toThrow('row 2, column "id": 2.5 does not fit INTEGER');
  await expect(append(sql('SELECT 2 AS id, 0.333 AS total'))).rejects.toThrow('more than 2 digits after the point');
  await expect(append([{ id: 2, totl: 1 }])).rejects.toThrow('Did you mean "total"?');
  await expect(append(sql('SELECT 2 AS id, 1 AS extra'))).rejects.toThrow('Unknown column "extra"');
  await expect(append([{ total: 1 }])).rejects.toThrow('column "id": NULL is not allowed');
  await expect(append([{ id: 2 }, { id: 1 }])).rejects.toThrow('Duplicate key');
  await expect(create([{ n: 0 }], 'n INT CHECK (n > 0)')).rejects.toThrow(/CHECK constraint failed on table "?t"? /);
  await expect(create(sql('SELECT 1 AS a, 2 AS a'))).rejects.toThrow('two columns named "a"');
  expect(await stored()).toEqual([{ id: 1, total: '1.10' }]);
  expect(await sql('SELECT table_name FROM duckdb_tables()').rows()).toEqual([{ table_name: 't' }]);
});

storeTest('uses defaults for what a row leaves out', async ({ create, append, sql, stored }) => {
  await create([{ n: 1 }, { n: 2, s: null }, { n: 3, s: 'x' }], `n INT, s VARCHAR DEFAULT 'new', twice AS (n * 2)`);
  await append(sql('SELECT 4 AS n'));
  expect((await stored()).map(Object.values)).toEqual([
    [1, 'new', 2],
    [2, null, 4],
    [3, 'x', 6],
    [4, 'new', 8],
  ]);
});

storeTest('reads untyped rows as the types of the table', async ({ create, rows, stored }) => {
  await create(rows([{ day: '2024-01-08 10:00' }]), 'day VARCHAR');
  expect(await stored()).toEqual([{ day: '2024-01-08 10:00' }]);
});

storeTest('takes rows from the table itself, inside a transaction', async ({ create, append, sql, run, stored }) => {
  await run('CREATE VIEW t AS SELECT 1 AS n; BEGIN');
  await create(sql('SELECT n + 1 AS n FROM t'), 'n BIGINT NOT NULL', 'VIEW');
  await expect(append([{ n: 'x' }])).rejects.toThrow('is not a number');
  await append(sql('FROM t'));
  await create(sql('SELECT n + 1 AS n FROM t'));
  expect(await stored()).toEqual([{ n: 3 }, { n: 3 }]);
  await run('ROLLBACK');
  expect(await stored()).toEqual([{ n: 1 }]);
});
