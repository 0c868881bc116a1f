import { type DatatestFixtures, internalTest, type TestType, useOwnDebugger } from '@datatest/runner';
import type { Spark } from './types.ts';

/** The fixture that `datatest/spark` adds. */
export interface SparkFixtures {
  /** The test's Spark session, with its fixture folders as Delta tables. A test that does not name it starts no Spark. */
  spark: Spark;
}

useOwnDebugger();

const sparkTest = internalTest.extend<SparkFixtures & { _spark: Spark }>({
  _spark: [
    async ({ _metastore, metastoreScope }, use) => {
      const { useSpark } = await import('./session/fixture.ts');
      await useSpark(_metastore, metastoreScope === 'file', use);
    },
    { box: true, title: 'spark' },
  ],
  spark: [({ _spark }, use) => use(_spark), { box: true }],
});

/** Declares a test that can name the fixture `spark`. */
export const test = sparkTest as unknown as TestType<DatatestFixtures & SparkFixtures, object>;
