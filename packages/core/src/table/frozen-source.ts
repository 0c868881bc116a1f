import { columnsSql, type Schema } from '@datatest/core/schema';
import type { DuckDBMaterializedResult } from '@duckdb/node-api';
import { appenderTarget } from './scratch.ts';
import type { TableSource } from './source.ts';

/** Rows held outside the database, where no ROLLBACK or `reset()` of the test can reach them. */
export function frozenSource(live: TableSource, rows: DuckDBMaterializedResult, schema: Schema): TableSource {
  const frozen: TableSource = {
    label: `${live.label} (frozen)`,
    dialect: live.dialect,
    resolveSchema: live.resolveSchema?.bind(live),
    async open(scratch) {
      const table = scratch.table();
      await scratch.connection.run(`CREATE TEMP TABLE ${table} (${columnsSql(schema)})`);
      const appender = await scratch.connection.createAppender(...appenderTarget(table));
      try {
        for (let chunk = 0; chunk < rows.chunkCount; chunk++) appender.appendDataChunk(rows.getChunk(chunk));
      } finally {
        appender.closeSync();
      }
      return { sql: `FROM ${table}`, stable: true, declaredSchema: async () => schema };
    },
  };
  return live.adopt?.(frozen) ?? frozen;
}
