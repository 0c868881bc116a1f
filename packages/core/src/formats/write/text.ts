import { createWriteStream, existsSync, readFileSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { type Schema, toStructType } from '@datatest/core/schema';
import { type Relation, runOver, type Scratch } from '@datatest/core/table';
import { plainBatches, type Value } from '@datatest/core/values';
import { shown } from '@datatest/system';
import { refuseFile } from '../files.ts';
import { schemaPathOf } from '../sidecars.ts';
import { csvCell, csvLine, ndjsonLine } from './lines.ts';
import { replaceWith } from './replace.ts';

/** Rows to write, with their columns in order. */
export interface Output {
  relation: Relation;
  schema: Schema;
}

/** `before` is the text of a file that is appended to. */
export interface TextTarget {
  path: string;
  before?: Buffer;
}

export async function writeNdjson(
  scratch: Scratch,
  output: Output,
  target: TextTarget,
  mayReplace: boolean,
): Promise<void> {
  const schemaPath = schemaPathOf(target.path);
  const schemaText = `${JSON.stringify(toStructType(output.schema), null, 2)}\n`;
  const isNew = !existsSync(schemaPath);
  if (!isNew && !mayReplace && readFileSync(schemaPath, 'utf8') !== schemaText) {
    refuseFile(schemaPath, `exists, with another schema than that of ${shown(target.path)}. Set mode to 'overwrite'.`);
  }
  const lineOf = (cells: Value[]): string => ndjsonLine(cells, output.schema);
  await writeLines(scratch, output.relation, target, '', lineOf, target.before ? undefined : schemaText);
}

export async function writeCsv(
  scratch: Scratch,
  { relation, schema }: Output,
  target: TextTarget,
  separator: string,
): Promise<void> {
  const header = target.before ? '' : schema.map(({ name }) => csvCell(name, separator)).join(separator);
  // In a lone column a NULL would be a blank line, which many readers skip. An empty column beside it keeps the row.
  const nulls =
    schema.length === 1 && (await runOver(scratch, relation, `FROM (${relation.sql}) AS t(c) WHERE c IS NULL LIMIT 1`));
  const end = nulls && nulls.rowCount > 0 ? separator : '';
  if (end && target.before)
    refuseFile(target.path, 'has one column, so a NULL cannot be appended: it would be a blank line.');
  await writeLines(
    scratch,
    relation,
    target,
    header && `${header}${end}\n`,
    (cells) => csvLine(cells, schema, separator) + end,
  );
}

async function writeLines(
  scratch: Scratch,
  relation: Relation,
  { path, before }: TextTarget,
  header: string,
  lineOf: (cells: Value[]) => string,
  schemaText?: string,
): Promise<void> {
  const result = await runOver(scratch, relation);
  async function* text(): AsyncGenerator<string | Buffer> {
    if (before?.length) yield* before.at(-1) === 10 || before.at(-1) === 13 ? [before] : [before, '\n'];
    yield header;
    for await (const batch of plainBatches(result)) yield batch.map((cells) => `${lineOf(cells)}\n`).join('');
  }
  const write = (draft: string): Promise<void> =>
    /\.gz$/i.test(path)
      ? pipeline(text, createGzip(), createWriteStream(draft))
      : pipeline(text, createWriteStream(draft));
  await replaceWith(path, write, schemaText);
}
