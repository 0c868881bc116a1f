import { UsageError } from '@datatest/system';
import { isTextMisused, nullColumnsHint, nullTextColumns } from './null-columns.ts';
import type { Derivation, TableSource } from './source.ts';

/** The source behind `select` and `where`. */
export function derivedSource(base: TableSource, change: Derivation): TableSource {
  if (base.derive) return base.derive(change);
  // Each piece ends its line, as it may end in a comment.
  const query = (from: string): string =>
    'select' in change
      ? `SELECT ${change.select.join('\n, ')}\nFROM (${from})`
      : `SELECT * FROM (${from}) WHERE (${change.where}\n)`;
  const call = 'select' in change ? `select(${change.select.join(', ')})` : `where(${change.where})`;
  return {
    label: `${base.label}.${call}`,
    identity: base.identity && query(base.identity),
    inspectQuery: base.inspectQuery,
    dialect: base.dialect,
    resolveSchema: base.resolveSchema?.bind(base),
    writtenSinceMade: base.writtenSinceMade?.bind(base),
    async open(scratch) {
      const relation = await base.open(scratch);
      scratch.explainers.push(async (error) => {
        if (!(error instanceof Error) || !isTextMisused(error.message)) return;
        const hint = nullColumnsHint(await nullTextColumns(scratch.connection, query(''), relation).catch(() => []));
        if (!error.message.endsWith(hint)) throw new UsageError(error.message.trimEnd() + hint);
      });
      const declaredSchema = 'where' in change ? relation.declaredSchema : undefined;
      return { sql: query(relation.sql), params: relation.params, declaredSchema };
    },
  };
}
