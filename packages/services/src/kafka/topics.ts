import type { Table } from '@datatest/core/table';
import { UsageError } from '@datatest/system';
import { noSuchTable } from '../namespace/missing-table.ts';
import type { KafkaMembers } from '../service.ts';
import type { Column, Namespace, NamespaceTools, StoreTable } from '../store.ts';
import type { KafkaCluster } from './cluster.ts';
import { endOffsets, readTopic } from './log.ts';
import { batchesToSend, COLUMNS_TO_WRITE, messagesOf, tableOf } from './messages.ts';

export class KafkaTopics implements Namespace<KafkaMembers> {
  readonly env: Record<string, string>;
  readonly members: KafkaMembers;
  /** Names that the pipeline was given. Such a topic reads as empty while it is missing, not as a misspelling. */
  private readonly exposedNames = new Set<string>();
  private readonly valueTypes = new Map<string, string>();

  constructor(
    private readonly cluster: KafkaCluster,
    readonly url: string,
    brokers: string[],
    prefix: string,
    private readonly tools: NamespaceTools,
  ) {
    this.env = { KAFKA_BROKERS: brokers.join(','), KAFKA_TOPIC_PREFIX: prefix };
    this.members = {
      brokers,
      prefix,
      topic: (name) => {
        this.exposedNames.add(this.realName(name));
        return this.realName(name);
      },
      createTopic: (name, { partitions = 1 } = {}) => this.createTopic(name, partitions),
      watch: (name) => this.watch(name),
    };
  }

  async read(name: string, from: bigint[] = []): Promise<StoreTable> {
    const topic = this.realName(name);
    const topics = await this.cluster.admin.listTopics();
    if (topics.includes(topic)) return tableOf(await readTopic(this.cluster, topic, from), this.valueTypes.get(topic));
    if (this.exposedNames.has(topic)) return tableOf([]);
    throw noSuchTable('topic', name, topics, this.members.prefix);
  }

  async columns(): Promise<Column[]> {
    return COLUMNS_TO_WRITE;
  }

  async write(name: string, data: StoreTable): Promise<void> {
    const topic = this.realName(name);
    const messages = messagesOf(topic, data);
    const needed = messages.reduce((most, { partition = 0 }) => Math.max(most, partition + 1), 1);
    if (!(await this.cluster.admin.listTopics()).includes(topic)) await this.createTopic(name, needed);
    const { length: partitions } = await endOffsets(this.cluster, topic);
    if (needed > partitions) throw new UsageError(`There is no partition ${needed - 1}: the topic has ${partitions}.`);
    const statedType = data.columns.find((column) => column.name === 'value')?.statedType;
    if (statedType !== undefined) this.valueTypes.set(topic, statedType);
    if (messages.length === 0) return;
    const producer = this.cluster.newProducer();
    // Keys go to the partitions that a Java producer would choose.
    const { compatibilityPartitioner: partitioner } = this.cluster.driver;
    try {
      for (const batch of batchesToSend(messages)) await producer.send({ messages: batch, partitioner });
    } finally {
      await producer.close();
    }
  }

  private realName(name: string): string {
    const { prefix } = this.members;
    if (typeof name !== 'string' || !/^[\w.-]{1,200}$/.test(name)) {
      throw new UsageError(`${JSON.stringify(name)} cannot name a topic: use letters, digits, ".", "_" and "-".`);
    }
    return name.startsWith(prefix) ? name : prefix + name;
  }

  private async createTopic(name: string, partitions: number): Promise<string> {
    if (!Number.isInteger(partitions) || partitions < 1)
      throw new UsageError('partitions must be a whole number from 1.');
    const topic = this.realName(name);
    if ((await this.cluster.admin.listTopics()).includes(topic))
      throw new UsageError(`The topic "${name}" exists already.`);
    // Messages with old timestamps must not expire in the middle of a test.
    await this.cluster.admin.createTopics({
      topics: [topic],
      partitions,
      configs: [{ name: 'retention.ms', value: '-1' }],
    });
    await endOffsets(this.cluster, topic);
    return topic;
  }

  private async watch(name: string): Promise<Table> {
    const topic = this.realName(name);
    await this.tools.settle();
    const from = (await this.cluster.admin.listTopics()).includes(topic) ? await endOffsets(this.cluster, topic) : [];
    return this.tools.table(`watch("${name}") from offset ${from.join(', ') || 0}`, () => this.read(name, from));
  }
}
