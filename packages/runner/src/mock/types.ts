import type { SqlSignature } from '@datatest/core/metastore';
import type { Value } from '@datatest/core/values';
import type { Mock } from 'jest-mock';

/** A function, whatever it takes and gives. */
type AnyFunction = (...args: never[]) => unknown;
/** The keys of `T` that hold functions. */
type MethodName<T> = { [K in keyof T]-?: NonNullable<T[K]> extends AnyFunction ? K : never }[keyof T];

/** Arguments as the function declares them. Where it does not, they are left open, as Jest's types cannot take `Value`. */
type Recorded<Args extends Value[]> = Args extends [] ? unknown[] : Value extends Args[number] ? unknown[] : Args;

/** A function that records its calls, with all of Jest's methods, for matchers such as `toHaveBeenCalledWith`. */
export type Spy<T extends AnyFunction> = Mock<T> & T;

/** Stand-ins for what a pipeline calls. All are undone after the test, whether it passes or fails. */
export interface Mocks {
  /** A spy that calls `implementation`, or returns `undefined`. */
  fn<T extends AnyFunction = (...args: unknown[]) => unknown>(implementation?: T): Spy<T>;
  /** Puts a spy in a method's place. Without `implementation` it calls the real method. */
  method<T extends object, K extends MethodName<T>>(
    object: T,
    name: K,
    implementation?: (
      this: T,
      ...args: Parameters<Extract<T[K], AnyFunction>>
    ) => ReturnType<Extract<T[K], AnyFunction>>,
  ): Spy<Extract<T[K], AnyFunction>>;
  /**
   * Replaces these exports of a module, also where it is already imported. The others stay real. `path` is as the test
   * file would import it: a relative path, a package, or one of Node's modules.
   */
  module(path: string, exports: object): void;
  /**
   * A spy that SQL calls once per row, on every connection, in place of any function of that name. Its arguments and
   * its result are values as `rows()` gives them, and it cannot be async.
   */
  sqlFunction<Args extends Value[]>(
    name: string,
    signature: SqlSignature,
    implementation: (...args: Args) => unknown,
  ): Promise<Spy<(...args: Recorded<Args>) => unknown>>;
  /**
   * Freezes `Date`, and `now()`, `current_timestamp`, `current_date` and their kin in SQL. Timers go on. Call it again
   * to move the clock. Text without an offset is in the test's time zone.
   */
  clock(time: string | Date): Promise<void>;
}
