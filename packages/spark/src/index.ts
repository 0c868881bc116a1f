// The plug-in behind `datatest/spark`.
export { plugin } from './parent.ts';
export { type SparkFixtures, test } from './test.ts';
export type {
  MockBehaviour,
  NotebookOptions,
  NotebookResult,
  PythonArguments,
  PythonMock,
  PythonValue,
  Spark,
  SparkOptions,
} from './types.ts';
