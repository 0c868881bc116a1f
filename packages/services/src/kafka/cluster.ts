import { setTimeout as sleep } from 'node:timers/promises';
import { UsageError, unknownName } from '@datatest/system';
import type * as Driver from '@platformatic/kafka';
import { tlsOptions } from '../connection/tls.ts';
import type { Address } from '../connection/urls.ts';
import { realNow } from '../real-clock.ts';

const MECHANISMS = ['PLAIN', 'SCRAM-SHA-256', 'SCRAM-SHA-512'] as const;
const RETRY_TIMEOUT_MS = 30_000;

/** A worker's clients of one cluster. */
export class KafkaCluster {
  readonly admin: Driver.Admin;
  readonly consumer: Driver.Consumer;
  private readonly options: Driver.BaseOptions;

  constructor(
    readonly driver: typeof Driver,
    { scheme, hosts, user, password, query }: Address,
  ) {
    const wanted = query.get('mechanism')?.toUpperCase() ?? 'PLAIN';
    const mechanism = MECHANISMS.find((name) => name === wanted);
    if (!mechanism) throw new UsageError(unknownName('SASL mechanism', wanted, MECHANISMS));
    const tls = tlsOptions(query, /(kafkas|ssl)$/.test(scheme));
    this.options = {
      clientId: 'datatest',
      bootstrapBrokers: hosts,
      connectTimeout: 60_000,
      requestTimeout: 60_000,
      timeout: 60_000,
      retries: 0,
      ...(tls && { tls, tlsServerName: hosts.every(({ host }) => /[a-z]$/i.test(host)) }),
      ...(user !== undefined && { sasl: { mechanism, username: user, password } }),
    };
    this.admin = new driver.Admin(this.options);
    // The consumer never joins this group.
    this.consumer = new driver.Consumer({ ...this.options, groupId: 'datatest' });
  }

  /** The producer is idempotent, as a retry on a topic that was just made would otherwise repeat messages. */
  newProducer(): Driver.Producer {
    return new this.driver.Producer({ ...this.options, idempotent: true, retries: 100, retryDelay: 100 });
  }

  /** Repeats `work` while the cluster is still electing a leader or propagating a new topic's metadata. */
  async withRetries<T>(work: () => Promise<T>): Promise<T> {
    const deadline = realNow() + RETRY_TIMEOUT_MS;
    for (let pause = 2; ; pause = Math.min(pause * 1.5, 200)) {
      try {
        return await work();
      } catch (error) {
        if (!isRetriable(error) || realNow() > deadline) throw error;
        this.consumer.clearMetadata();
        await sleep(pause);
      }
    }
  }

  async close(): Promise<void> {
    await Promise.all([this.admin.close(), this.consumer.close()]);
  }
}

/** Thrown for a state that the cluster will soon leave. */
export class RetriableError extends Error {}

export function isRetriable(error: unknown): boolean {
  if (error instanceof RetriableError || /^Unknown topic /.test((error as Error).message)) return true;
  const { canRetry, apiId, errors } = error as { canRetry?: boolean; apiId?: string; errors?: unknown[] };
  return errors ? errors.some(isRetriable) : apiId !== undefined && canRetry === true;
}
