// MySQL keeps a JSON number as a 64-bit integer or a double, and rounds any other in silence. MariaDB keeps the text.
import { parseTypeName } from '@datatest/core/schema';
import { jsonText, type Value } from '@datatest/core/values';
import type { Connection, RowDataPacket } from 'mysql2/promise';
import { batches } from '../values/batches.ts';
import { isSameNumber } from '../values/numbers.ts';

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|(-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?)/g;
const SHORT_INTEGER = /^-?\d{1,18}$/;
/** In characters. */
const QUERY_SIZE = 500_000;

/** The index of a value with a number that a JSON column would change. The server itself is asked. */
export async function findRoundedJson(
  connection: Connection,
  typeName: string,
  values: readonly Value[],
): Promise<number | undefined> {
  const type = parseTypeName(typeName);
  const firstIndexOf = new Map<string, number>();
  for (const [index, value] of values.entries()) {
    for (const numeral of numeralsIn(typeof value === 'string' ? value : jsonText(value, type))) {
      // The server would refuse the whole query for a number beyond a double's range.
      if (!Number.isFinite(Number(numeral))) continue;
      if (!SHORT_INTEGER.test(numeral) && !firstIndexOf.has(numeral)) firstIndexOf.set(numeral, index);
    }
  }
  for (const batch of batches(firstIndexOf.keys(), QUERY_SIZE, (numeral) => numeral.length + 1)) {
    const sql = `SELECT CAST(JSON_EXTRACT('[${batch.join(',')}]', '$') AS CHAR)`;
    const [[row]] = await connection.query<RowDataPacket[]>(sql);
    const kept = numeralsIn(String(row?.[0]));
    const changed = batch.find((numeral, at) => !isSameNumber(numeral, kept[at] ?? ''));
    if (changed) return firstIndexOf.get(changed);
  }
  return undefined;
}

/** Leading zeros are dropped, so that text that is no JSON is refused by the INSERT, which names its row. */
function numeralsIn(json: string): string[] {
  return [...json.matchAll(STRING_OR_NUMBER)].flatMap(([, numeral]) => numeral?.replace(/(?<=^-?)0+(?=\d)/, '') ?? []);
}
