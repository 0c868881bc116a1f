import { type DataType, fromDuckDBType, typeName } from '@datatest/core/schema';
import { quoteName } from '@datatest/core/sql';
import { castableText, castSql, Misfit, plainChunk, readerOf, showRaw, type Value } from '@datatest/core/values';
import { messageOf, UsageError } from '@datatest/system';
import { DuckDBScalarFunction, type DuckDBType, VARCHAR } from '@duckdb/node-api';
import type { ManagedConnection } from '../managed-connection.ts';
import type { TestMetastore } from '../test-metastore.ts';

/** A SQL function's types, each as SQL text such as `'VARCHAR'` or `'DECIMAL(10, 2)'`, or as the driver's type. */
export interface SqlSignature {
  /** The type of each argument, in order. */
  args: readonly (string | DuckDBType)[];
  /** The result's type. A result that it cannot hold without loss is an error. */
  returns: string | DuckDBType;
}

type Implementation = (...args: Value[]) => unknown;

let lastId = 0;

/**
 * Registers `call` under a name of its own, as a registered function can be neither removed nor kept from being
 * replaced. Gives the definition of a macro that calls it.
 */
export async function registerSqlFunction(
  metastore: TestMetastore,
  name: string,
  signature: SqlSignature,
  call: Implementation,
): Promise<string> {
  // A rollback on the test's own connection would undo the registration.
  const managed = await metastore.connect();
  try {
    const parameterTypes: DuckDBType[] = [];
    for (const type of signature.args) parameterTypes.push(await resolveType(managed, name, type));
    const returns = fromDuckDBType(await resolveType(managed, name, signature.returns));
    const hiddenName = `${name}_mock_${++lastId}`;
    const answer = answering(name, returns, call, metastore);
    const registered = DuckDBScalarFunction.create({
      name: hiddenName,
      parameterTypes,
      returnType: VARCHAR,
      // Called once for each row, with NULLs too.
      volatile: true,
      specialHandling: true,
      mainFunction(info, input, output) {
        try {
          for (const [row, args] of plainChunk(input).entries()) output.setItem(row, answer(args));
          output.flush();
        } catch (error) {
          info.setError(messageOf(error));
        }
      },
    });
    managed.bare.registerScalarFunction(registered);
    const parameters = parameterTypes.map((_, index) => `argument_${index + 1}`).join(', ');
    return `(${parameters}) AS ${castSql(`${quoteName(hiddenName)}(${parameters})`, returns)}`;
  } finally {
    managed.close();
  }
}

async function resolveType(managed: ManagedConnection, name: string, type: string | DuckDBType): Promise<DuckDBType> {
  if (typeof type !== 'string') return type;
  const result = await managed.bare.run(`SELECT CAST(NULL AS ${type}\n)`).catch((error) => {
    const reason = messageOf(error).replace(/\n+LINE \d+:[^]*/, '');
    throw new UsageError(
      `The mock of ${name}() has the type ${JSON.stringify(type)}, which is none of DuckDB's.\n${reason}`,
    );
  });
  return result.columnType(0);
}

/** Calls the mock, and gives its result as text that casts to `type` without loss. */
function answering(name: string, type: DataType, call: Implementation, { timeZone, redact }: TestMetastore) {
  const read = readerOf(type, { syntax: 'js', types: 'declared', timeZone });
  return (args: Value[]): string | null => {
    const result = call(...args);
    if (result instanceof Promise) {
      result.catch(() => {});
      throw new UsageError(`The mock of ${name}() returned a promise, and SQL cannot wait for one.`);
    }
    try {
      return castableText(read(result ?? null), type);
    } catch (error) {
      if (!(error instanceof Misfit)) throw error;
      const shown = redact.length > 0 ? 'a value' : showRaw(result);
      throw new UsageError(
        `The mock of ${name}() returned ${shown}, which is no ${typeName(type)}: it ${error.reason}.`,
      );
    }
  };
}
