import { mkdirSync, readFileSync, rmSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { expect, test } from 'datatest';

/** Leaves the file with the inode and modification time that it had. */
function overwrite(path: string, content: string | Uint8Array): void {
  mkdirSync(join(path, '..'), { recursive: true });
  writeFileSync(path, content);
  utimesSync(path, 1000, 1000);
}

test('load sees each change to a folder', async ({ db }) => {
  const [folder, linked] = [join(db.dir, 'made'), join(db.dir, 'linked.csv')];
  overwrite(linked, 'id\n0\n');
  mkdirSync(folder);
  symlinkSync(linked, join(folder, 'linked.csv'));
  for (const id of [1, 2, 3]) {
    overwrite(join(folder, 'deep/t.csv'), `id\n${id}\n`);
    await db.load(['tables', folder]);
    await expect(db.table('deep.t')).toEqualTable([{ id }]);
  }
  overwrite(linked, 'id\n4\n');
  await db.load(folder);
  await expect(db.table('linked')).toEqualTable([{ id: 4 }]);
  overwrite(join(folder, 'bad.ndjson'), '{');
  await expect(db.load(folder)).rejects.toThrow('bad.ndjson');
  rmSync(join(folder, 'bad.ndjson'));
  await db.load(folder);
});

test('read sees a Parquet file that was replaced', async ({ db }) => {
  const path = join(db.dir, 'same.parquet');
  for (const id of [1, 2]) {
    await db.rows([{ id }]).writeTo(join(db.dir, `${id}.parquet`));
    overwrite(path, readFileSync(join(db.dir, `${id}.parquet`)));
    await expect(db.read(path)).toEqualTable([{ id }]);
  }
});

for (const id of [1, 2]) {
  test.describe(`round ${id}`, () => {
    test.use({ tables: './generated' });
    test.beforeAll(() => overwrite('generated/t.csv', `id\n${id}\n`));

    test(`the option tables sees generated files ${id}`, ({ db }) => expect(db.table('t')).toEqualTable([{ id }]));

    test(`an instance that is cached by its path is this test's ${id}`, async ({ db }) => {
      const connection = await (await DuckDBInstance.fromCache(join(db.dir, 'own.db'))).connect();
      await connection.run(`CREATE TABLE IF NOT EXISTS t (id INTEGER); INSERT INTO t VALUES (${id})`);
      expect((await connection.runAndReadAll('FROM t')).getRows()).toEqual([[id]]);
    });
  });
}
