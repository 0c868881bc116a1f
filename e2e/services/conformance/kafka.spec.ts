import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { Producer, stringSerializers } from '@platformatic/kafka';
import { expect, test } from 'datatest/services';

test('keeps keys, headers, partitions, timestamps and tombstones', async ({ kafka }) => {
  const messages = [
    {
      key: 'a',
      value: { n: 9007199254740993n },
      headers: { trace: 'é', none: null },
      partition: 0,
      timestamp: '2001-01-01T00:00:00.001Z',
    },
    { key: 'a', value: null, headers: {}, partition: 2, timestamp: '2100-01-01T00:00:00Z' },
    { key: null, value: { n: -1 }, headers: { trace: '' }, partition: 2, timestamp: '1970-01-01T00:00:00Z' },
  ];
  await kafka.append('events', messages);
  await expect(kafka.table('events')).toEqualTable(messages, { checkRowOrder: true });
  await kafka.append('copy', kafka.table('events'));
  await expect(kafka.table('copy')).toEqualTable(kafka.table('events'));
  await expect(kafka.append('events', [{ value: 'x', partition: 3 }])).rejects.toThrow('There is no partition 3');
  await expect(kafka.append('events', [{ id: 1 }])).rejects.toThrow('Unknown column "id"');
});

test('reads other values as text or bytes', async ({ kafka }) => {
  const texts = ['{"a": 1}', '{broken', '', 'null', null];
  const headers = [
    { key: 'h', value: '1' },
    { key: 'h', value: '2' },
  ];
  await kafka.append(
    'text',
    texts.map((value) => ({ value, headers })),
  );
  await kafka.append('bytes', [{ key: new Uint8Array([255]), value: new Uint8Array([0, 254]) }]);
  expect(await kafka.table('text').select('value', 'headers').rows()).toEqual(
    texts.map((value) => ({ value, headers })),
  );
  await expect(kafka.table('bytes').select('hex(key) AS key', 'hex(value) AS value')).toEqualTable([
    { key: 'FF', value: '00FE' },
  ]);
});

test('shows a number that was written as text', async ({ kafka, db }) => {
  await kafka.append('orders', db.sql("SELECT {'total': 1.10} AS value"));
  await expect(kafka.table('orders').select('value.total')).toHaveSchema('total DECIMAL(3,2)');
  await kafka.append('orders', [{ value: '{"total": "2.20"}' }]);
  await expect(kafka.table('orders').select('value.total')).toHaveSchema('total VARCHAR');
});

test('watches only what is produced from now on', async ({ kafka }) => {
  await kafka.createTopic('orders', { partitions: 3 });
  const orders = (ids: number[]) => ids.map((id) => ({ key: `k${id}`, value: { id } }));
  await kafka.append('orders', orders([1, 2, 3, 4]));
  const [news, other] = [await kafka.watch('orders'), await kafka.watch('unmade')];
  await expect(news.select('value.id')).toBeEmpty();
  await kafka.append('orders', orders([5, 6, 7]));
  await expect(news.select('value.id')).toEqualTable([{ id: 5 }, { id: 6 }, { id: 7 }]);
  await expect(other.count()).rejects.toThrow('has no topic "unmade"');
  kafka.topic('unmade');
  await expect(other).toBeEmpty();
});

test('reads a partition that takes several fetches, which may end inside a batch', async ({ kafka, db }) => {
  const messages = db.sql(`SELECT repeat(md5(range::VARCHAR), 1000) || 'x' AS value FROM range(300)`);
  await kafka.append('large', messages);
  await expect(kafka.table('large').select('value')).toEqualTable(messages, { checkRowOrder: true });
});

test('leaves out aborted and open transactions', async ({ kafka }) => {
  const topic = await kafka.createTopic('orders');
  const options = { clientId: 'pipeline', bootstrapBrokers: kafka.brokers, retries: 200, retryDelay: 100 };
  const producer = new Producer({
    ...options,
    serializers: stringSerializers,
    idempotent: true,
    transactionalId: topic,
  });
  const begin = async (value: string) => {
    const transaction = await producer.beginTransaction();
    await transaction.send({ messages: [{ topic, value }], compression: 'gzip' });
    return transaction;
  };
  const values = kafka.table('orders').select('value');
  await (await begin('aborted')).abort();
  await (await begin('first')).commit();
  await (await begin('aborted again')).abort();
  const open = await begin('last');
  await kafka.append('orders', [{ value: 'plain' }]);
  await expect(values).toEqualTable([{ value: 'first' }, { value: 'plain' }]);
  await open.commit();
  await expect(values).toEqualTable([{ value: 'first' }, { value: 'last' }, { value: 'plain' }], {
    checkRowOrder: true,
  });
  await producer.close();
});

test("reads each codec as Kafka's own Java producer writes it", async ({ kafka, db }, info) => {
  const codecs = ['none', 'gzip', 'snappy', 'lz4', 'zstd'];
  for (const codec of codecs) await kafka.createTopic(codec);
  const java: string[] = JSON.parse(process.env.KAFKA_JAVA ?? '');
  const args = [...java.slice(1), 'scripts/Produce.java', kafka.env.KAFKA_BROKERS, kafka.prefix, ...codecs];
  await promisify(execFile)(java[0], args, { cwd: info.config.rootDir });
  const produced =
    db.sql(`SELECT 'k' || range AS key, if(range = 7, NULL, repeat('row ' || range || ';', 300)) AS value,
    to_timestamp(range * 86400) AS timestamp FROM range(500)`);
  for (const codec of codecs) {
    await expect(kafka.table(codec).select('key', 'value', 'timestamp')).toEqualTable(produced, {
      checkRowOrder: true,
    });
  }
});

test('reads snappy without a frame, as other producers write it', async ({ kafka }) => {
  const topic = await kafka.createTopic('orders');
  const options = { clientId: 'pipeline', bootstrapBrokers: kafka.brokers, retries: 200, retryDelay: 100 };
  const producer = new Producer({ ...options, serializers: stringSerializers, idempotent: true });
  await producer.send({ messages: [{ topic, value: 'a' }], compression: 'snappy' });
  await producer.close();
  await expect(kafka.table('orders').select('value')).toEqualTable([{ value: 'a' }]);
});
