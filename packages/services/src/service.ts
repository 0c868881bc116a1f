import type { RowsInput, Table } from '@datatest/core/table';

/** The keys under `services.<name>`. Paths start at the config or the test file that gives them. */
export interface ServiceOptions {
  /** Your own server. The default is `DATATEST_<NAME>_URL`, and with neither, datatest starts one for the run. */
  url?: string;
  /** Scripts, or folders of them, that run in the namespace before each test. For Elasticsearch, mappings. */
  setup?: string | readonly string[];
  /** Scripts that run in the namespace after each test, even if it or its setup failed. */
  teardown?: string | readonly string[];
  /** Fixture folders, loaded after `setup`. A later folder overrides an earlier one, table by table. */
  tables?: string | readonly string[];
}

/** What every store gives a test: a namespace of its own on a real server. */
export interface Service {
  /** Where the pipeline connects. */
  readonly url: string;
  /** The same as environment variables, for `db.exec` or a Spark job. */
  readonly env: Record<string, string>;
  /** A table, topic or index by the test's own name for it. It is lazy and live: each use reads it anew, whole. */
  table(name: string): Table;
  /** Adds rows. A table that does not exist is made, with the rows' types. */
  append(name: string, rowsOrTable: RowsInput | Table): Promise<void>;
  /** Runs statements in the namespace, as a setup script would. */
  run(statement: string): Promise<void>;
  /** A query in the store's own language, as a lazy table. */
  sql(query: string): Table;
}

/** What the fixture `mysql` has beside the members of every store. */
export interface MysqlMembers {
  /** The real name of the test's database. */
  readonly database: string;
}

/** What the fixture `postgres` has beside the members of every store. */
export interface PostgresMembers {
  /** The real name of the test's database. */
  readonly database: string;
}

/** What the fixture `kafka` has beside the members of every store. */
export interface KafkaMembers {
  /** The bootstrap servers, each as `host:port`. */
  readonly brokers: string[];
  /** What the real names of the test's topics start with. */
  readonly prefix: string;
  /** The real name of one of the test's topics. Until something makes that topic, it reads as empty. */
  topic(name: string): string;
  /** Makes an empty topic, for a pipeline that does not make its own. It gives the real name. */
  createTopic(name: string, options?: { partitions?: number }): Promise<string>;
  /** A lazy table of only the messages that are produced from now on. */
  watch(name: string): Promise<Table>;
}

/** What the fixture `cassandra` has beside the members of every store. */
export interface CassandraMembers {
  /** The real name of the test's keyspace. */
  readonly keyspace: string;
  /** Each as `host:port`. */
  readonly contactPoints: string[];
  /** The data centre of the contact points, which a driver asks for. */
  readonly localDataCenter: string;
}

/** What the fixture `elasticsearch` has beside the members of every store. */
export interface ElasticsearchMembers {
  /** What the real names of the test's indices start with. */
  readonly prefix: string;
  /** The real name of one of the test's indices. Until something makes that index, it reads as empty. */
  index(name: string): string;
}

/** A database of the test's own on MySQL or MariaDB. */
export interface Mysql extends Service, MysqlMembers {}

/** A database of the test's own on PostgreSQL. */
export interface Postgres extends Service, PostgresMembers {}

/** Topics of the test's own. As a table, a topic has the columns `key`, `value`, `headers`, `partition` and `timestamp`. */
export interface Kafka extends Omit<Service, 'run' | 'sql'>, KafkaMembers {}

/** A keyspace of the test's own. */
export interface Cassandra extends Service, CassandraMembers {}

/** Indices of the test's own on Elasticsearch or OpenSearch. As a table, an index has `_id` and its documents' fields. */
export interface Elasticsearch extends Omit<Service, 'sql'>, ElasticsearchMembers {
  /** Sends requests as Kibana's console writes them, such as `DELETE orders/_doc/1`, with the test's own index names. */
  run(requests: string): Promise<void>;
}

/** The fixtures of `datatest/services`. */
export interface ServiceFixtures {
  /** A database of the test's own on MySQL or MariaDB. Give `mysql.url` to the pipeline. */
  mysql: Mysql;
  /** A database of the test's own on PostgreSQL. Give `postgres.url` to the pipeline. */
  postgres: Postgres;
  /** Topics of the test's own. Give `kafka.brokers` and `kafka.topic(name)` to the pipeline. */
  kafka: Kafka;
  /** A keyspace of the test's own. Give its `contactPoints`, `localDataCenter` and `keyspace` to the pipeline. */
  cassandra: Cassandra;
  /** Indices of the test's own on Elasticsearch or OpenSearch. Give its `url` and `index(name)` to the pipeline. */
  elasticsearch: Elasticsearch;
}

/** The option `services`. A store of your own has its options under its name too. */
export type ServicesOptions = { [Name in keyof ServiceFixtures]?: ServiceOptions } & {
  [store: string]: ServiceOptions | undefined;
};
