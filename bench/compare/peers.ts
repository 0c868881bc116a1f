// The other comparers, each as its docs set it up. Every script prints its verdict, so that a crash is not timed as one.
import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { pythonWith } from '../../scripts/python-env.ts';
import type { Command } from '../support/measure.ts';
import { dir, type Files } from './tables.ts';

export type Verdict = 'equal' | 'different';

const READ_POLARS = `
import sys
import polars as pl

actual, expected = pl.read_parquet(sys.argv[1]), pl.read_parquet(sys.argv[2])`;

// datacompy asks for an older polars than the others, and that is its default backend.
const ENVIRONMENTS = {
  polars: () => pythonWith('table-peers', ['polars', 'diffly']),
  datacompy: () => pythonWith('datacompy', ['datacompy']),
  spark: () => pythonWith('spark-table-peers', ['pyspark==4.0.5', 'chispa', 'pandas<3', 'pyarrow']),
};

const ON_POLARS = {
  'polars.testing': `
from polars.testing import assert_frame_equal

assert_frame_equal(actual, expected, check_row_order=False)
print("verdict: equal")`,
  diffly: `
from diffly import compare_frames

comparison = compare_frames(actual, expected, primary_key="id")
print(comparison.summary(top_k_column_changes=5, sample_k_rows_only=5).format())
print("verdict: equal" if comparison.equal() else "verdict: different")`,
  datacompy: `
from datacompy import PolarsCompare

comparison = PolarsCompare(actual, expected, join_columns="id")
print("verdict: equal" if comparison.matches() else comparison.report() + "verdict: different")`,
};

/** Each comparison's call, and what it raises for tables that differ. */
const ON_SPARK = {
  chispa: `
from chispa import DataFramesNotEqualError as Different, assert_df_equality

check = partial(assert_df_equality, ignore_row_order=True)`,
  'pyspark.testing': `
from pyspark.errors import PySparkAssertionError as Different
from pyspark.testing import assertDataFrameEqual

check = partial(assertDataFrameEqual, showOnlyDiff=True)`,
};

export type SparkPeer = keyof typeof ON_SPARK;
export const SPARK_PEERS = Object.keys(ON_SPARK) as SparkPeer[];

/** Compares each pair of files in `requests`. The session has all cores, and no more partitions. */
const sparkScript = (peer: SparkPeer, requests: string): string => `
import json, os, sys
from functools import partial
from pyspark.sql import SparkSession
${ON_SPARK[peer]}
builder = SparkSession.builder.master("local[*]").config("spark.ui.enabled", "false")
spark = builder.config("spark.sql.shuffle.partitions", os.cpu_count()).getOrCreate()
for files in ${requests}:
    try:
        check(*map(spark.read.parquet, files))
        print("verdict: equal", flush=True)
    except Different:
        print("verdict: different", flush=True)`;

const SPARK_ENV = { SPARK_LOCAL_IP: '127.0.0.1' };

export async function polarsPeer(peer: keyof typeof ON_POLARS, files: Files, verdict: Verdict): Promise<Command> {
  const python = await ENVIRONMENTS[peer === 'datacompy' ? peer : 'polars']();
  return { argv: [python, '-c', READ_POLARS + ON_POLARS[peer], ...files], cwd: dir, says: `verdict: ${verdict}` };
}

export async function sparkPeer(peer: SparkPeer, files: Files, verdict: Verdict): Promise<Command> {
  const argv = [await ENVIRONMENTS.spark(), '-c', sparkScript(peer, '[sys.argv[1:]]'), ...files];
  return { argv, cwd: dir, env: SPARK_ENV, says: `verdict: ${verdict}` };
}

/** A comparer that is loaded, with its engine running. */
export interface Started {
  compare(files: Files): Promise<Verdict>;
}

export async function startSparkPeer(peer: SparkPeer): Promise<Started & { stop(): void }> {
  const child = spawn(await ENVIRONMENTS.spark(), ['-c', sparkScript(peer, 'map(json.loads, sys.stdin)')], {
    cwd: dir,
    env: { ...process.env, ...SPARK_ENV },
  });
  let errors = '';
  child.stderr.on('data', (text) => (errors += text));
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  return {
    async compare(files) {
      child.stdin.write(`${JSON.stringify(files)}\n`);
      const verdict = /^verdict: (equal|different)$/.exec((await lines.next()).value ?? '')?.[1];
      if (!verdict) throw new Error(`${peer} gave no verdict:\n${errors.slice(-4000)}`);
      return verdict as Verdict;
    },
    stop: () => child.stdin.end(),
  };
}
