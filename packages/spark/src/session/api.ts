import { readFileSync, statSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import type { TestMetastore } from '@datatest/core/metastore';
import type { Json } from '@datatest/core/schema';
import { runningTest } from '@datatest/runner';
import { isObject, isText, listOf, object, text, UsageError, type Validator, validator } from '@datatest/system';
import { isSetting, recordOf } from '../options.ts';
import { SparkTables } from '../tables/spark-tables.ts';
import type { TableStore } from '../tables/warehouse.ts';
import { WriteClock } from '../tables/write-clock.ts';
import type { MockBehaviour, PythonMock, PythonValue, Spark } from '../types.ts';
import type { SparkHostClient } from './host-client.ts';
import { decode } from './values.ts';

const named = validator('an object of names and values', (value) => isObject(value) && value.constructor === Object);
const NOTEBOOK_OPTIONS = object({
  widgets: validator('an object of texts', recordOf(isSetting)),
  secrets: validator(
    `an object of scopes, such as { scope: { key: 'value' } }`,
    recordOf(recordOf((value) => typeof value === 'string')),
  ),
});
const MOCK_BEHAVIOUR: Validator = (how, path) => {
  object({ returns() {}, raises: text, with: text })(how, path);
  const isOne = (value: unknown): boolean =>
    Object.entries(value as object).filter(([key, item]) => key === 'returns' || isText(item)).length === 1;
  validator('one of { returns }, { raises } and { with }', isOne)(how, path);
};

/** The fixture `spark`. */
export function createSpark(metastore: TestMetastore, client: SparkHostClient, warehouse: TableStore): Spark {
  const clock = new WriteClock(metastore.dir);
  const tables = new SparkTables(metastore, client, warehouse.isRemote, clock);
  const step: typeof testStep = (call, work, sql) => {
    clock.beforeWrite();
    return testStep(call, work, sql);
  };
  const result = <T>(json: Json, label: string): T => decode(json, (plan) => tables.ofPlan(plan, label)) as T;
  const file = (path: string): string => existingFile(metastore, path);
  const run = async (sql: string, params: unknown, path: string | null): Promise<void> => {
    await client.request('run', { sql, params: await tables.encodeParams(params), file: path });
  };
  return {
    get dir() {
      return metastore.exposeDir();
    },
    table: (name) => tables.table(name),
    sql: (query, params) => tables.sql(query, params),
    rows: (rows, schema) => tables.rows(rows, schema),
    call: (target, kwargs = {}) =>
      step(`call(${target})`, async () => {
        text(target, 'The target');
        named(kwargs, 'The keyword arguments');
        return result(
          await client.request('call', { target, kwargs: await tables.encode(kwargs, 'kwargs') }),
          `${target}()`,
        );
      }),
    python: (code, variables = {}) =>
      step('python()', async () => {
        text(code, 'The code');
        named(variables, 'The variables');
        const json = await client.request('python', { code, variables: await tables.encode(variables, 'variables') });
        return result(json, 'spark.python()');
      }),
    script: (path, args = []) =>
      step(`script(${path})`, async () => {
        listOf(validator('text or a number', isSetting))(args, 'args');
        await client.request('script', { path: file(path), args: args.map(String) });
      }),
    notebook: (path, options = {}) =>
      step(`notebook(${path})`, async () => {
        const notebook = file(path);
        NOTEBOOK_OPTIONS(options, 'options');
        const widgets = Object.entries(options.widgets ?? {}).map(([name, value]) => [name, String(value)]);
        const inputs = { widgets: Object.fromEntries(widgets), secrets: options.secrets ?? {} };
        const { exit, displayed } = await client.request('notebook', { path: notebook, ...inputs });
        return {
          exit: exit ?? undefined,
          displayed: displayed.map((plan, at) => tables.ofPlan(plan, `displayed[${at}]`)),
        };
      }),
    mock: (target, how) => step(`mock(${target})`, () => mock(target, how)),
    run: (sql, params) =>
      step(
        'run()',
        async () => {
          validator('text', (value) => typeof value === 'string')(sql, 'The SQL');
          await run(sql, params, null);
        },
        sql,
      ),
    runFile: (path, params) =>
      step(`runFile(${path})`, () => run(readFileSync(file(path), 'utf8').replace(/^\uFEFF/, ''), params, file(path))),
    create: (name, rows, schema) =>
      step(`create(${name})`, () => warehouse.create(client, name, tables.toWrite(rows, schema))),
    append: (name, rows) =>
      step(`append(${name})`, async () => {
        text(name, "The table's name");
        if (await client.request('exists', { name })) await tables.append(name, rows);
        else await warehouse.create(client, name, tables.toWrite(rows));
      }),
    load: (folder) =>
      step(`load(${folder})`, async () => {
        await warehouse.load(
          client,
          await metastore.parseFixtureTables([folder].flat().map((path) => resolve(metastore.baseDir, path))),
        );
      }),
    reset: () => step('reset()', () => warehouse.reset(client)),
  };

  async function mock(target: string, how: MockBehaviour): Promise<PythonMock> {
    text(target, 'The target');
    MOCK_BEHAVIOUR(how, 'The mock');
    const encoded = 'returns' in how ? { returns: await tables.encode(how.returns, 'returns') } : how;
    const id = await client.request('mock', { target, how: encoded });
    return {
      async calls() {
        await metastore.settle();
        return result<PythonValue[][]>(await client.request('calls', { mock: id }), `an argument of ${target}`);
      },
    };
  }
}

/** Runs `work` as a step of the report that must be awaited, and adds the calling test's line to an error's stack. */
function testStep<T>(call: string, work: () => Promise<T>, sql?: string): Promise<T> {
  const test = runningTest('spark');
  const title = `spark.${call}`;
  const unawaited = new UsageError(`${title} was not awaited.`);
  const details =
    typeof sql === 'string' ? { title, category: 'sql' as const, sql } : { title, category: 'test.step' as const };
  const done = test.step(details, work).catch((error) => {
    if (error instanceof Error) {
      const frames = unawaited.stack?.split('\n').filter((line) => /^\s+at /.test(line)) ?? [];
      error.stack = [error.stack, ...frames.filter((line) => !error.stack?.includes(line))].join('\n');
    }
    throw error;
  });
  return test.mustBeAwaited(done, () => unawaited);
}

function existingFile(metastore: TestMetastore, given: string): string {
  text(given, 'The path');
  const path = resolve(metastore.baseDir, given);
  metastore.observer.fileUsed(path);
  if (statSync(path, { throwIfNoEntry: false })?.isFile()) return path;
  throw new UsageError(
    `There is no file ${relative(process.cwd(), path)}. A relative path starts at the test file's folder.`,
  );
}
