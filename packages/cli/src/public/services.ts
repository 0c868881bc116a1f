// What users import from `datatest/services`.
export {
  type Cassandra,
  type Column,
  type Elasticsearch,
  type Kafka,
  type Mysql,
  type Namespace,
  type NamespaceTools,
  type Postgres,
  type Script,
  type ServerPlace,
  type ServerPlan,
  type Service,
  type ServiceFixtures,
  type ServiceOptions,
  type ServicesOptions,
  type Statement,
  type Store,
  type StoreClient,
  type StoreRows,
  type StoreTable,
  test,
  withStore,
} from '@datatest/services';
export type * from './index.ts';
export { defineConfig, expect, mergeTests } from './index.ts';
