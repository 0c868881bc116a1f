import { createRequire } from 'node:module';
import { loadSqlMocks, SqlOverrides, type TestMetastore } from '@datatest/core/metastore';
import { checkFunction, isObject, isText, listOf, object, text, UsageError, validator } from '@datatest/system';
import type { Mock, ModuleMocker } from 'jest-mock';
import { runningTest } from '../worker/context.ts';
import { freezeDate } from './date.ts';
import { realMethod, replaceMethod } from './method.ts';
import { mockModule } from './module.ts';
import type { Undo } from './replace.ts';
import type { Mocks } from './types.ts';

type Implementation = (...args: unknown[]) => unknown;

const aType = validator(`a type such as 'VARCHAR'`, (value) => isText(value) || (isObject(value) && 'typeId' in value));
const SIGNATURE = { args: listOf(aType), returns: aType };

/** Gives the running test its `mock`, and undoes every mock when the test ends. */
export async function useMocks(metastore: TestMetastore, use: (mock: Mocks) => Promise<void>): Promise<void> {
  const test = runningTest('mock');
  const mocks = new TestMocks(metastore, test.info.file);
  // If the test does not await a mock, timing decides whether the mock applies.
  const awaited = <T>(name: string, done: Promise<T>): Promise<T> => {
    const complaint = new UsageError(`mock.${name}() was not awaited. Write: await mock.${name}(...)`);
    return test.mustBeAwaited(done, () => complaint);
  };
  await use({
    fn: mocks.fn,
    method: mocks.method,
    module: mocks.module,
    sqlFunction: (...args: Parameters<TestMocks['sqlFunction']>) => awaited('sqlFunction', mocks.sqlFunction(...args)),
    clock: (time) => awaited('clock', mocks.clock(time)),
  } as Mocks);
  await mocks.undo();
}

class TestMocks {
  private readonly undos: Undo[] = [];
  private readonly overrides: SqlOverrides;
  private mocker: ModuleMocker | undefined;
  private frozenAt: number | undefined;
  private over = false;

  constructor(
    private readonly metastore: TestMetastore,
    private readonly testFile: string,
  ) {
    this.overrides = new SqlOverrides(metastore);
  }

  readonly fn = (implementation?: Implementation): Mock => {
    if (implementation !== undefined) checkFunction(implementation, `A mock's implementation`);
    // A test that only uses streams has this fixture too, and need not load jest-mock.
    const jest = createRequire(import.meta.url)('jest-mock') as typeof import('jest-mock');
    this.mocker ??= new jest.ModuleMocker(globalThis);
    return this.mocker.fn(implementation);
  };

  readonly method = (owner: object, name: PropertyKey, implementation?: Implementation): Mock => {
    this.refuseIfOver();
    const real = realMethod(owner, name);
    const callThrough = function (this: unknown, ...args: unknown[]): unknown {
      return this instanceof spy ? Reflect.construct(real, args) : real.apply(this, args);
    };
    const spy: Mock = this.fn(implementation ?? callThrough).mockName(String(name));
    const undo = replaceMethod(owner, name, spy);
    this.undos.push(undo);
    const { mockRestore } = spy;
    spy.mockRestore = () => {
      mockRestore();
      undo();
    };
    return spy;
  };

  readonly module = (path: string, exports: Record<string, unknown>): void => {
    this.refuseIfOver();
    text(path, 'The path of mock.module()');
    validator('an object, such as { fetchRate: mock.fn() }', isObject)(exports, 'The exports of mock.module()');
    this.undos.push(mockModule(this.testFile, path, exports));
  };

  readonly sqlFunction = async (
    ...[name, signature, implementation]: Parameters<Mocks['sqlFunction']>
  ): Promise<Mock> => {
    validator('a name with no catalog or schema', (value) => isText(value) && !value.includes('.'))(
      name,
      `A SQL function's name`,
    );
    object(SIGNATURE)(signature, 'mock.sqlFunction(): signature');
    SIGNATURE.args(signature.args, 'mock.sqlFunction(): signature.args');
    SIGNATURE.returns(signature.returns, 'mock.sqlFunction(): signature.returns');
    checkFunction(implementation, `A mock's implementation`);
    const spy = this.fn(implementation as Implementation).mockName(name);
    const { registerSqlFunction } = await loadSqlMocks();
    await this.betweenBatches();
    await this.overrides.define({ [name]: await registerSqlFunction(this.metastore, name, signature, spy) });
    return spy;
  };

  readonly clock = async (time: string | Date): Promise<void> => {
    const { clockMacros, readInstant } = await loadSqlMocks();
    const instant = readInstant(time, this.metastore.timeZone);
    await this.betweenBatches();
    if (this.frozenAt === undefined) this.undos.push(...freezeDate(() => this.frozenAt as number));
    this.frozenAt = Date.parse(instant);
    await this.overrides.define(clockMacros(instant));
  };

  async undo(): Promise<void> {
    this.over = true;
    for (const undo of this.undos.splice(0).reverse()) undo();
    await this.overrides.remove();
  }

  /** Lets running streams catch up, so that a mock never applies to rows that were appended before it. */
  private async betweenBatches(): Promise<void> {
    await this.metastore.catchUp();
    this.refuseIfOver();
  }

  private refuseIfOver(): void {
    if (this.over) throw new Error('This mock belongs to a test that has ended. Is an await missing?');
  }
}
