import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { createDb } from './database.ts';
import type { Middleware } from './managed-connection.ts';
import { sampleMetastore } from './testing/sample-metastore.ts';

async function dbWith(...middleware: Middleware[]): Promise<ReturnType<typeof createDb>> {
  const sample = sampleMetastore();
  const metastore = await sample.open();
  onTestFinished(() => metastore.end().finally(sample.remove));
  for (const one of middleware) metastore.use(one);
  return createDb(metastore);
}

test("middleware runs in order around the user's SQL, which it may rewrite, and not around datatest's", async () => {
  const seen: string[] = [];
  const db = await dbWith(
    {
      around: ({ sql }, next) =>
        next(sql.replace('FROM orders', 'DELETE FROM orders')).finally(() => seen.push('outer')),
    },
    { around: ({ statements }, next) => next().finally(() => seen.push(`inner ${statements[0]?.kind}`)) },
  );
  await db.run('FROM orders WHERE id = 1');
  await db.append('orders', [{ id: 3 }]);
  expect(await db.sql('FROM orders').rows()).toEqual([{ id: 2 }, { id: 3 }]);
  expect(seen).toEqual(['inner write', 'outer']);
});

test('middleware gets each call once, with its place in a file', async () => {
  const seen: unknown[] = [];
  const db = await dbWith({
    around({ action, source }, next) {
      seen.push([action, source]);
      return next();
    },
  });
  const file = join(db.dir, 'steps.sql');
  writeFileSync(file, '-- first\nSELECT 1;\nSELECT $1');
  await db.runFile(file, [2]);
  await db.connection.streamAndReadAll('FROM orders');
  expect(seen).toEqual([
    ['run', { file, offset: 9 }],
    ['run', { file, offset: 19 }],
    ['stream', undefined],
  ]);
});

test('a table can be read while a streamed result is unfinished', async () => {
  const db = await dbWith();
  await db.connection.streamAndReadUntil('FROM range(1000000)', 1);
  expect(await db.table('orders').count()).toBe(2);
});
