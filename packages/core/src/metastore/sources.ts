import { storedSchema } from '@datatest/core/schema';
import { classify, identifierOf, quoteName, type Token, tokenize } from '@datatest/core/sql';
import type { TableSource } from '@datatest/core/table';
import { bindParams, type Params } from '@datatest/core/values';
import { UsageError } from '@datatest/system';
import { mapNames } from './map-names.ts';
import { MAIN_CATALOG, splitName } from './names.ts';

export interface QuerySource extends TableSource {
  readonly sql: string;
}

/** A table or view of the metastore, by a name of one to three parts. */
export function tableSource(name: string): QuerySource {
  const quoted = quoteName(...splitName(name));
  const sql = `FROM ${quoted}`;
  return {
    sql,
    label: name,
    identity: identityOf(tokenize(mapNames(sql))),
    inspectQuery: `from ${/^[A-Za-z_][\w.]*$/.test(name) ? name : quoted}`,
    open: async ({ connection }) => ({ sql, declaredSchema: () => storedSchema(connection, quoted) }),
  };
}

/** One query. */
export function querySource(query: string, params?: Params): QuerySource {
  if (typeof query !== 'string') throw new UsageError(`sql() takes a query as text, not ${typeof query}.`);
  const [statement, ...others] = classify(query);
  if (statement?.kind !== 'query' || others.length > 0) {
    throw new UsageError(
      `sql() takes one query, and runs it each time its table is read. For other statements use run():\n${query}`,
    );
  }
  const { tokens, start, end } = statement;
  const sql = query.slice(start, end);
  const bound = bindParams(params);
  const values = JSON.stringify(bound?.values, (_, value) => (typeof value === 'bigint' ? `${value}n` : value));
  return {
    sql,
    label: sql.replace(/\s+/g, ' '),
    identity: identityOf(tokenize(mapNames(sql))) + (values ?? ''),
    inspectQuery:
      bound || sql.length > 200 ? undefined : tokens.map((token, at) => spaced(token, tokens[at - 1])).join(''),
    open: async () => ({ sql, params: bound }),
  };
}

function spaced(token: Token, previous: Token | undefined): string {
  return previous && previous.start + previous.text.length < token.start ? ` ${token.text}` : token.text;
}

/** The same for spellings of one query that differ in case, quotes, spacing or default names. */
function identityOf(tokens: readonly Token[]): string {
  const words = tokens.map((token) => identifierOf(token)?.toLowerCase() ?? token.text).join(' ');
  const defaults = new RegExp(`^from (${MAIN_CATALOG} \\. )?(main \\. )?`);
  return `duckdb:${words.replace(/^select \* from /, 'from ').replace(defaults, 'from ')}`;
}
