import { type DataType, intervalUnit, sparkTypeName, toSparkType, typeName, typeSql } from '@datatest/core/schema';
import { quoteText } from '@datatest/core/sql';
import { castExactly, unless } from '@datatest/core/values';
import { ESCAPED_BYTES } from '../read/partition-value.ts';
import { canWiden, isInteger, isPlainTimestamp } from '../widening.ts';

/** SQL that raises an error about the column at hand. With a `value`, the reason follows "holds <value>, ". */
export type Fail = (reason: string, value?: string) => string;

/** Delta's stand-ins for the integers that it lacks. */
const SIGNED: Partial<Record<DataType['kind'], string>> = {
  UTINYINT: 'SMALLINT',
  USMALLINT: 'INTEGER',
  UINTEGER: 'BIGINT',
  UBIGINT: 'DECIMAL(20,0)',
  HUGEINT: 'DECIMAL(38,0)',
  UHUGEINT: 'DECIMAL(38,0)',
};

/** A value as the type of the table's column, or `undefined` if the two types are of different families. */
export function fitted(sql: string, from: DataType, to: DataType, fail: Fail): string | undefined {
  if (typeSql(from) === typeSql(to)) return sql;
  const isNumber = (type: DataType): boolean => isInteger(type) || /^(DECIMAL|FLOAT|DOUBLE)$/.test(type.kind);
  if (isNumber(from) && isNumber(to) && canWiden(from, to)) return `CAST(${sql} AS ${typeSql(to)})`;
  const cannotHold = fail(`which ${typeName(to)} cannot hold exactly.`, sql);
  // Plain rows give decimals, and the types below, as text.
  if (from.kind === 'VARCHAR' && to.kind === 'DECIMAL') {
    const cast = `TRY_CAST(${sql} AS ${typeSql(to)})`;
    const isExact = `regexp_full_match(${sql}, '-?[0-9]+([.][0-9]{0,${to.scale}}0*)?') AND ${cast} IS NOT NULL`;
    return unless(`${sql} IS NOT NULL AND NOT (${isExact})`, cannotHold, cast);
  }
  const related =
    (isNumber(from) && isNumber(to)) ||
    (isPlainTimestamp(from) && isPlainTimestamp(to)) ||
    (from.kind === 'VARCHAR' && /^(DATE|TIME|TIME_NS|TIMETZ|INTERVAL|BIT)$/.test(to.kind)) ||
    [from, to].every(({ kind }) => /^(VARCHAR|ENUM|UUID|JSON)$/.test(kind));
  return related ? castExactly(sql, from, typeSql(to), cannotHold) : undefined;
}

/** A value as a data file holds it. */
export function stored(sql: string, type: DataType, fail: Fail): string {
  const cannotHold = fail(`which Delta's ${sparkTypeName(type)} cannot hold exactly.`, sql);
  const signed = SIGNED[type.kind];
  if (signed) return castExactly(sql, type, signed, cannotHold);
  if (type.kind === 'DATE' || type.kind === 'TIMESTAMPTZ' || isPlainTimestamp(type)) {
    const inMicros = type.kind.includes('_') ? castExactly(sql, type, 'TIMESTAMP', cannotHold) : sql;
    return unless(`isinf(${sql})`, cannotHold, inMicros);
  }
  if (intervalUnit(type)) return intervalCount(sql, type, cannotHold);
  if (type.kind === 'GEOMETRY') return `ST_AsWKB(${sql})`;
  if (type.kind === 'VARIANT') {
    // DuckDB's own writer would shred it, which takes a further table feature.
    const encoded = `CAST(variant_to_parquet_variant(${sql}) AS STRUCT(value BLOB, metadata BLOB))`;
    return `CASE WHEN ${sql} IS NOT NULL THEN ${encoded} END`;
  }
  if (toSparkType(type) !== 'string' || type.kind === 'VARCHAR') return sql;
  const text = `CAST(${sql} AS VARCHAR)`;
  return unless(`CAST(TRY_CAST(${text} AS ${typeSql(type)}) AS VARCHAR) IS DISTINCT FROM ${text}`, cannotHold, text);
}

/** The text of a partition value, from the value as {@link stored} gives it. */
export function partitionText(sql: string, type: DataType, fail: Fail): string {
  const notText = fail('which cannot be a partition value.', sql);
  const isEmpty = fail('holds an empty value, and Delta reads an empty partition value as NULL.');
  const dated = (value: string, format: string): string =>
    unless(`year(${value}) NOT BETWEEN 1 AND 9999`, notText, `strftime(${value}, '${format}')`);
  if (type.kind === 'DATE') return dated(sql, '%Y-%m-%d');
  if (type.kind === 'TIMESTAMPTZ') return dated(`make_timestamp(epoch_us(${sql}))`, '%Y-%m-%dT%H:%M:%S.%fZ');
  if (isPlainTimestamp(type)) return dated(sql, '%Y-%m-%d %H:%M:%S.%f');
  if (intervalUnit(type)) return intervalLiteral(sql, type);
  if (type.kind === 'BLOB') {
    const text = `TRY(decode(${sql}))`;
    const isMisread = `${text} IS NULL OR regexp_matches(${text}, ${quoteText(ESCAPED_BYTES.source)}, 'i')`;
    return unless(`octet_length(${sql}) = 0`, isEmpty, unless(`${sql} IS NOT NULL AND (${isMisread})`, notText, text));
  }
  const text = `CAST(${sql} AS VARCHAR)`;
  if (type.kind === 'FLOAT' || type.kind === 'DOUBLE') {
    return `CASE WHEN isnan(${sql}) THEN 'NaN' ELSE replace(${text}, 'inf', 'Infinity') END`;
  }
  return unless(`strlen(${text}) = 0`, isEmpty, text);
}

/** DuckDB's interval has months, days and microseconds. Each of Spark's has only some. */
function intervalCount(sql: string, type: DataType, failure: string): string {
  const part = (name: string): string => `CAST(date_part('${name}', ${sql}) AS HUGEINT)`;
  const months = `(${part('year')} * 12 + ${part('month')})`;
  const minutes = `((${part('day')} * 24 + ${part('hour')}) * 60 + ${part('minute')})`;
  const micros = `(${minutes} * 60000000 + ${part('microsecond')})`;
  if (intervalUnit(type) === 'months') return unless(`${micros} <> 0`, failure, `CAST(${months} AS INTEGER)`);
  const isInvalid = `${months} <> 0 OR ${micros} NOT BETWEEN -9223372036854775808 AND 9223372036854775807`;
  return unless(isInvalid, failure, `CAST(${micros} AS BIGINT)`);
}

function intervalLiteral(count: string, type: DataType): string {
  const size = `abs(CAST(${count} AS HUGEINT))`;
  const [format, parts] =
    intervalUnit(type) === 'months'
      ? ["%s%d-%d' YEAR TO MONTH", ['// 12', '% 12']]
      : [
          "%s%d %02d:%02d:%02d.%06d' DAY TO SECOND",
          ['// 86400000000', '// 3600000000 % 24', '// 60000000 % 60', '// 1000000 % 60', '% 1000000'],
        ];
  const numbers = parts.map((part) => `CAST(${size} ${part} AS BIGINT)`).join(', ');
  return `printf(${quoteText(`INTERVAL '${format}`)}, CASE WHEN ${count} < 0 THEN '-' ELSE '' END, ${numbers})`;
}
