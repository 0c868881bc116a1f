import type { TableName } from './names.ts';

export interface FixtureTable {
  /** One to three parts, as the folders spell them. */
  nameParts: string[];
  /** As DuckDB knows it. */
  name: TableName;
  /** Its file or folder. */
  path: string;
}

/** Some `tables` folders, parsed into catalog files that nothing writes to. */
export interface FixtureTableSet {
  /** Changes whenever a file in the folders does. Usable in a file name. */
  key: string;
  /** Holds the catalog files. */
  dir: string;
  folders: readonly string[];
  tables: FixtureTable[];
  /** The last part of each one's name, in lower case. */
  tableNames: ReadonlySet<string>;
}

/** What parsing left behind, so that each test can be told as if it had parsed the files itself. */
export interface Manifest {
  tables: FixtureTable[];
  filesUsed: string[];
  warnings: string[];
  error?: string;
  /** Of the folder, as it was parsed. */
  fingerprint?: string;
}

export interface ParseSettings {
  timeZone: string;
  redact: readonly string[];
  /**
   * Keeps the run's first parse of the folder, so that a test which writes there cannot change the next one. The folder
   * is then checked once for each value given here, a test file's path, as 200 files would double the time of a test.
   */
  pinnedFor?: string;
}
