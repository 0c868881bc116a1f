import type { GenericError } from '@platformatic/kafka';
import { loadDriver } from '../connection/driver.ts';
import { isNetworkError, mayBeStarting } from '../connection/startup-errors.ts';
import { hostAndPort, parseAddress } from '../connection/urls.ts';
import type { KafkaMembers } from '../service.ts';
import type { StoreClient } from '../store.ts';
import { isRetriable, KafkaCluster, RetriableError } from './cluster.ts';
import { KafkaTopics } from './topics.ts';

const SCHEMES = ['kafka', 'kafkas', 'plaintext', 'ssl'];

export const load = (): Promise<typeof import('@platformatic/kafka')> =>
  loadDriver('kafka', '@platformatic/kafka@1', () => import('@platformatic/kafka'));

/** The driver reports a refused login or certificate inside a network error. */
export const isStarting = (error: unknown): boolean =>
  mayBeStarting(error) && (isNetworkError(error, /^PLT_KFK_(NETWORK|TIMEOUT)$/) || isRetriable(error));

export async function connect(url: string): Promise<StoreClient<KafkaMembers>> {
  const driver = await load();
  const address = parseAddress(url, SCHEMES, 9092);
  const cluster = new KafkaCluster(driver, address);
  try {
    // A node that is still starting answers, but lists no broker.
    const { brokers } = await cluster.admin.metadata({ topics: [], forceUpdate: true });
    if (brokers.size === 0) throw new RetriableError('The cluster has no broker that is ready.');
    // The address that a broker gives for itself is often one that only its container can reach.
    await cluster.admin.connectToBrokers();
  } catch (error) {
    await cluster.close();
    throw error;
  }
  return {
    create: async (namespace, tools) =>
      new KafkaTopics(cluster, url, address.hosts.map(hostAndPort), `${namespace}_`, tools),
    async drop(namespace) {
      const topics = (await cluster.admin.listTopics()).filter((topic) => topic.startsWith(`${namespace}_`));
      if (topics.length === 0) return;
      await cluster.admin.deleteTopics({ topics }).catch((error: Partial<GenericError>) => {
        if (!error.findBy?.('apiId', 'UNKNOWN_TOPIC_OR_PARTITION')) throw error;
      });
    },
    list: () => cluster.admin.listTopics(),
    close: () => cluster.close(),
  };
}
