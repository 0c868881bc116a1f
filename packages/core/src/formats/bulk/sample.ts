// A few of a table's rows, read by the general reader, say which types and spellings the scan expects of all.
import { type Schema, typeSql } from '@datatest/core/schema';
import { quoteFileToRead, quoteName } from '@datatest/core/sql';
import { type Session, withoutConstraints } from '@datatest/core/table';
import {
  ColumnConventions,
  castableText,
  fieldFinder,
  profileColumns,
  type RawTable,
  readerOf,
} from '@datatest/core/values';
import type { DataFile } from '../dataset.ts';
import { partitionValues, valueByFile } from '../partitions.ts';
import { type FilePlan, joinedTable } from '../raw-files.ts';
import type { DiskFile, RowGrammar } from './disk-file.ts';
import type { Column, Spelling } from './spelling.ts';

/** One of the table's files. */
export interface Part extends DataFile {
  /** The file's text in UTF-8. */
  text: DiskFile;
  /** The offsets of the rows that have not passed, in order. They belong in the sample. */
  rejectedRows: number[];
}

/** How files are to be read: by their schema, by the types of a target as in `openAs`, or else by inference. */
export interface BulkInput extends FilePlan {
  parts: Part[];
  session: Session;
  target?: Schema;
}

/** The grammars and the query that follow from one sample. */
export interface ScanPlan {
  /** One grammar for each file. */
  grammars: RowGrammar[];
  /** The query for files that pass. There is none while the sample leaves a column open. */
  sql?: string;
  /** What to tell the user if the files pass. */
  warnings?: string[];
}

export const FILE_OPTIONS = `compression = 'uncompressed', hive_partitioning = false`;

export class Sample {
  readonly table: RawTable;
  readonly conventions: ColumnConventions;
  readonly columns: Column[];
  /** The columns that no folder name holds. */
  readonly inFiles: Column[];
  /** The parts that have rows. */
  readonly filled: Part[];
  private readonly parts: Part[];

  /** `tables` has the sampled rows of each part: at least one, unless the part has none. */
  constructor(input: BulkInput, tables: readonly RawTable[]) {
    this.parts = input.parts;
    this.table = joinedTable(input, tables);
    this.conventions = new ColumnConventions(this.table, input.schema);
    this.columns = columnsOf(this.table, this.conventions, input);
    const keys = input.parts[0]?.partition.map(([key]) => key.toLowerCase()) ?? [];
    this.inFiles = this.columns.filter(({ name }) => !keys.includes(name.toLowerCase()));
    this.filled = input.parts.filter((_, index) => !tables[index]?.rows()[Symbol.iterator]().next().done);
  }

  /** Whether the files have rows and columns, and the folders' values are read the same whatever else the rows hold. */
  get isUsable(): boolean {
    const inFolders = this.columns.filter((column) => !this.inFiles.includes(column));
    const isSettled = ({ type, inference, raw }: Column): boolean =>
      !inference?.doubt &&
      (type.kind === 'VARCHAR' || !raw.some((value) => typeof value === 'string' && /^[^:]*[.,]/.test(value)));
    const hasAllKeys = inFolders.length === this.parts[0]?.partition.length;
    return this.filled.length > 0 && this.inFiles.length > 0 && hasAllKeys && inFolders.every(isSettled);
  }

  /** SQL for the paths of the parts that have rows. */
  get fileList(): string {
    return `[${this.filled.map(({ text }) => quoteFileToRead(text.path)).join(', ')}]`;
  }

  /** The query over `reader`, a scan of the parts that have rows. `sqlOf` gives the SQL for a column of theirs. */
  select(reader: string, sqlOf: (column: Column) => string): string {
    const selected = this.columns.map((column) => {
      const value = this.inFiles.includes(column) ? sqlOf(column) : this.folderValue(column);
      return `CAST(${value} AS ${typeSql(column.type)}) AS ${quoteName(column.name)}`;
    });
    return `SELECT ${selected.join(', ')} FROM ${reader}`;
  }

  private folderValue({ name, type, notation, nullable }: Column): string {
    const read = readerOf(type, notation, nullable);
    const values = partitionValues(this.parts);
    const texts = this.filled.map((part) => {
      const [, value] =
        values[this.parts.indexOf(part)]?.find(([key]) => key.toLowerCase() === name.toLowerCase()) ?? [];
      return castableText(read(value), type);
    });
    return valueByFile(texts, type);
  }
}

export function convertedSql(value: string, { convert }: Spelling): string {
  return convert?.(value) ?? value;
}

function columnsOf(
  sample: RawTable,
  conventions: ColumnConventions,
  { schema, target = [], session }: BulkInput,
): Column[] {
  const raw = new Map<string, unknown[]>();
  for (const { keys, values } of sample.rows()) {
    for (const [index, key] of keys.entries()) {
      const known = raw.get(key.toLowerCase()) ?? [];
      known.push(values[index]);
      raw.set(key.toLowerCase(), known);
    }
  }
  const sampled = (name: string, types: Column['notation']['types']): Pick<Column, 'name' | 'notation' | 'raw'> => ({
    name,
    notation: conventions.notationOf(name, types, session.timeZone),
    raw: raw.get(name.toLowerCase()) ?? [],
  });
  if (schema) return schema.map((field) => ({ ...field, ...sampled(field.name, 'declared') }));
  const indexOf = fieldFinder(target);
  return profileColumns(sample, conventions, session).map(({ name, inference }) => {
    const type = target[indexOf(name) ?? -1]?.type;
    return type
      ? { ...sampled(name, 'fitted'), type: withoutConstraints(type) }
      : { ...sampled(name, 'inferred'), type: inference.type(), inference };
  });
}
