// Which tables a query reads. DuckDB's getTableNames cannot tell: it finds none in a query with parameters or USING.

import { identifierOf, splitStatements, type Token, tokenize } from '@datatest/core/sql';
import type { DuckDBConnection } from '@duckdb/node-api';
import type { CatalogListing, LocatedTable, SearchPath } from './locate.ts';
import { dottedNames, mapNames } from './map-names.ts';
import { tableKey } from './names.ts';

/** The bodies of macros, by their names in lower case. */
export type Macros = ReadonlyMap<string, string>;

/** It takes DuckDB some 30 ms to list its functions. */
export async function readMacros(connection: DuckDBConnection): Promise<Macros> {
  const result = await connection.runAndReadAll(
    `SELECT lower(function_name), string_agg(macro_definition, ';') FROM duckdb_functions()
     WHERE NOT internal AND macro_definition IS NOT NULL GROUP BY ALL`,
  );
  return new Map(result.getRows() as [string, string][]);
}

/** The tables and views that `sql` reads, itself or through views and macros. */
export function tablesReadBy(sql: string, listing: CatalogListing, macros: Macros = new Map()): LocatedTable[] {
  const tables = new Map<string, LocatedTable>();
  const visited = new Set<string>();
  const add = (parts: string[], path: SearchPath): void => {
    // A view looks in its own schema first.
    const table = [listing.locate(parts, path), listing.locate(parts)].find(({ exists }) => exists);
    if (!table || tables.has(tableKey(table))) return;
    tables.set(tableKey(table), table);
    if (table.viewSql) visit(table.viewSql, table);
  };
  const visit = (text: string, path: SearchPath): void => {
    for (const tokens of splitStatements(tokenize(text))) {
      const shadows = commonTableExpressions(tokens);
      for (const { parts, at, isObject, isCalled } of dottedNames(tokens)) {
        const last = (parts.at(-1) as string).toLowerCase();
        const argument = tokens[at + 2]?.kind === 'string' && tokens[at + 2]?.text.slice(1, -1).replaceAll("''", "'");
        if (!isCalled) {
          if (isObject && !(parts.length === 1 && at > (shadows.get(last) ?? tokens.length))) add(parts, path);
        } else if (argument && /^query(_table)?$/.test(last))
          visit(last === 'query' ? argument : `FROM ${argument}`, path);
        else if (macros.has(last) && visited.size < visited.add(last).size) visit(macros.get(last) as string, path);
      }
    }
  };
  visit(mapNames(sql), listing.current);
  return [...tables.values()];
}

/** The name of each `name AS (…)`, with the place of its last token: from there on it hides a table of that name. */
function commonTableExpressions(tokens: readonly Token[]): Map<string, number> {
  const ends = new Map<string, number>();
  const open: (string | undefined)[] = [];
  for (const [at, { key }] of tokens.entries()) {
    if (key === '(') open.push(tokens[at - 1]?.key === 'as' ? identifierOf(tokens[at - 2])?.toLowerCase() : undefined);
    const name = key === ')' ? open.pop() : undefined;
    if (name !== undefined && open.length === 0) ends.set(name, at);
  }
  return ends;
}
