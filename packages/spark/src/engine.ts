// All that the runner needs to know of a way to run Spark. Its other half is the Python host's `engine.py`.

import type { PythonEnvironment } from '@datatest/core/processes/python/interpreter';
import type { PipRequirements } from '@datatest/core/processes/python/venv';
import type { Json } from '@datatest/core/schema/data-type';
import type { SparkOptions } from './types.ts';

/** How to start a host. It is plain JSON, and hosts of equal recipes can stand in for each other. */
export type HostRecipe = {
  python: string;
  /** Given to the Python engine of this name. */
  engine: { name: string; [setting: string]: Json };
  /** Set in the host and its workers, whatever a test's own environment says. `null` unsets. */
  env: Record<string, string | null>;
  /** The stamps of the files that it is made from, so that a change to one gives another recipe. */
  stamps: string[];
  memoryBytes: number;
  /** For reports: `jvm (PySpark 4.2.0, Delta 4.4.1)`. */
  description: string;
};

export interface Prepared {
  recipe: HostRecipe;
  /** The part of the option `config` that each test's session takes, and that needs no host of its own. */
  sessionConfig: Record<string, string>;
}

export interface PrepareContext {
  python: PythonEnvironment;
  options: SparkOptions;
  rootDir: string;
  progress(message: string): void;
}

export interface Requirements extends PipRequirements {
  /** Spark's, major and minor. */
  version: string;
}

export interface Engine {
  /** What `datatest spark install` asks of pip. `pyspark` is the user's choice, such as `4.0`. */
  requirements(pyspark: string | undefined): Requirements;
  /** Fails before a long install if the machine lacks something that pip cannot bring. */
  checkMachine?(version: string): Promise<void>;
  /** Checks the environment, and fetches or builds what is missing. It is quick when nothing is. */
  prepare(context: PrepareContext): Promise<Prepared>;
  /** Slow work of `datatest spark install` that shortens every later start. */
  optimise?(context: PrepareContext): Promise<void>;
}

export type EngineName = 'jvm' | 'sail' | 'remote';
