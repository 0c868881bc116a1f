// The runner's interface to an engine: the JVM, Sail or a cluster. The Python host's `engine.py` is its other half.

import type { Json } from '@datatest/core/schema';
import type { PipRequirements, PythonEnvironment } from '@datatest/system';
import type { SparkOptions } from './types.ts';

/** How to start a host, as plain JSON. Hosts with equal specs are interchangeable. */
export type SparkHostSpec = {
  python: string;
  /** Given to the Python engine of this name. */
  engine: { name: string; [setting: string]: Json };
  /** Set in the host and its workers, whatever a test's own environment says. `null` unsets. */
  env: Record<string, string | null>;
  /** Stamps of the files that the host runs from, so that a change to one gives another spec. */
  stamps: string[];
  memoryBytes: number;
  /** For reports: `jvm (PySpark 4.2.0, Delta 4.4.1)`. */
  description: string;
};

export interface EngineSetup {
  spec: SparkHostSpec;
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
  /** Spark's major and minor version. */
  version: string;
}

export interface Engine {
  /** What `datatest spark install` asks of pip. `pyspark` is the user's choice, such as `4.0`. */
  requirements(pyspark: string | undefined): Requirements;
  /** Fails before a long install if the machine lacks something that pip cannot bring. */
  checkMachine?(version: string): Promise<void>;
  /** Checks the environment, and fetches or builds what is missing. It is quick when nothing is missing. */
  prepare(context: PrepareContext): Promise<EngineSetup>;
  /** Slow work of `datatest spark install` that shortens every later start. */
  optimise?(context: PrepareContext): Promise<void>;
}

export type EngineName = 'jvm' | 'sail' | 'remote';
