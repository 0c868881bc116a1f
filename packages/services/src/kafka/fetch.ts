// The answer to a fetch is parsed here, since the driver's parser takes no codecs but its own. Replacing those would
// also change the pipeline's consumer, which could then pass a test on a topic that it cannot read in production.
import type * as Driver from '@platformatic/kafka';
import { type KafkaCluster, RetriableError } from './cluster.ts';
import { decompress } from './codecs.ts';

export type Batch = Pick<
  Driver.RecordsBatch,
  'firstOffset' | 'attributes' | 'lastOffsetDelta' | 'firstTimestamp' | 'maxTimestamp' | 'producerId' | 'records'
>;

export interface FetchPosition {
  topic: string;
  partition: number;
  leader: number;
  fetchOffset: bigint;
}

export const READ_UNCOMMITTED = 0;
const FETCH_SIZE = 2 ** 23;
const MAX_WAIT_MS = 100;
const CODEC_BITS = 7;

/** Where the fields of a record batch start, in bytes. `length` counts what follows it. */
// biome-ignore format: a table
const AT = {
  length: 8, afterLength: 12, magic: 16, attributes: 21, lastOffsetDelta: 23, firstTimestamp: 27, maxTimestamp: 35,
  producerId: 43, count: 57, records: 61,
};

/** The whole batches that one fetch gives. */
export async function fetchBatches(cluster: KafkaCluster, position: FetchPosition): Promise<Batch[]> {
  const { topic, partition, leader, fetchOffset } = position;
  const { driver } = cluster;
  const connection = (await cluster.consumer.connectToBrokers([leader])).get(leader);
  if (!connection) throw new RetriableError(`The leader of partition ${partition} is not among the brokers.`);
  const { api, createRequest } = driver.fetchV12;
  const fetch = driver.createAPI<Parameters<typeof createRequest>, Buffer>(
    api.key,
    api.version,
    createRequest,
    (_id, _key, _version, reader) => recordsIn(driver, reader),
  );
  const wanted = {
    partition,
    fetchOffset,
    currentLeaderEpoch: -1,
    lastFetchedEpoch: -1,
    partitionMaxBytes: FETCH_SIZE,
  };
  // In this version of the request, `topicId` is the topic's name. The session epoch -1 asks for no session.
  const topics = [{ topicId: topic, partitions: [wanted] }];
  const bytes = await fetch.async(connection, MAX_WAIT_MS, 1, FETCH_SIZE, READ_UNCOMMITTED, 0, -1, topics, [], '');

  const batches: Batch[] = [];
  for (let start = 0; start + AT.afterLength <= bytes.length; ) {
    const end = start + AT.afterLength + bytes.readUInt32BE(start + AT.length);
    // The size limit may cut the last batch short.
    if (end > bytes.length) break;
    try {
      batches.push(batchIn(driver, bytes.subarray(start, end)));
    } catch (cause) {
      const offset = bytes.readBigInt64BE(start);
      throw new Error(`The batch at offset ${offset} of partition ${partition} cannot be read.`, { cause });
    }
    start = end;
  }
  return batches;
}

/** The record batches in a Fetch response of version 12, for one partition. */
function recordsIn({ ProtocolError }: typeof Driver, reader: Driver.Reader): Buffer {
  const checkErrorCode = (): void => {
    const code = reader.readInt16();
    if (code !== 0) throw new ProtocolError(code);
  };
  reader.readInt32(); // throttle_time_ms
  checkErrorCode();
  reader.readInt32(); // session_id
  const partitionRecords = (): Buffer => {
    reader.readInt32(); // partition_index
    checkErrorCode();
    reader.skip(3 * 8); // high_watermark, last_stable_offset, log_start_offset
    reader.readArray(() => reader.skip(2 * 8)); // aborted_transactions
    reader.readInt32(); // preferred_read_replica
    return reader.readNullableBytes() ?? Buffer.alloc(0);
  };
  const topicRecords = (): Buffer[] => {
    reader.readString(); // topic
    return reader.readArray(partitionRecords);
  };
  return Buffer.concat(reader.readArray(topicRecords).flat());
}

function batchIn(driver: typeof Driver, bytes: Buffer): Batch {
  if (bytes[AT.magic] !== 2) throw new Error('It has a message format from before Kafka 0.11.');
  const attributes = bytes.readInt16BE(AT.attributes);
  const data = decompress(driver.compressionsAlgorithms, attributes & CODEC_BITS, bytes.subarray(AT.records));
  const reader = driver.Reader.from(data);
  return {
    firstOffset: bytes.readBigInt64BE(0),
    attributes,
    lastOffsetDelta: bytes.readInt32BE(AT.lastOffsetDelta),
    firstTimestamp: bytes.readBigInt64BE(AT.firstTimestamp),
    maxTimestamp: bytes.readBigInt64BE(AT.maxTimestamp),
    producerId: bytes.readBigInt64BE(AT.producerId),
    records: Array.from({ length: bytes.readInt32BE(AT.count) }, () => driver.readRecord(reader)),
  };
}
