import { quoteName } from '@datatest/core/sql';
import type pg from 'pg';

/** A default that is a sequence's next value and nothing more, with any cast. It captures the sequence's name. */
const NEXTVAL = String.raw`^\(*nextval\(+'((?:[^']|'')+)'(?:::[\w ]+(?:\([\d,]+\))?|\))+$`;

/** Each column's sequence: the one that its default or its domain's calls, or else the one that it owns. */
const SEQUENCES = `SELECT attname AS name, seqrelid::regclass::text AS sequence, seqincrement > 0 AS ascends, seqmin, seqmax
  FROM pg_attribute JOIN pg_type t ON t.oid = atttypid LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum),
    coalesce(pg_get_expr(adbin, adrelid), pg_get_expr(typdefaultbin, 0)) AS expression, pg_sequence
  WHERE attrelid = $1::text::regclass AND attname = ANY($2) AND seqrelid = to_regclass(
    coalesce(replace(substring(expression FROM $3), '''''', ''''), pg_get_serial_sequence($1::text, attname)))`;

/** Moves sequences past the keys in these columns, or the pipeline's first generated key would be one that is taken. */
export async function advanceSequences(client: pg.Client, table: string, columns: string[]): Promise<void> {
  const { rows } = await client.query(SEQUENCES, [table, columns, NEXTVAL]);
  for (const { name, sequence, ascends, seqmin, seqmax } of rows) {
    const [furthest, reaches] = ascends === 't' ? ['max(key)', '>='] : ['min(key)', '<='];
    // The column may be text. A key outside the sequence's range can never collide with one that it gives.
    const text = `${quoteName(name)}::text`;
    const keys = `SELECT CASE WHEN ${text} ~ '^-?[0-9]+([.]0*)?$' THEN ${text}::numeric END AS key FROM ${table}`;
    await client.query(
      `SELECT setval($1, ${furthest}::bigint) FROM (${keys}) keys WHERE key BETWEEN $2 AND $3
        HAVING ${furthest} ${reaches} (SELECT last_value FROM ${sequence})`,
      [sequence, seqmin, seqmax],
    );
  }
}
