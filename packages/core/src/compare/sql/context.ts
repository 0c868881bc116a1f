import { COUNT, fn, quoteText, ROW_PLACE } from '@datatest/core/sql';
import { appenderTarget, type Row } from '@datatest/core/table';
import type { DuckDBValue } from '@duckdb/node-api';
import { type Both, both, SIDES, type SideName } from '../both.ts';
import { type Comparison, type Layout, readRows } from '../comparison.ts';
import type { Findings } from '../findings.ts';
import { newFindings } from '../matching/explain-rows.ts';
import { misfitColumns } from '../open-sides.ts';
import { stableSql } from '../side.ts';
import { type SqlForm, UNKNOWN } from './leaf-forms.ts';
import { sqlForm, withMisfits } from './sql-form.ts';

/**
 * Some rows of one side, in the database. Its columns are `c0`, `c1`, ..., `misfits` if the side has any, `origin`
 * (the row's place) if it has matchers, and maybe more.
 */
export interface RowSet {
  /** A table's name or a subquery, to follow FROM. */
  from: string;
  count: number;
}

/** A comparison of fewer cells ends too soon to show its progress. */
const CELLS_WORTH_PROGRESS = 1_000_000;

/** The tables, the columns' SQL forms and the query helpers that the steps of a comparison in SQL share. */
export class SqlContext {
  /** The indexes of all columns. */
  readonly all: number[];

  private constructor(
    readonly comparison: Comparison,
    readonly forms: SqlForm[],
    readonly tables: Both<RowSet>,
  ) {
    this.all = [...forms.keys()];
  }

  static async open(comparison: Comparison): Promise<SqlContext> {
    const { scratch, sides, columns } = comparison;
    const misfits = {
      actual: await misfitColumns(scratch, sides.actual),
      expected: await misfitColumns(scratch, sides.expected),
    };
    const forms = columns.map(({ name, type, rule }) => {
      const form = sqlForm(type, rule, scratch.session.timeZone);
      if (!SIDES.some((side) => misfits[side].includes(name))) return form;
      return withMisfits(form, (side, value) =>
        misfits[side].includes(name)
          ? fn('map_extract_value', value.replace(/c\d+$/, 'misfits'), quoteText(name))
          : 'CAST(NULL AS VARCHAR)',
      );
    });
    const actual = await wholeTable(comparison, 'actual');
    return new SqlContext(comparison, forms, { actual, expected: await wholeTable(comparison, 'expected') });
  }

  /** SQL can tell of any two rows whether they are equal. */
  get decisive(): boolean {
    return this.forms.every((form) => form.decisive);
  }

  /** Some column is beyond SQL, which can then prove no two rows equal. */
  get provesNothing(): boolean {
    return this.forms.includes(UNKNOWN);
  }

  get exactColumns(): number[] {
    return this.all.filter((at) => this.form(at).exact);
  }

  newFindings(): Findings {
    return newFindings(this.comparison, { actual: this.tables.actual.count, expected: this.tables.expected.count });
  }

  form(column: number): SqlForm {
    return this.forms[column] as SqlForm;
  }

  /** The columns that make up a side's rows. */
  raw(side: SideName): string[] {
    const { relation, source } = this.comparison.sides[side];
    return [
      ...this.all.map((at) => `c${at}`),
      ...(relation.misfitColumn ? ['misfits'] : []),
      ...(source.matchers ? ['origin'] : []),
    ];
  }

  /** The rows with their canonical values as `k0`, `k1`, ..., and `extra` columns made of those. */
  withCanonical(side: SideName, rowSet: Pick<RowSet, 'from'>, ...extra: string[]): string {
    const canonicals = this.all.map((at) => `${this.form(at).canonical(`c${at}`, side)} AS k${at}`);
    return `(SELECT ${['*', ...extra].join(', ')} FROM (SELECT *, ${canonicals.join(', ')} FROM ${rowSet.from}))`;
  }

  /** Rows that agree in these exact columns have the same hash. Other rows may too, so an equal hash proves nothing. */
  hashOf(columns: readonly number[]): string {
    return fn('hash', ...(columns.length > 0 ? columns.map((at) => `k${at}`) : ['0']));
  }

  /** True only if the rows named `actual` and `expected` are equal in these columns. */
  provesEqual(columns: readonly number[] = this.all): string {
    return `(${columns.map((at) => this.form(at).provesEqual(`actual.k${at}`, `expected.k${at}`)).join(' AND ') || 'true'})`;
  }

  /** Stores a query's rows. */
  async store(query: string): Promise<RowSet> {
    const from = this.comparison.scratch.table();
    const [count] = await this.values(`CREATE TEMP TABLE ${from} AS ${query}`);
    return { from, count: Number(count) };
  }

  async storeBoth(query: (side: SideName) => string): Promise<Both<RowSet>> {
    return { actual: await this.store(query('actual')), expected: await this.store(query('expected')) };
  }

  /** Makes a table of these columns, which `fill` adds rows to. */
  async storeFromMemory(
    columns: string,
    fill: (add: (...values: (bigint | string)[]) => void) => Promise<void>,
  ): Promise<string> {
    const { scratch } = this.comparison;
    const table = scratch.table();
    await scratch.connection.run(`CREATE TEMP TABLE ${table} (${columns})`);
    const appender = await scratch.connection.createAppender(...appenderTarget(table));
    try {
      await fill((...values) => {
        for (const value of values)
          typeof value === 'string' ? appender.appendVarchar(value) : appender.appendBigInt(value);
        appender.endRow();
      });
    } finally {
      appender.closeSync();
    }
    return table;
  }

  async query(sql: string): Promise<DuckDBValue[][]> {
    return (await this.comparison.scratch.connection.runAndReadAll(sql)).getRows();
  }

  /** The first row of a query. */
  async values(sql: string): Promise<DuckDBValue[]> {
    return (await this.query(sql))[0] ?? [];
  }

  /** Reads a side's rows from `SELECT ... ${rest}`. Each row's position is the value of `position`. */
  async rows(side: SideName, rest: string, position = '0'): Promise<Row[]> {
    return (await this.read([side], () => '', rest, position))[0] as Row[];
  }

  /** As {@link rows}, for a table with both sides' columns, whose names start with that of their side. */
  async pairs(rest: string, position = '0'): Promise<Both<Row>[]> {
    const [actual = [], expected = []] = await this.read(SIDES, (side) => `${side}_`, rest, position);
    return actual.map((row, at) => ({ actual: row, expected: expected[at] as Row }));
  }

  async rowsOfBoth(rowSets: Both<RowSet>): Promise<Both<Row[]>> {
    return {
      actual: await this.rows('actual', `FROM ${rowSets.actual.from}`),
      expected: await this.rows('expected', `FROM ${rowSets.expected.from}`),
    };
  }

  /** Conditions on `place` that go through `count` numbered rows, a batch at a time. */
  *pages(count: number): Generator<string> {
    const size = this.batchRows;
    for (let start = 0; start < count; start += size) yield `place >= ${start} AND place < ${start + size}`;
  }

  /** How many rows to hold in memory at a time. Wide tables get fewer. */
  get batchRows(): number {
    return Math.ceil(this.comparison.settings.limits.batchRows / Math.max(1, this.all.length / 10));
  }

  progress(doing: string | undefined): void {
    const { actual, expected } = this.tables;
    if ((actual.count + expected.count) * this.all.length < CELLS_WORTH_PROGRESS) return;
    const sizes = both((side) => this.tables[side].count.toLocaleString('en-US'));
    this.comparison.scratch.session.observer.progress(
      doing && `Comparing ${sizes.actual} with ${sizes.expected} rows: ${doing}`,
    );
  }

  private async read(
    sides: readonly SideName[],
    prefix: (side: SideName) => string,
    rest: string,
    position: string,
  ): Promise<Row[][]> {
    const list = sides.flatMap((side) => this.raw(side).map((name) => prefix(side) + name));
    const result = await this.comparison.scratch.connection.run(`SELECT ${[position, ...list].join(', ')} ${rest}`);
    const positions = Array.from({ length: result.chunkCount }, (_, at) =>
      result.getChunk(at).getColumnValues(0),
    ).flat();
    return sides.map((side) => {
      const placeOf = (name: string): number => list.indexOf(prefix(side) + name) + 1;
      const layout: Layout = {
        places: this.all.map((at) => placeOf(`c${at}`)),
        misfits: placeOf('misfits') || undefined,
        origin: placeOf('origin') || undefined,
      };
      const rows = readRows(this.comparison, side, result, layout);
      for (const row of rows) row.position = Number(positions[row.position]);
      return rows;
    });
  }
}

/** The rows with a column `place`, which numbers them from 0. */
export function numbered({ from }: Pick<RowSet, 'from'>): string {
  return `(SELECT *, ${ROW_PLACE} AS place FROM ${from})`;
}

async function wholeTable({ scratch, sides, columns }: Comparison, side: SideName): Promise<RowSet> {
  const sql = await stableSql(scratch, sides[side]);
  const list = columns.map(({ index }, at) => `#${index[side] + 1} AS c${at}`);
  if (sides[side].relation.misfitColumn) list.push(`#${sides[side].schema.length + 1} AS misfits`);
  if (sides[side].source.matchers) list.push(`${ROW_PLACE} AS origin`);
  const counted = await scratch.connection.runAndReadAll(`SELECT ${COUNT} FROM (${sql})`);
  return { from: `(SELECT ${list.join(', ') || '1'} FROM (${sql}))`, count: Number(counted.value(0, 0)) };
}
