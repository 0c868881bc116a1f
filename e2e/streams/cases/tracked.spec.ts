import { PassThrough, Readable, Transform, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'datatest';
import { copyTo, gate, rows, valuesOf } from './support.ts';

type Row = { n: number };

async function* slowly(...values: number[]): AsyncGenerator<Row> {
  for (const n of values) yield await sleep(5, { n });
}

const mapping = (change: (row: Row) => Promise<Row>): Transform =>
  new Transform({
    objectMode: true,
    transform: (row, _, done) => void change(row).then((out) => done(null, out), done),
  });

test('waits for a promise, an iterable and a job', async ({ db, streams }) => {
  await db.create('out', [], 'n BIGINT');
  void streams.track(sleep(20).then(() => db.append('out', rows(1))));
  streams.track(
    (async function* () {
      for await (const row of slowly(2, 3)) yield db.append('out', [row]);
    })(),
  );
  streams.track({ awaitTermination: () => sleep(30).then(() => db.append('out', rows(4))) });
  await expect(db.table('out')).toEqualTable(rows(1, 2, 3, 4));
});

test('a job that can catch up need not end, and is stopped', async ({ db, streams }) => {
  const { opened, open } = gate();
  streams.track({ awaitTermination: () => opened, processAllAvailable: () => db.create('out', rows(1)), stop: open });
  await expect(db.table('out')).toEqualTable(rows(1));
});

test('a tracked iterable gives all its items to its consumer', async ({ db, streams }) => {
  const seen: number[] = [];
  for await (const { n } of streams.track(slowly(1, 2, 3))) seen.push(n * (await db.table('events').count()));
  expect(seen).toEqual([3, 6, 9]);
});

test('a loop over a tracked stream may run matchers and steps', async ({ db, streams }) => {
  const check = async (): Promise<void> => {
    await sleep(1);
    await expect(db.table('events')).toHaveRowCount(3);
  };
  const sources: (() => AsyncIterable<unknown>)[] = [
    () => streams.track(slowly(1, 2)),
    () => streams.readable('events'),
    async function* () {
      for await (const row of streams.track(slowly(1, 2))) yield row;
    },
    () => streams.track(Readable.from(slowly(1, 2))).iterator(),
    () => streams.track(Readable.toWeb(Readable.from(slowly(1, 2, 3, 4)), { strategy: { highWaterMark: 0 } })),
  ];
  for (const source of sources) {
    for await (const _ of source()) {
      await expect(db.table('events')).toHaveRowCount(3);
      await test.step('step', check);
      await expect.poll(() => db.table('events').count()).toBe(3);
      await check();
    }
  }
});

test('after its loop is left, the test waits for other streams again', async ({ db, streams }) => {
  for await (const _ of streams.readable('events')) break;
  void streams.track(sleep(50).then(() => db.create('out', rows(1))));
  await expect(db.table('out')).toEqualTable(rows(1));
});

test('waits for Node streams, and for what they are piped into', async ({ db, streams }) => {
  const seen: Row[] = [];
  const sink = new Writable({
    objectMode: true,
    write: (row, _, done) => setTimeout(() => done(void seen.push(row)), 5),
  });
  streams
    .readable('events')
    .pipe(new PassThrough({ objectMode: true }))
    .pipe(sink);
  await streams.idle();
  expect(seen).toEqual(rows(1, 2, 3));
  Readable.from(slowly(1, 2)).pipe(streams.writable('piped'));
  expect(await valuesOf(db, 'piped')).toEqual([1, 2]);
  void pipeline(slowly(3, 4), streams.writable('pumped'));
  expect(await valuesOf(db, 'pumped')).toEqual([3, 4]);
});

test('waits for the far end of a pipeline that nobody awaits', async ({ db, streams }) => {
  await db.create('numbers', rows(1, 2, 3));
  await db.create('copied', [], 'n BIGINT');
  const slowly = (row: Row) =>
    sleep(5).then(async () => db.append('copied', rows(row.n * (await db.table('numbers').count()))));
  const sink = new Writable({ objectMode: true, write: (row, _, done) => void slowly(row).then(() => done(), done) });
  void pipeline(streams.readable('numbers'), new PassThrough({ objectMode: true }), sink);
  await expect(db.table('copied')).toEqualTable(rows(3, 6, 9));
});

test('does not wait for a target that a pipe leaves open', async ({ streams }) => {
  const [first, second] = [new PassThrough(), new PassThrough().on('finish', () => {})];
  void pipeline(streams.track(Readable.from(['a'])), first, { end: false });
  streams.track(Readable.from(['b'])).pipe(second, { end: false });
  await streams.idle();
  expect([first, second].map((open) => [String(open.read()), open.writable])).toEqual([
    ['a', true],
    ['b', true],
  ]);
});

test('waits for a consumer that starts a moment later', async ({ streams }) => {
  const seen: Row[] = [];
  const source = streams.readable('events');
  setImmediate(() => source.on('data', (row) => seen.push(row)));
  await streams.idle();
  expect(seen).toEqual(rows(1, 2, 3));
});

test('waits for Web streams', async ({ db, streams }) => {
  const seen: unknown[] = [];
  const source = streams.track(Readable.toWeb(Readable.from(slowly(1, 2))));
  void source
    .pipeThrough(new TransformStream())
    .pipeTo(new WritableStream({ write: async (row) => void seen.push(await sleep(5, row)) }));
  await streams.idle();
  expect(seen).toEqual(rows(1, 2));
  void Readable.toWeb(streams.readable('events')).pipeTo(Writable.toWeb(streams.writable('out')));
  expect(await valuesOf(db, 'out')).toEqual([1, 2, 3]);
});

test('an open writable has caught up once its rows are in', async ({ db, streams }) => {
  streams.start({ source: 'events', foreachBatch: copyTo('out') });
  const events = streams.writable('events');
  events.write({ n: 4 });
  expect(await valuesOf(db, 'out')).toEqual([1, 2, 3, 4]);
  events.write({ n: 5 });
  expect(await valuesOf(db, 'out')).toEqual([1, 2, 3, 4, 5]);
  streams.writable('empty', { schema: 'n INTEGER' }).end();
  await expect(db.table('empty')).toHaveSchema('n INTEGER');
});

test('several writables make one table in a new catalog', async ({ db, streams }) => {
  for (const row of rows(1, 2, 3)) streams.writable('new.gold.out').end(row);
  await expect(db.table('new.gold.out')).toEqualTable(rows(1, 2, 3));
});

test('a readable waits for the streams before it', async ({ db, streams }) => {
  streams.start({ source: 'first', foreachBatch: copyTo('second') });
  void pipeline(slowly(1, 2), streams.writable('first'));
  const last = streams.writable('third');
  void streams.track(pipeline(streams.readable(db.table('second')), last));
  expect(await valuesOf(db, 'third')).toEqual([1, 2]);
});

test("a stream's own code reads tables without waiting for itself", async ({ db, streams }) => {
  const count = async ({ n }: Row): Promise<Row> => ({
    n: n * (await sleep(1).then(() => db.table('events').count())),
  });
  void streams.track(
    pipeline(
      streams.readable('events'),
      mapping(count),
      async function* (source) {
        for await (const { n } of source) yield { n: n + (await db.table('events').count()) };
      },
      streams.writable('piped'),
    ),
  );
  expect(await valuesOf(db, 'piped')).toEqual([6, 9, 12]);
  const job = async (): Promise<void> => {
    await db.create('copy', await db.table('events').rows());
    await pipeline(streams.readable('copy'), streams.writable('again'));
  };
  void streams.track(job());
  expect(await valuesOf(db, 'again')).toEqual([1, 2, 3]);
  await streams.track(() => expect(db.table('again')).toHaveRowCount(3));
  for await (const { n } of streams.readable('events'))
    expect(await db.table('events').where(`n = ${n}`).count()).toBe(1);
});

test('in a handler, a pipeline is part of the batch', async ({ db, streams }) => {
  await db.create('out', [], 'n BIGINT');
  const query = streams.start({
    source: 'events',
    batchSize: 2,
    async foreachBatch(batch, { id }) {
      await pipeline(streams.readable(batch), streams.writable('out'));
      if (id === 1) throw new Error('halfway');
    },
  });
  await expect(query.awaitTermination()).rejects.toThrow('halfway');
  expect(await valuesOf(db, 'out')).toEqual([1, 2]);
});

test('both ends apply backpressure, and keep the order', async ({ db, streams }) => {
  const out = streams.writable('out');
  let [made, mostAhead] = [0, 0];
  const source = streams.readable(db.sql('SELECT range AS n FROM range(30000)'));
  source.on('data', () => {
    mostAhead = Math.max(mostAhead, ++made - (out as unknown as { written: number }).written);
  });
  await pipeline(source, out);
  expect(mostAhead).toBeLessThan(9000);
  await expect(db.table('out')).toEqualTable(db.sql('SELECT range AS n FROM range(30000)'), { checkRowOrder: true });
});

test("a writable leaves the test's streamed result alone", async ({ db, streams }) => {
  const result = await db.connection.stream('SELECT range::INTEGER AS n FROM range(20000)');
  await pipeline(async function* () {
    for await (const chunk of result.yieldRowObjects()) yield* chunk;
  }, streams.writable('out'));
  await expect(db.table('out')).toHaveRowCount(20000);
});

test('a stream that its owner calls off has not failed', async ({ streams }) => {
  const endless = (): Readable => streams.track(new Readable({ read() {} }));
  const target = new Writable({ write: (_chunk, _encoding, done) => done() });
  const piped = pipeline(endless(), target).catch(() => {});
  target.destroy();
  await piped;
  endless().destroy();
  streams.track(new Readable({ read() {}, signal: AbortSignal.abort() }));
  for await (const _ of streams.track(Readable.from([1, 2]))) break;
  await expect(streams.idle()).resolves.toBeUndefined();
});

test('an error that the test expects does not fail it', async ({ streams }) => {
  const broken = (): Transform => mapping(() => Promise.reject(new Error('bad row')));
  await expect(pipeline(streams.readable('events'), broken(), streams.writable('out'))).rejects.toThrow('bad row');
  streams.readable('events').pipe(broken()).pipe(streams.writable('out'));
  await expect(streams.idle()).rejects.toThrow('bad row');
  streams.writable('events').write({ n: 1.5 });
  await expect(streams.idle()).rejects.toThrow('1.5');
  expect(() => streams.track(5 as never)).toThrow('takes a promise');
});
