import type { ManagedConnection } from './managed-connection.ts';

/** Follows what happens to a test's metastore, as streams and mocks do. Only `catchUp` may throw or reject. */
export interface MetastoreListener {
  /** The statement waits for the promise, if one is given. */
  beforeStatement?(sql: string, link: ManagedConnection): Promise<void> | undefined;
  /** `sql` may hold several statements, of which some ran even if it did not succeed. */
  afterStatement?(sql: string, link: ManagedConnection, succeeded: boolean): void;
  /** A prepared statement or an appender was handed out, through which `sql` may run bare at any time. */
  gaveHandle?(sql: string, link: ManagedConnection): void;
  /** Finishes the work that earlier statements have given it. */
  catchUp?(): Promise<void>;
  /** The catalogs are about to be detached. Run nothing from when this resolves until `resume`. */
  pause?(): Promise<void>;
  /** The catalogs are back, and anything in them may have changed. */
  resume?(after: 'reset' | 'exec'): void;
}
