import { writeFileSync } from 'node:fs';
import { type Db, expect, test } from 'datatest';

function file(db: Db, content: string | Buffer): string {
  writeFileSync(`${db.dir}/job.sql`, content);
  return `${db.dir}/job.sql`;
}

test('runs statements with bound parameters, whatever hides a semicolon', async ({ db }) => {
  const text = `'); DROP TABLE t; --`;
  const sql = [
    '\ufeff-- a comment; with $none',
    `CREATE TABLE main.default."a;b" AS SELECT 'x;$y' AS a, $$;$$ AS b, E'\\';' AS c /* ; /* ; */ ; */, $Text AS d;;`,
    'DELETE FROM t WHERE n < $least AND $least > 0;',
    'PREPARE more AS INSERT INTO t VALUES ($1); EXECUTE more(5) -- no last semicolon',
  ];
  await db.runFile(file(db, sql.join('\r\n')), { text, least: 2, unused: 1 });
  await expect(db.table('"a;b"')).toEqualTable([{ a: 'x;$y', b: ';', c: `';`, d: text }]);
  await expect(db.table('t')).toEqualTable([{ n: 2 }, { n: 5 }]);
});

test('takes numbered parameters, UTF-16 and an empty file', async ({ db }) => {
  const sql = '\ufeffDELETE FROM t WHERE n = $1; INSERT INTO t VALUES ($2)';
  await db.runFile(file(db, Buffer.from(sql, 'utf16le')), [1, 9]);
  await db.runFile(file(db, '-- nothing yet'));
  await expect(db.table('t')).toEqualTable([{ n: 2 }, { n: 9 }]);
});

test('runs nothing if a parameter is missing', async ({ db }) => {
  const path = file(db, 'DELETE FROM t;\nSELECT 1,\n  $limit');
  await expect(db.runFile(path, { limt: 1 })).rejects.toThrow(
    'job.sql:3: The parameter $limit has no value. Did you mean "limt"?',
  );
  await expect(db.runFile('nowhere.sql')).rejects.toThrow('nowhere.sql does not exist');
  await expect(db.table('t')).toHaveRowCount(2);
});

test('gives the line of each kind of error, and ends its own transaction', async ({ db }) => {
  await expect(db.runFile(file(db, 'SELECT 1;\r\n\r\nSELECT $a,\r\n  FROM FROM'), { a: 1 })).rejects.toThrow(
    /job.sql:4: Parser Error/,
  );
  await expect(db.runFile(file(db, `SELECT 1;\nSELECT 'open;\n`))).rejects.toThrow(/job.sql:2: Parser Error/);
  await expect(db.runFile(file(db, `BEGIN; DELETE FROM t;\n\nSELECT\n error('no')`))).rejects.toThrow(
    /job.sql:3: Invalid Input Error: no/,
  );
  await expect(db.table('t')).toHaveRowCount(2);
});

test('a broken file', async ({ db }) => {
  await db.runFile('./broken.sql');
});

test('a comment that never ends hides nothing', async ({ db }) => {
  const comment = '/* from data/*.csv */';
  await expect(db.runFile(file(db, `SELECT 1;\n${comment}\nDELETE FROM t;`))).rejects.toThrow(
    /job.sql:2: .*unterminated/,
  );
  await expect(db.sql(`FROM t ${comment} WHERE n > 1`).count()).rejects.toThrow('unterminated');
});
