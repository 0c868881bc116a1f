// The plug-in behind `datatest/services`.
export { test, withStore } from './fixtures.ts';
export { plugin } from './parent.ts';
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
} from './service.ts';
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
} from './store.ts';
