import type { Field } from '@datatest/core/schema';
import { type Row, runOver } from '@datatest/core/table';
import { counted, Misuse, withCommas } from '@datatest/system';
import { type Both, both } from '../both.ts';
import type { ComparedColumn } from '../compared-columns.ts';
import { type Comparison, headRows, keyAmong } from '../comparison.ts';
import { EXACT, ruleFor } from '../equality/rule.ts';
import { type Findings, REPORT_ROWS } from '../findings.ts';
import { newFindings } from '../matching/explain-rows.ts';
import type { EqualColumnsOptions } from '../options.ts';
import type { RemoteTable } from '../remote.ts';
import { buildDiff } from '../report/build-diff.ts';
import { diffSchemas } from '../schema-diff.ts';
import { checkColumnNames, isRedacted } from '../settings.ts';
import { SqlContext } from '../sql/context.ts';
import { countPairs, pairByPosition } from '../sql/pairs.ts';
import type { Verdict } from '../verdict.ts';
import { type CheckedTable, columnNames, onEmpty, placesOf } from './checked-table.ts';

/** Compares the table, row by row, with itself where one column stands in for the other. */
export async function checkEqualColumns(subject: CheckedTable, names: Both<string>): Promise<Verdict> {
  if (typeof names.actual !== 'string' || typeof names.expected !== 'string') {
    throw new Misuse(`toHaveEqualColumns takes the names of two columns, such as ('total', 'expected_total').`);
  }
  const index = both((side) => placesOf(subject, names[side], 'toHaveEqualColumns')[0] as number);
  if (index.actual === index.expected) {
    throw new Misuse(`toHaveEqualColumns was given ${JSON.stringify(names.actual)} twice, so it could never fail.`);
  }
  const { side, settings, count } = subject;
  checkColumnNames(settings, columnNames(subject));
  const { dialect } = side.source;
  const fields = both((one) => [{ name: names.actual, type: (side.schema[index[one]] as Field).type }]);
  const schema = diffSchemas(fields, { checkTypes: settings.options.checkTypes }, dialect);
  if (count === 0 && !schema) return onEmpty(subject);

  const comparison = comparisonOf(subject, names, index);
  const findings = await (subject.remote
    ? remoteFindings(comparison, subject.remote, index)
    : findingsOf(comparison, count));
  const pair = `${names.actual} and ${names.expected}`;
  if (!schema && findings.differing === 0)
    return { pass: true, found: `Checked ${counted(count, 'row')}: ${pair} agree in all.` };
  const diff = buildDiff(findings, {
    columns: comparison.columns,
    schema,
    settings,
    dialect,
  });
  const how = [...(schema ? ['type'] : []), ...(findings.changed > 0 ? [withCommas(findings.changed)] : [])].join(
    ' and in ',
  );
  if (findings.changed === 0) diff.notes.push('To let the values decide, pass { checkTypes: false }.');
  return { pass: false, diff: { ...diff, summary: `Checked ${counted(count, 'row')}: ${pair} differ in ${how}` } };
}

function comparisonOf({ scratch, side, settings }: CheckedTable, names: Both<string>, index: Both<number>): Comparison {
  const options: EqualColumnsOptions = settings.options;
  const ownRules = (name: string): object | undefined =>
    Object.hasOwn(options.columns ?? {}, name) ? options.columns?.[name] : undefined;
  const columns = side.schema.flatMap(({ name, type }, at): ComparedColumn[] => {
    if (at === index.expected) return [];
    const redacted = isRedacted(settings, name);
    if (at !== index.actual) return [{ name, type: both(() => type), index: both(() => at), rule: EXACT, redacted }];
    const other = (side.schema[index.expected] as Field).type;
    const own = { ignoreCase: options.ignoreCase, trim: options.trim, ...ownRules(names.expected), ...ownRules(name) };
    const rule = ruleFor(type, other, options, own);
    return [
      {
        name,
        type: { actual: type, expected: other },
        index,
        rule,
        redacted: redacted || isRedacted(settings, names.expected),
      },
    ];
  });
  const rules = columns.map(({ rule }) => rule);
  return {
    scratch,
    settings,
    sides: both(() => side),
    columns,
    rules,
    key: keyAmong(columns, settings),
    contain: false,
  };
}

async function remoteFindings(comparison: Comparison, remote: RemoteTable, index: Both<number>): Promise<Findings> {
  const { scratch, columns, sides, settings } = comparison;
  const at = columns.findIndex((column) => column.index.actual === index.actual);
  const test = { kind: 'unequal', columns: index, rule: (columns[at] as ComparedColumn).rule } as const;
  const { count, offending, sample } = await remote.offenders(
    scratch,
    test,
    settings.options.maxDiffRows ?? REPORT_ROWS,
  );
  const findings = newFindings(comparison, { actual: count, expected: count });
  findings.key = comparison.key;
  findings.changed = findings.mismatches[at] = offending;
  if (!sample) return findings;
  const sampled = { ...sides.actual, head: await runOver(scratch, sample) };
  const rows = both((side) => headRows({ ...comparison, sides: both(() => sampled) }, side));
  for (const [place, actual] of rows.actual.entries())
    findings.samplePair({ actual, expected: rows.expected[place] as Row });
  return findings;
}

async function findingsOf(comparison: Comparison, count: number): Promise<Findings> {
  const findings = newFindings(comparison, { actual: count, expected: count });
  findings.key = comparison.key;
  findings.positional = true;
  if (comparison.sides.actual.sql === undefined) {
    const rows = both((side) => headRows(comparison, side));
    for (const [at, actual] of rows.actual.entries()) findings.addPair({ actual, expected: rows.expected[at] as Row });
  } else {
    const ctx = await SqlContext.open(comparison);
    await countPairs(ctx, await pairByPosition(ctx), findings).finally(() => ctx.progress(undefined));
  }
  return findings;
}
