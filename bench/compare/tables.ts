// The Parquet files that are compared. Each is made once, and kept.
import { existsSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { withStandaloneSession } from '@datatest/core/table';
import { workDir } from '../support/measure.ts';

export const SCALE = Number(process.env.BENCH_SCALE ?? 1);
export const MILLION = 1_000_000 * SCALE;
export const dir = workDir(`compare-${SCALE}`);

/** The actual file, and then the expected one. */
export type Files = readonly [string, string];

function sixColumns(rows: number): string {
  return `SELECT i AS id, (hash(i, 1) % 1000)::INTEGER AS quantity, 'name_' || hash(i, 2) % 100000 AS name,
    (hash(i, 3) % 100000000) / 100 AS price, DATE '2020-01-01' + (hash(i, 4) % 1500)::INTEGER AS day,
    hash(i, 5) % 2 = 0 AS active FROM range(${rows}) r(i)`;
}

export function wide(rows: number): string {
  const kinds = [
    (n: number) => `(hash(i, ${n}) % 1000)::INTEGER`,
    (n: number) => `hash(i, ${n}) % 100000 / 100`,
    (n: number) => `'v' || hash(i, ${n}) % 1000`,
  ];
  const columns = Array.from({ length: 399 }, (_, n) => `${kinds[n % 3]?.(n)} AS c${n}`);
  return `SELECT i AS id, ${columns} FROM range(${rows}) r(i)`;
}

/** A file of these rows in an order of its own, made once. */
export async function file(name: string, rows: string, select = '*'): Promise<string> {
  const path = join(dir, `${name}.parquet`);
  if (!existsSync(path)) {
    const query = `SELECT ${select} FROM (${rows}) ORDER BY hash(id, '${name}')`;
    await withStandaloneSession({}, ({ connection }) =>
      connection.run(`COPY (${query}) TO '${path}.draft' (FORMAT parquet)`),
    );
    renameSync(`${path}.draft`, path);
  }
  return path;
}

export const tenChanged = (rows: number, select = '*'): string =>
  `${select} REPLACE (if(id % ${rows / 10} = 7, quantity + 1, quantity) AS quantity)`;
export const base = (millions: number): Promise<string> => file(`base-${millions}m`, sixColumns(millions * MILLION));
export const variant = (name: string, select?: string, millions = 10): Promise<string> =>
  file(`${name}-${millions}m`, sixColumns(millions * MILLION), select);

export async function equalFiles(millions: number): Promise<Files> {
  return [await variant('shuffled', '*', millions), await base(millions)];
}

export async function changedFiles(millions: number): Promise<Files> {
  return [await variant('changed', tenChanged(millions * MILLION), millions), await base(millions)];
}
