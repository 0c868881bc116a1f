import { describe, expect, test } from 'vitest';
import { splitPostgres } from './script.ts';

const split = (text: string) => splitPostgres({ text, bytes: Buffer.from(text) });
const texts = (text: string) => split(text).map((statement) => statement.text);
const refusals = (text: string) => split(text).flatMap(({ line, refusal }) => (refusal ? [`${line}: ${refusal}`] : []));

describe('splitting', () => {
  test.each([
    `SELECT 'a\\', E'b\\';', "c;""", $$;$$, $x$ $$; $x$, a$b$c`,
    'SELECT /* a /* nested; */ b; */ 1',
    'CREATE RULE r AS ON INSERT TO a DO (NOTIFY a; NOTIFY b)',
    'CREATE FUNCTION f() RETURNS int BEGIN ATOMIC SELECT CASE WHEN true THEN 1 END; SELECT 2; END',
  ])('keeps %s whole', (statement) => {
    expect(texts(`BEGIN; ${statement}; END`)).toEqual(['BEGIN', statement, 'END']);
  });

  test("takes COPY's data as it is", () => {
    const script = `COPY a (x) FROM stdin;\nit's\t\\N\n\\\\connect shop\n\\.\nCOPY b FROM stdin;\r\n\\.\r\nSELECT 1;`;
    expect(split(script)).toEqual([
      { line: 1, text: 'COPY a (x) FROM stdin', copyData: "it's\t\\N\n\\\\connect shop\n" },
      { line: 5, text: 'COPY b FROM stdin', copyData: '' },
      { line: 7, text: 'SELECT 1' },
    ]);
  });

  test("leaves out what belongs to a dump's own server", () => {
    expect(
      texts('\\restrict abc\nSET transaction_timeout = 0;\nALTER TABLE public.a OWNER TO ann;\nSELECT 1;'),
    ).toEqual(['SELECT 1']);
  });

  test.each([
    'ALTER TABLE a RENAME COLUMN owner TO holder',
    'ALTER TABLE a RENAME owner TO holder',
    'ALTER TYPE a RENAME ATTRIBUTE owner TO holder',
    'ALTER TABLE a ADD b int, OWNER TO ann',
  ])('runs %s, which does more than set an owner', (statement) => {
    expect(texts(`${statement}; ALTER FUNCTION f(int, text) OWNER TO "Ann";`)).toEqual([statement]);
  });

  test('reads a dump in the encoding that it states', () => {
    const bytes = Buffer.from("SET client_encoding = 'LATIN1';\nSELECT 'é';", 'latin1');
    expect(splitPostgres({ bytes, text: bytes.toString() })).toEqual([{ line: 2, text: "SELECT 'é'" }]);
    expect(() => splitPostgres({ bytes: bytes.subarray(30), text: '' })).toThrow('not UTF-8');
  });
});

describe('the guard', () => {
  test.each([
    '\\connect shop',
    '\\c shop',
    '\\i other.sql',
    'DROP DATABASE IF EXISTS shop;',
    'CREATE /* x */ DATABASE shop;',
    'ALTER DATABASE shop OWNER TO ann;',
    "COMMENT ON DATABASE shop IS 'x';",
    'REVOKE ALL ON DATABASE shop FROM PUBLIC;',
    'GRANT admin TO ann;',
    'CREATE ROLE ann;',
    'DO $$ BEGIN IF true THEN DROP ROLE ann; END IF; END $$;',
    'ALTER SYSTEM SET fsync = off;',
    'DROP OWNED BY ann;',
    'INSERT INTO shop.public.orders VALUES (1);',
    "SELECT dblink_exec('dbname=shop', 'DROP TABLE a');",
    "COPY a (x) FROM PROGRAM 'ls';",
    "COPY (SELECT 1) TO '/tmp/x';",
  ])('refuses %s', (statement) => {
    expect(refusals(`SELECT 1;\n${statement}\nSELECT 2;`)).toEqual([expect.stringMatching(/^2: /)]);
  });

  test.each([
    "COMMENT ON COLUMN public.a.x IS 'DROP DATABASE shop'",
    'CREATE SCHEMA shop; CREATE TABLE shop.orders (database int)',
    'GRANT SELECT ON TABLE public.a TO ann',
    'COPY (SELECT * FROM "A") TO stdout',
    'COPY "A" FROM stdin',
  ])('allows %s', (statement) => {
    expect(refusals(statement)).toEqual([]);
  });
});
