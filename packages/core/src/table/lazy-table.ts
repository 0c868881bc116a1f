import { resolve } from 'node:path';
import { type StructType, schemaOfResult, toStructType } from '@datatest/core/schema';
import { plainRows, type Row } from '@datatest/core/values';
import { UsageError } from '@datatest/system';
import { loadPreview } from './deferred.ts';
import { derivedSource } from './derived-source.ts';
import { frozenSource } from './frozen-source.ts';
import { type Scratch, withScratch } from './scratch.ts';
import type { Session } from './session.ts';
import { headOf, type Relation, runOver, schemaOfRelation, type TableSource } from './source.ts';
import type { Table, WriteOptions } from './types.ts';
import { TABLE_BRAND } from './types.ts';

/** The one implementation of `Table`: a source, and the session to read it in. */
export class LazyTable implements Table {
  // Private to the language, so that printing or comparing a Table does not walk the whole metastore.
  readonly #session: Session;
  readonly #source: TableSource;

  constructor(session: Session, source: TableSource) {
    this.#session = session;
    this.#source = source;
  }

  get [TABLE_BRAND](): true {
    return true;
  }

  get session(): Session {
    return this.#session;
  }

  get source(): TableSource {
    return this.#source;
  }

  /** Waits for streams, then lends `work` the rows as they are now. */
  async read<T>(work: (relation: Relation, scratch: Scratch) => Promise<T>): Promise<T> {
    await this.session.settle();
    // Awaited, so that an error's stack leads back to the test's line.
    return await withScratch(this.session, async (scratch) => work(await this.source.open(scratch), scratch));
  }

  /** As `read`, for work that needs no more than this many rows of a remote table. */
  private readHead<T>(rows: number, work: (relation: Relation, scratch: Scratch) => Promise<T>): Promise<T> {
    return new LazyTable(this.session, headOf(this.source, rows)).read(work);
  }

  async rows<T extends object = Row>(): Promise<T[]> {
    return (await this.read(async (relation, scratch) => plainRows(await runOver(scratch, relation)))) as T[];
  }

  count(): Promise<number> {
    const { remote } = this.source;
    if (remote) return this.session.settle().then(() => remote.count());
    return this.read(async (relation, scratch) => {
      const result = await runOver(scratch, relation, `SELECT system.main.count_star() FROM (${relation.sql})`);
      return Number(result.getChunk(0).getRows()[0]?.[0]);
    });
  }

  schema(): Promise<StructType> {
    return this.readHead(0, async (relation, scratch) => toStructType(await schemaOfRelation(scratch, relation)));
  }

  async show(limit = 20): Promise<void> {
    if (!Number.isSafeInteger(limit) || limit < 0) throw new UsageError(`show() takes a number of rows, not ${limit}.`);
    const preview = await this.readHead(limit, (relation, scratch) =>
      loadPreview(scratch, relation, this.source.label, limit),
    );
    await this.session.observer.show(this.source.remote ? { ...preview, totalRows: await this.count() } : preview);
  }

  select(...expressions: string[]): Table {
    if (expressions.length === 0 || expressions.some((expression) => typeof expression !== 'string')) {
      throw new UsageError(
        `select() takes one or more SQL expressions as text, such as select('id', 'total * 2 AS twice').`,
      );
    }
    return new LazyTable(this.session, derivedSource(this.source, { select: expressions }));
  }

  where(predicate: string): Table {
    if (typeof predicate !== 'string') throw new UsageError(`where() takes SQL as text, such as where('total > 0').`);
    return new LazyTable(this.session, derivedSource(this.source, { where: predicate }));
  }

  freeze(): Promise<Table> {
    return this.read(async (relation, scratch) => {
      const result = await runOver(scratch, relation);
      const schema = (await relation.declaredSchema?.()) ?? schemaOfResult(result);
      return new LazyTable(this.session, frozenSource(this.source, result, schema));
    });
  }

  async writeTo(path: string, options: WriteOptions = {}): Promise<void> {
    if (!this.session.writeTo) throw new Error('This session cannot write tables.');
    await this.session.writeTo(this, resolve(this.session.baseDir, path), options);
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `Table(${this.source.label})`;
  }
}
