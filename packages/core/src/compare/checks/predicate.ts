import { inspect } from 'node:util';
import { schemaOfResult, typeName } from '@datatest/core/schema';
import { duckdbReason, identifierOf, tokenize } from '@datatest/core/sql';
import type { Scratch, TableSource } from '@datatest/core/table';
import { Misuse, messageOf } from '@datatest/system';
import type { SatisfyOptions } from '../options.ts';
import type { Settings } from '../settings.ts';
import type { Verdict } from '../verdict.ts';
import { type CheckedTable, openCheckedTable, runRowCheck } from './checked-table.ts';

/** `answered` gives the subject's columns and then what the predicate says, which with COLUMNS(...) is several columns. */
interface Answers {
  subject: CheckedTable;
  answered: string;
}

const UNNESTING = ['unnest', 'unlist', 'generate_subscripts', 'regexp_split_to_table'];

export async function checkPredicate(
  scratch: Scratch,
  source: TableSource,
  predicate: string,
  settings: Settings<SatisfyOptions>,
): Promise<Verdict> {
  if (typeof predicate !== 'string' || predicate.trim() === '') {
    throw new Misuse(`toSatisfy takes a SQL predicate as text, such as 'total >= 0', not ${inspect(predicate)}.`);
  }
  // The predicate ends its line, as it may end in a comment.
  const { subject, answered } = await answer(scratch, source, `(${predicate}\n)`, settings);
  const { schema } = subject.side;
  const described = await scratch.connection.run(`FROM (${answered}) LIMIT 0`).catch((error: unknown) => {
    throw new Misuse(`toSatisfy: DuckDB cannot run ${JSON.stringify(predicate)}.\n${duckdbReason(error)}`);
  });
  const answers = schemaOfResult(described).slice(schema.length);
  const odd = answers.find(({ type }) => type.kind !== 'BOOLEAN');
  if (odd) throw new Misuse(`toSatisfy: ${JSON.stringify(predicate)} gives ${typeName(odd.type)}, not true or false.`);

  const { mostly = 1 } = settings.options;
  const words = new Set(tokenize(predicate).map((token) => identifierOf(token)?.toLowerCase()));
  if (!source.derive && UNNESTING.some((name) => words.has(name))) await refuseUnnesting(subject, predicate);
  const holds = answers.map((_, at) => `#${schema.length + at + 1}`).join(' AND ');
  const text = predicate.trim().replace(/\s*\n\s*/g, ' ');
  const needed = `At least ${Number((mostly * 100).toPrecision(12))}% must satisfy it.`;
  return runRowCheck(subject, {
    query: `SELECT ${schema.map((_, at) => `#${at + 1} AS c${at}`)} FROM (${answered}) WHERE (${holds}) IS NOT TRUE`,
    test: { kind: 'untrue', column: schema.length },
    columns: [...schema.keys()].filter((at) => words.has(schema[at]?.name.toLowerCase())),
    failing: `not satisfying ${text}`,
    passing: `satisfying ${text}`,
    mostly,
    explain: async () => ({ notes: mostly < 1 ? [needed] : [] }),
  });
}

/** Outside a subquery, `unnest` gives a row many answers, or none that could fail. DuckDB refuses just that in WHERE. */
async function refuseUnnesting({ scratch, side }: CheckedTable, predicate: string): Promise<void> {
  await scratch.connection.run(`FROM (${side.relation.sql}) WHERE (${predicate}\n) LIMIT 0`).catch((error: unknown) => {
    if (!/UNNEST not supported/.test(messageOf(error))) return;
    throw new Misuse(
      `toSatisfy: ${JSON.stringify(predicate)} does not give one answer for each row. ` +
        'To check the elements of a list, write list_bool_and([x > 0 FOR x IN list]), or unnest it in select().',
    );
  });
}

/** A table of another engine takes its predicate in that engine's SQL, as its `where` does. */
async function answer(scratch: Scratch, source: TableSource, predicate: string, settings: Settings): Promise<Answers> {
  if (!source.derive) {
    const subject = await openCheckedTable(scratch, source, settings);
    return { subject, answered: `SELECT *, ${predicate} FROM (${subject.side.relation.sql})` };
  }
  const withAnswer = source.derive({ select: ['*', `${predicate} AS datatest_answer`] });
  const subject = await openCheckedTable(scratch, withAnswer, settings).catch(async (error: unknown) => {
    const isPredicateWrong = (await binds(scratch, source)) && !(await binds(scratch, withAnswer));
    throw isPredicateWrong ? new Misuse(`toSatisfy: ${messageOf(error)}`) : error;
  });
  const { side } = subject;
  return {
    subject: { ...subject, side: { ...side, source, schema: side.schema.slice(0, -1) } },
    answered: side.relation.sql,
  };
}

/** Whether the source's engine accepts its query, whatever the rows. */
async function binds(scratch: Scratch, source: TableSource): Promise<boolean> {
  try {
    await source.derive?.({ where: 'false' }).open(scratch);
    return true;
  } catch {
    return false;
  }
}
