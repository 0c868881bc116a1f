import { duckdbReason, quoteFileToRead } from '@datatest/core/sql';
import type { DuckDBConnection } from '@duckdb/node-api';
import { endsOf, refuseFile, refuseLfsPointer } from '../files.ts';
import { checkElements } from './checks.ts';
import { parquetFault } from './damage.ts';
import { ARROW_SCHEMA_NOTE, arrowUnits, type Units } from './durations.ts';
import { ELEMENTS_SQL } from './scan.ts';
import type { ParquetElement } from './stored-type.ts';

export interface Footer {
  elements: ParquetElement[];
  notes: Map<string, string>;
  /** Of the columns that Arrow noted as durations. */
  units: [column: string, units: Units][];
  /** Equal for files that one scan can read. */
  layout: string;
}

function checkParquetFile(path: string): void {
  const [head, tail] = endsOf(path, 64);
  refuseLfsPointer(path, head);
  const [first, last] = [head.toString('latin1', 0, 4), tail.toString('latin1', tail.length - 4)];
  if (head.length === 0) refuseFile(path, 'is empty, and no Parquet file is.');
  if (first === 'PARE') refuseFile(path, 'is an encrypted Parquet file.');
  if (first !== 'PAR1') refuseFile(path, 'is not a Parquet file: it does not start with "PAR1".');
  if (last !== 'PAR1' || head.length < 12) {
    refuseFile(path, 'is a Parquet file that is cut off: its footer is missing. Copy or download it again.');
  }
}

export async function readFooter(connection: DuckDBConnection, path: string): Promise<Footer> {
  checkParquetFile(path);
  const result = await connection
    .runAndReadAll(
      `SELECT to_json(${ELEMENTS_SQL}),
         to_json([[CAST(n.key AS VARCHAR), to_base64(n.value)] FOR n IN parquet_kv_metadata
           IF regexp_matches(CAST(n.key AS VARCHAR), '^(org[.]apache[.]spark|datatest)[.]')]),
         [CAST(n.value AS VARCHAR) FOR n IN parquet_kv_metadata IF CAST(n.key AS VARCHAR) = '${ARROW_SCHEMA_NOTE}'][1]
       FROM parquet_full_metadata(${quoteFileToRead(path)})`,
    )
    .catch((error) => refuseFile(path, parquetFault(duckdbReason(error))));
  const [elementsJson, notes, arrowNote] = [String(result.value(0, 0)), String(result.value(1, 0)), result.value(2, 0)];
  const elements: ParquetElement[] = JSON.parse(elementsJson);
  checkElements(path, elements);
  const pairs: [string, string | null][] = JSON.parse(notes) ?? [];
  const decoded = pairs.map(([key, value]): [string, string] => [key, Buffer.from(value ?? '', 'base64').toString()]);
  const hasCounts = typeof arrowNote === 'string' && elements.some(({ physical }) => physical === 'INT64');
  const units = hasCounts ? await arrowUnits(path, arrowNote) : [];
  return { elements, notes: new Map(decoded), units, layout: elementsJson + notes + JSON.stringify(units) };
}
