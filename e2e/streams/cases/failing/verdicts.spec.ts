import { writeFileSync } from 'node:fs';
import { Readable, Transform } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Db, expect, test } from 'datatest';
import { gate, rows } from '../support.ts';

test.use({ tables: '../tables' });

function explode(): never {
  throw new TypeError('the handler broke');
}

async function* failLate(): AsyncGenerator<number> {
  for (let n = 0; n < 100; n++) yield n;
  explode();
}

test('a handler that nobody reads', ({ streams }) => void streams.start({ source: 'events', foreachBatch: explode }));
test('a promise', ({ streams }) => void streams.track(sleep(5).then(explode)));
test('an iterable', ({ streams }) => void streams.track(failLate()));
test('an unread Node stream', ({ streams }) => void streams.track(Readable.from(failLate())));
test('an unread Web stream', ({ streams }) => void streams.track(Readable.toWeb(Readable.from(failLate()))));
test('an unread transform', ({ streams }) =>
  void streams
    .readable('events')
    .pipe(new Transform({ objectMode: true, transform: (_, __, done) => done(new TypeError('the handler broke')) })));
test('a stream whose own work times out', ({ streams }) => {
  const call = (): Promise<never> => sleep(60_000, undefined as never, { signal: AbortSignal.timeout(1) });
  streams.track(Readable.from([1]).map(call));
});
test('a stream whose own source is cut off', ({ streams }) => {
  async function* download(): AsyncGenerator<unknown> {
    yield* new Readable({
      read() {
        this.destroy();
      },
    });
  }
  streams.track(Readable.from(download()));
});
test('a tracked wait', ({ streams }) =>
  void streams.track(streams.start({ source: 'events', foreachBatch: explode }).awaitTermination()));
test('a misspelt source', ({ streams }) => void streams.start({ source: 'evnts', foreachBatch() {} }));

test('an error that a read swallowed', async ({ db, streams }) => {
  streams.start({ source: 'events', foreachBatch: explode });
  await db
    .table('events')
    .count()
    .catch(() => {});
});

test('an error that a retry swallowed', async ({ streams }) => {
  streams.start({ source: 'events', foreachBatch: explode });
  await expect(() => streams.idle())
    .toPass({ timeout: 300, intervals: [1] })
    .catch(() => {});
});

test('a negated matcher', async ({ db, streams }) => {
  streams.start({ source: 'events', foreachBatch: explode });
  await expect(db.table('events')).not.toBeEmpty();
});

test.describe(() => {
  test.afterEach(({ db }) => db.append('events', rows(4)));
  test('rows from a hook', ({ streams }) =>
    void streams.start({ source: 'events', foreachBatch: (_, { id }) => id === 1 && explode() }));
});

test('a timeout', async ({ db, streams }, info) => {
  const [stuck, never] = [gate(), gate()];
  void streams.track(never.opened);
  streams.start({
    source: 'events',
    batchSize: 1,
    foreachBatch: (_, { id }) => id === 1 && Promise.all([stuck.open(), never.opened]),
  });
  await stuck.opened;
  info.setTimeout(1);
  await db.table('events').count();
});

test.describe('late writes', () => {
  test.describe.configure({ mode: 'default' });
  const next = gate();
  let first: Db | undefined;

  test('leaves a handler running', async ({ db, streams }) => {
    test.fail();
    first = db;
    const entered = gate();
    streams.start({
      source: 'events',
      async foreachBatch(_, { connection }) {
        await connection.run('INSERT INTO events VALUES (8)');
        entered.open();
        await next.opened;
        writeFileSync(`${db.dir}/late`, '');
      },
    });
    await entered.opened;
    throw new Error('gives up');
  });

  test('is followed by a test in a new process', async ({ db }) => {
    expect(first).toBeUndefined();
    await expect(db.table('events')).toEqualTable(rows(1, 2, 3));
  });
});
