// One join-and-aggregate job on 100 rows, saved as Delta, with the same six tests for datatest and for pysparkdt.
export const TESTS = Number(process.env.BENCH_SPARK_TESTS ?? 6);

const customers = Array.from({ length: 10 }, (_, id) => ({ id, country: ['de', 'fr', 'se'][id % 3] as string }));
const orders = Array.from({ length: 100 }, (_, id) => ({ id, customer: id % 10, total: id + 0.5 }));
const expected = ['de', 'fr', 'se'].map((country) => {
  const own = orders.filter(({ customer }) => customers[customer]?.country === country);
  return { country, orders: own.length, revenue: own.reduce((sum, { total }) => sum + total, 0) };
});

export function ndjson(rows: readonly object[]): string {
  return rows.map((row) => `${JSON.stringify(row)}\n`).join('');
}

function table(name: string, rows: readonly object[], types: Record<string, string>): Record<string, string> {
  const fields = Object.entries(types).map(([name, type]) => ({ name, type, nullable: true, metadata: {} }));
  return {
    [`tables/${name}.ndjson`]: ndjson(rows),
    [`tables/schema/${name}.json`]: JSON.stringify({ type: 'struct', fields }),
  };
}

export const JOB = `from pyspark.sql import functions as F


def revenue(spark, output):
    orders, customers = spark.table("orders"), spark.table("customers")
    joined = orders.join(customers, orders.customer == customers.id)
    result = joined.groupBy("country").agg(F.count("*").alias("orders"), F.sum("total").alias("revenue"))
    result.write.format("delta").mode("overwrite").saveAsTable(output)
`;

export const SHARED_FILES = {
  'job.py': JOB,
  ...table('orders', orders, { id: 'long', customer: 'long', total: 'double' }),
  ...table('customers', customers, { id: 'long', country: 'string' }),
  ...table('expected', expected, { country: 'string', orders: 'long', revenue: 'double' }),
};

export const DATATEST_FILES = {
  ...SHARED_FILES,
  'revenue.test.ts': `import { expect, test } from 'datatest/spark';

for (let n = 0; n < ${TESTS}; n++) {
  test(\`revenue \${n}\`, async ({ spark }) => {
    await spark.call('job:revenue', { output: 'output' });
    await expect(spark.table('output')).toEqualTable(spark.table('expected'));
  });
}
`,
};

export const PYSPARKDT_FILES = {
  ...SHARED_FILES,
  'test_revenue.py': `import os

import pytest
from job import revenue
from pyspark.testing import assertDataFrameEqual
from pysparkdt import reinit_local_metastore, spark_base


@pytest.fixture(scope="module")
def spark():
    yield from spark_base(os.path.abspath("metastore"))


@pytest.mark.parametrize("n", range(${TESTS}))
def test_revenue(spark, n):
    reinit_local_metastore(spark, os.path.abspath("tables"))
    revenue(spark, "output")
    assertDataFrameEqual(spark.table("output"), spark.table("expected"))
`,
};
