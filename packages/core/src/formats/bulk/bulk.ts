// Reads large CSV and JSON files with DuckDB's own readers. Those round and drop values in silence, so a file goes
// that way only after a scan has shown that they will read it exactly as the general reader would:
//
// 1. The general reader reads a sample of rows, and infers their types (sample.ts).
// 2. Each type gives a pattern of the spellings that DuckDB reads right (spelling.ts), and a row is a sequence of those.
// 3. The scan matches every row of the file against that grammar (disk-file.ts).
// 4. A row that does not match joins the sample, and all starts again with wider types. If it is rejected a second
//    time, the general reader takes the whole file.
import { writeFileSync } from 'node:fs';
import type { Schema } from '@datatest/core/schema';
import type { Relation, Scratch } from '@datatest/core/table';
import { Misfit } from '@datatest/core/values';
import { UsageError } from '@datatest/system';
import { type FilePlan, warnOf } from '../raw-files.ts';
import { startsAsPlainText, type TextFile } from '../text/text-file.ts';
import { planCsvScan } from './csv.ts';
import { DiskFile } from './disk-file.ts';
import { planJsonScan } from './json.ts';
import type { BulkInput, Part, ScanPlan } from './sample.ts';

const GUESS_BYTES = 2 ** 17;
const MOST_ATTEMPTS = 60;
/** All files may be scanned this many times before the general reader is the better bet. */
const MOST_PASSES = 8;

export interface BulkOptions {
  /** The types to read the file as, as in `openAs`. */
  target?: Schema;
  /** Hears what the relation will most likely be, before the long scan. Nothing read from it may be trusted yet. */
  onGuess?(guess: Relation): Promise<void>;
}

/**
 * The rows of CSV or JSON files by their schema, by a target's types, or by inference. `undefined` if that cannot be
 * proved. Without `texts`, the files are taken as they are on disk, and pass only in UTF-8.
 */
export async function bulkRelation(
  scratch: Scratch,
  plan: FilePlan,
  { target, onGuess }: BulkOptions,
  texts?: readonly TextFile[],
): Promise<Relation | undefined> {
  const { dataset, schema } = plan;
  const relationOf = (sql: string): Relation => ({
    sql,
    stable: true,
    declaredSchema: schema && (async () => schema),
    inferredFrom: schema ? undefined : { syntax: dataset.format === 'csv' ? 'csv' : 'json' },
  });
  const parts = dataset.files.map((file, index): Part => {
    const text = texts?.[index];
    const path = !text || text.isAsStored ? file.path : scratch.path();
    if (text && !text.isAsStored) writeFileSync(path, text.bytes);
    return { ...file, text: new DiskFile(path), rejectedRows: [] };
  });
  if (!parts.every(({ text }) => startsAsPlainText(text.read(0, 512)))) return undefined;
  try {
    const sql = await verifiedSql(
      { ...plan, parts, target, session: scratch.session },
      onGuess && ((guess) => onGuess(relationOf(guess))),
    );
    return sql === undefined ? undefined : relationOf(sql);
  } catch (error) {
    // The general reader will say what is wrong, and where.
    if (error instanceof UsageError || error instanceof Misfit) return undefined;
    throw error;
  }
}

async function verifiedSql(input: BulkInput, onGuess?: (sql: string) => Promise<void>): Promise<string | undefined> {
  const { parts, dataset } = input;
  const total = sizeOf(parts);
  let guess = onGuess;
  for (let attempts = 0, scanned = 0; attempts < MOST_ATTEMPTS && scanned < MOST_PASSES * total; attempts++) {
    const scan = dataset.format === 'csv' ? planCsvScan(input) : planJsonScan(input);
    if (!scan) return undefined;
    if (guess && scan.sql !== undefined && !firstFault(parts.slice(0, 1), scan, GUESS_BYTES)) {
      await guess(scan.sql);
      guess = undefined;
    }
    const fault = firstFault(parts, scan);
    if (!fault) {
      if (scan.sql !== undefined) warnOf(input, scan.warnings ?? [], input.session.observer);
      return scan.sql;
    }
    const { part, offset } = fault;
    if (part.rejectedRows.includes(offset)) return undefined;
    part.rejectedRows = [...part.rejectedRows, offset].sort((a, b) => a - b);
    scanned += sizeOf(parts.slice(0, parts.indexOf(part))) + offset;
  }
  return undefined;
}

function firstFault(
  parts: readonly Part[],
  { grammars }: ScanPlan,
  limit?: number,
): { part: Part; offset: number } | undefined {
  for (const [index, part] of parts.entries()) {
    const offset = part.text.firstFault(grammars[index] as ScanPlan['grammars'][number], limit);
    if (offset !== undefined) return { part, offset };
  }
  return undefined;
}

function sizeOf(parts: readonly Part[]): number {
  return parts.reduce((sum, { text }) => sum + text.size, 0);
}
