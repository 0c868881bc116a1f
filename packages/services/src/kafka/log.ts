import type { ClusterTopicMetadata } from '@platformatic/kafka';
import { type KafkaCluster, RetriableError } from './cluster.ts';
import { type Batch, type FetchPosition, fetchBatches, READ_UNCOMMITTED } from './fetch.ts';

export interface Message {
  key: Buffer | null;
  value: Buffer | null;
  headers: [Buffer | null, Buffer | null][];
  partition: number;
  timestamp: bigint;
}

const [LOG_APPEND_TIME, TRANSACTIONAL, CONTROL] = [8, 16, 32];
const COMMIT = 1;
const [EARLIEST, LATEST] = [-2n, -1n];

/** The offset that each partition's next message will have. It waits for a topic that was just made. */
export function endOffsets(cluster: KafkaCluster, topic: string): Promise<bigint[]> {
  return cluster.withRetries(async () => {
    await topicMetadata(cluster, topic);
    return offsetsAt(cluster, topic, LATEST);
  });
}

/**
 * The committed messages from `from` to the current ends, partition by partition. Transactions are sorted out here:
 * the driver's own filter lets aborted messages through, and an open transaction would hide all that follows it.
 */
export function readTopic(cluster: KafkaCluster, topic: string, from: bigint[]): Promise<Message[]> {
  return cluster.withRetries(async () => {
    const metadata = await topicMetadata(cluster, topic);
    const [starts, ends] = [await offsetsAt(cluster, topic, EARLIEST), await offsetsAt(cluster, topic, LATEST)];
    const partitions: Message[][] = [];
    for (const [partition, end] of ends.entries()) {
      const start = [starts[partition] ?? 0n, from[partition] ?? 0n].reduce((a, b) => (a > b ? a : b));
      const position = { topic, partition, leader: metadata.partitions[partition]?.leader ?? -1, fetchOffset: start };
      const { committed, openProducers } = resolveTransactions(await fetchUpTo(cluster, position, end));
      await confirmStillOpen(cluster, openProducers);
      partitions.push(committed.flatMap((batch) => messagesIn(batch, partition, start)));
    }
    return partitions.flat();
  });
}

async function topicMetadata(cluster: KafkaCluster, topic: string): Promise<ClusterTopicMetadata> {
  const metadata = (await cluster.consumer.metadata({ topics: [topic], forceUpdate: true })).topics.get(topic);
  if (!metadata || metadata.partitions.some(({ leader }) => leader < 0))
    throw new RetriableError('A partition has no leader.');
  return metadata;
}

async function offsetsAt(cluster: KafkaCluster, topic: string, timestamp: bigint): Promise<bigint[]> {
  const offsets = await cluster.consumer.listOffsets({ topics: [topic], timestamp, isolationLevel: READ_UNCOMMITTED });
  const found = Array.from(offsets.get(topic) ?? [undefined]);
  if (found.includes(undefined)) throw new RetriableError('A partition did not tell its offsets.');
  return found as bigint[];
}

async function fetchUpTo(cluster: KafkaCluster, position: FetchPosition, end: bigint): Promise<Batch[]> {
  const batches: Batch[] = [];
  for (let { fetchOffset, partition } = position; fetchOffset < end; ) {
    const fetched = await fetchBatches(cluster, { ...position, fetchOffset });
    const last = fetched.at(-1);
    if (!last)
      throw new RetriableError(`Partition ${partition} gave nothing at offset ${fetchOffset}, but ends at ${end}.`);
    for (const batch of fetched) if (batch.firstOffset < end) batches.push(batch);
    fetchOffset = last.firstOffset + BigInt(last.lastOffsetDelta) + 1n;
  }
  return batches;
}

/** A transaction's batches count once its producer's commit marker follows them. */
function resolveTransactions(batches: Batch[]): { committed: Batch[]; openProducers: bigint[] } {
  const open = new Map<bigint, Batch[]>();
  const accepted = new Set<Batch>();
  for (const batch of batches) {
    const pending = open.get(batch.producerId) ?? [];
    if (batch.attributes & CONTROL) {
      if (batch.records[0]?.key?.readInt16BE(2) === COMMIT) for (const earlier of pending) accepted.add(earlier);
      open.delete(batch.producerId);
    } else if (batch.attributes & TRANSACTIONAL) {
      pending.push(batch);
      open.set(batch.producerId, pending);
    } else accepted.add(batch);
  }
  return { committed: batches.filter((batch) => accepted.has(batch)), openProducers: [...open.keys()] };
}

/** A commit returns to its producer before its markers are written, so a missing marker may be on its way. */
async function confirmStillOpen(cluster: KafkaCluster, producers: bigint[]): Promise<void> {
  if (producers.length === 0) return;
  const open = new Set<bigint>();
  for (const connection of (await cluster.admin.connectToBrokers()).values()) {
    const { api } = cluster.driver.listTransactionsV0;
    // The driver's type spells the state in capitals, which a broker does not know.
    const { transactionStates } = await api.async(connection, ['Ongoing' as 'ONGOING'], producers, -1n, null);
    for (const { producerId } of transactionStates) open.add(producerId);
  }
  if (producers.some((producer) => !open.has(producer)))
    throw new RetriableError('A transaction is neither open nor ended.');
}

function messagesIn(batch: Batch, partition: number, start: bigint): Message[] {
  const stampedByBroker = batch.attributes & LOG_APPEND_TIME;
  return batch.records
    .filter(({ offsetDelta }) => batch.firstOffset + BigInt(offsetDelta) >= start)
    .map(({ key, value, headers, timestampDelta }) => {
      const timestamp = stampedByBroker ? batch.maxTimestamp : batch.firstTimestamp + timestampDelta;
      return { key, value, headers, partition, timestamp };
    });
}
