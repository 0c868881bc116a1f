/** `[name, options]`, where the name is a built-in reporter's or the absolute path of a module. */
export type ReporterSpec = readonly [name: string, options?: Record<string, unknown>];

/** What reporters need of `process.stdout`. */
export interface OutputStream {
  write(text: string): unknown;
  isTTY?: boolean;
  columns?: number;
}

/** What the command gives its reporters. */
export interface ReporterContext {
  /** Absolute. Paths in events and in reporters' options start here. */
  rootDir: string;
  /** Absolute. Printed paths and commands are right for this folder. */
  cwd: string;
  /** Absolute: in a merge, the folder of the blobs. */
  mergedFolder?: string;
  stdout: OutputStream;
  stderr: OutputStream;
  env: Record<string, string | undefined>;
  /** Gives the exports of the user's module, which may be TypeScript. */
  loadModule(path: string): Promise<unknown>;
  /** Removes what earlier runs wrote in a folder, and gives the names that are left. It refuses a folder of the user's. */
  claimFolder(dir: string, what: string): string[];
  /** Announces a file. If it lies in a claimed folder, the next run removes it. */
  willWrite(file: string): void;
}
