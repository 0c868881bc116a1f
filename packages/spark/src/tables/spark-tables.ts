import { deltaSource, readParquet, schemaOf, writeParquet } from '@datatest/core/formats';
import type { Json, Schema, SchemaInput } from '@datatest/core/schema';
import {
  checkRows,
  conformRows,
  type Derivation,
  isDdl,
  LazyTable,
  type Relation,
  type RowsInput,
  resolveSchema,
  rowsSource,
  type Scratch,
  type Session,
  type Table,
  type TableSource,
  withScratch,
} from '@datatest/core/table';
import type { Params } from '@datatest/core/values';
import { isObject, text, UsageError, validator } from '@datatest/system';
import type { Plan } from '../host/protocol.ts';
import { ClusterTable } from '../remote/cluster-table.ts';
import type { SparkHostClient } from '../session/host-client.ts';
import { encode } from '../session/values.ts';
import { changedSince, type WriteClock } from './write-clock.ts';

/** A source whose rows Spark can read without the runner. */
interface PlannedSource extends TableSource {
  plan(): Promise<Plan>;
}

const CHANGES_SOMETHING =
  /^(?:\s|--.*\n|\/\*[^]*?\*\/)*(INSERT|UPDATE|DELETE|MERGE|CREATE|REPLACE|DROP|ALTER|TRUNCATE|USE|OPTIMIZE|VACUUM|RESTORE|CACHE|SET(?=[^=]*=))\b/i;

/** Makes the `Table`s of one Spark session, and turns any `Table` into a DataFrame there. */
export class SparkTables {
  constructor(
    private readonly session: Session,
    private readonly client: SparkHostClient,
    private readonly isRemote: boolean,
    private readonly clock: WriteClock,
  ) {}

  table(name: string): Table {
    text(name, "The table's name");
    const identity = `spark table ${name
      .trim()
      .toLowerCase()
      .replaceAll('`', '')
      .replace(/^(main\.)?default\./, '')}`;
    const viaSpark = this.planned(name, identity, async () => ({ kind: 'table', name }));
    const open = async (scratch: Scratch): Promise<Relation> => {
      const folder = await this.client.request('locate', { name });
      if (!folder) return viaSpark.open(scratch);
      // Spark may have written with a feature that only it can read.
      return deltaSource(folder)
        .open(scratch)
        .catch(() => viaSpark.open(scratch));
    };
    const inspectQuery = /^[A-Za-z_][\w.]*$/.test(name) ? `from ${name}` : undefined;
    return new LazyTable(this.session, { ...viaSpark, open, inspectQuery: this.isRemote ? undefined : inspectQuery });
  }

  sql(query: string, params?: Params): Table {
    text(query, 'The query');
    const verb = CHANGES_SOMETHING.exec(query)?.[1];
    if (verb)
      throw new UsageError(
        `spark.sql() is for queries, and runs only when it is read. For ${verb.toUpperCase()}, use await spark.run().`,
      );
    const identity = params === undefined ? `spark sql ${query.trim()}` : undefined;
    const plan = async (): Promise<Plan> => ({ kind: 'sql', query, params: await this.encodeParams(params) });
    return new LazyTable(this.session, this.planned(query.trim().replace(/\s+/g, ' '), identity, plan));
  }

  rows(rows: RowsInput, schema?: SchemaInput): LazyTable {
    checkRows(rows);
    if (schema === undefined) return new LazyTable(this.session, this.inDialect(rowsSource(rows)));
    const open = async (scratch: Scratch): Promise<Relation> =>
      rowsSource(rows, await this.resolveSchema(scratch, schema)).open(scratch);
    return new LazyTable(this.session, this.inDialect({ label: 'rows', open }));
  }

  /** Wraps a DataFrame that Python returned. */
  ofPlan(plan: Plan, label: string): Table {
    const source = this.planned(
      label,
      plan.kind === 'kept' ? `spark frame ${plan.index}` : undefined,
      async () => plan,
    );
    if (plan.kind !== 'files') return new LazyTable(this.session, source);
    return new LazyTable(this.session, { ...source, open: (scratch) => readParquet(scratch, plan, label) });
  }

  /** Gives the rows that `create` writes, as the types of `schema`. */
  toWrite(data: RowsInput | Table, schema?: SchemaInput): LazyTable {
    if (!(data instanceof LazyTable)) return this.rows(data as RowsInput, schema);
    if (schema === undefined) return data;
    const open = async (scratch: Scratch): Promise<Relation> =>
      conformRows(scratch, data, await this.resolveSchema(scratch, schema));
    return new LazyTable(this.session, { label: data.source.label, open });
  }

  async append(name: string, data: RowsInput | Table): Promise<void> {
    if (data instanceof LazyTable) await this.session.settle();
    else checkRows(data);
    const fields = schemaOf(await this.client.request('schema', { plan: { kind: 'table', name } }), name);
    const files = await withScratch(this.session, async (scratch) =>
      writeParquet(scratch, await conformRows(scratch, data as RowsInput | LazyTable, fields, true), 'the rows'),
    );
    await this.client.request('append', { name, plan: { kind: 'files', ...files } });
  }

  encode(value: unknown, path: string): Promise<Json> {
    return encode(value, path, async (table) => {
      await this.session.settle();
      return planOf(this.session, table.source);
    });
  }

  async encodeParams(params: unknown): Promise<Json> {
    if (params === undefined) return null;
    validator('an array for ? or an object for :name', (value) => Array.isArray(value) || isObject(value))(
      params,
      'params',
    );
    return this.encode(params, 'params');
  }

  private planned(label: string, identity: string | undefined, plan: () => Promise<Plan>): PlannedSource {
    if (this.isRemote) {
      const remote = new ClusterTable(this.client, plan, label);
      return this.inDialect({ label, identity, plan, remote, open: (scratch) => remote.fetchAll(scratch) });
    }
    const open = async (scratch: Scratch): Promise<Relation> =>
      readParquet(scratch, await this.client.request('export', { plan: await plan(), folder: scratch.path() }), label);
    const mark = this.clock.mark();
    const writtenSinceMade = async (): Promise<string | undefined> => {
      const { ctimeNs } = mark;
      if (ctimeNs === undefined) return undefined;
      const inputs = await this.client.request('inputs', { plan: await plan() });
      return inputs.find(([, path]) => changedSince(path, ctimeNs))?.[0];
    };
    return this.inDialect({ label, identity, plan, open, writtenSinceMade });
  }

  private inDialect<Source extends TableSource>(source: Source): Source {
    return {
      ...source,
      dialect: 'spark',
      resolveSchema: (scratch: Scratch, schema: SchemaInput) => this.resolveSchema(scratch, schema),
      derive: (change: Derivation) => this.derive(source, change),
      adopt: (other: TableSource) => this.inDialect(other),
    };
  }

  private derive(base: TableSource, change: Derivation): TableSource {
    const call = 'select' in change ? `select(${change.select.join(', ')})` : `where(${change.where})`;
    const derived = this.planned(`${base.label}.${call}`, base.identity && `${base.identity}.${call}`, async () => {
      const from = await planOf(this.session, base);
      return 'select' in change
        ? { kind: 'select', from, expressions: change.select }
        : { kind: 'where', from, predicate: change.where };
    });
    const writtenSinceMade = async (): Promise<string | undefined> =>
      (await base.writtenSinceMade?.()) ?? derived.writtenSinceMade?.();
    return { ...derived, inspectQuery: base.inspectQuery, writtenSinceMade };
  }

  private async resolveSchema(scratch: Scratch, schema: SchemaInput): Promise<Schema> {
    return resolveSchema(scratch, isDdl(schema) ? await this.client.request('parse', { ddl: schema }) : schema);
  }
}

export async function planOf(session: Session, source: TableSource): Promise<Plan> {
  if ('plan' in source) return (source as PlannedSource).plan();
  const files = await withScratch(session, async (scratch) =>
    writeParquet(scratch, await source.open(scratch), source.label),
  );
  return { kind: 'files', ...files };
}
