// What users import from `datatest/services`.
export { test, withStore } from '@datatest/services/fixtures';
export type {
  Cassandra,
  Elasticsearch,
  Kafka,
  Mysql,
  Postgres,
  Service,
  ServiceFixtures,
  ServiceOptions,
  ServicesOptions,
} from '@datatest/services/service';
export type {
  Column,
  Namespace,
  NamespaceTools,
  Script,
  ServerPlace,
  ServerPlan,
  Statement,
  Store,
  StoreClient,
  StoreRows,
  StoreTable,
} from '@datatest/services/store';
export type * from './index.ts';
export { defineConfig, expect, mergeTests } from './index.ts';
