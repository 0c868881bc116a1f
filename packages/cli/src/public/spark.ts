// What users import from `datatest/spark`.
export {
  type MockBehaviour,
  type NotebookOptions,
  type NotebookResult,
  type PythonArguments,
  type PythonMock,
  type PythonValue,
  type Spark,
  type SparkFixtures,
  type SparkOptions,
  test,
} from '@datatest/spark';
export type * from './index.ts';
export { defineConfig, expect, mergeTests } from './index.ts';
