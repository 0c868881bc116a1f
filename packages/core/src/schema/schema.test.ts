import { resolveSchema, withScratch, withStandaloneSession } from '@datatest/core/table';
import { expect, test } from 'vitest';
import { schemaFromStructType } from './from-spark.ts';
import { createTable, storedSchema } from './stored.ts';
import { sparkTypeName, toStructType } from './to-spark.ts';
import { typeName } from './type-names.ts';

const struct = (...fields: object[]) => ({ type: 'struct', fields });

test('every DuckDB type comes back from StructType JSON', async () => {
  const types = [
    'UUID',
    'UHUGEINT',
    'TIMESTAMP_NS[]',
    'INTEGER[3]',
    'TIMETZ',
    'JSON',
    'INTERVAL',
    'DECIMAL(38,10)',
    `ENUM('it''s', 'b')`,
    'MAP(DATE, STRUCT("a b" UTINYINT, c BIT[]))',
    'UNION(n INTEGER, s VARCHAR)',
    'TIMESTAMPTZ',
  ];
  const ddl = types.map((type, index) => `c${index} ${type}`).join(', ');
  const schema = await withStandaloneSession({}, (session) =>
    withScratch(session, (scratch) => resolveSchema(scratch, ddl)),
  );
  const back = schemaFromStructType(JSON.parse(JSON.stringify(toStructType(schema))), 'test');
  expect(back.map(({ type }) => typeName(type))).toEqual(types);
});

test("Spark's own names, nullability and metadata survive a stay in DuckDB", async () => {
  const tags = { type: 'array', elementType: 'varchar(3)', containsNull: false };
  const json = struct(
    { name: 'id', type: 'long', nullable: false, metadata: { comment: "it's" } },
    { name: 'tags', type: tags, nullable: true, metadata: {} },
  );
  const stored = await withStandaloneSession({}, async ({ connection }) => {
    await createTable(connection, '"t"', schemaFromStructType(json, 'test'));
    await connection.run('CREATE SCHEMA s; CREATE TABLE s.t AS FROM t');
    return [await storedSchema(connection, '"t"'), await storedSchema(connection, '"s"."t"')] as const;
  });
  expect(toStructType(stored[0])).toEqual(json);
  expect(stored[0].map(({ type }) => sparkTypeName(type))).toEqual(['bigint', 'array<varchar(3)>']);
  expect(stored[1][0]).toMatchObject({ nullable: true, metadata: {} });
});

test.each([
  [struct({ name: 'a', type: 'strng' }), 'a.json: field "a": Unknown Spark type "strng". Did you mean "string"?'],
  [
    struct({ name: 'a', type: struct({ name: 'b', type: 'long', nulable: false }) }),
    'field "a.b": Unknown key "nulable"',
  ],
  [struct({ name: 'a', type: 'long' }, { name: 'A', type: 'long' }), 'is there twice'],
  [struct({ name: 'a', type: 'decimal(40,2)' }), 'precision from 1 to 38'],
  [[], "expected Spark's StructType JSON"],
])('refuses %j', (json, message) => {
  expect(() => schemaFromStructType(json, 'a.json')).toThrow(message);
});
