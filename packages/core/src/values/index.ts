// Single values: parsing text, inferring types, and crossing to and from DuckDB.
export { type AsymmetricMatcher, holdsMatcher, isMatcher } from './asymmetric.ts';
export { clockText, dateText, daysFromCivil, SECONDS_PER_DAY, timestampText } from './calendar.ts';
export { castableText, castSql } from './duckdb/castable.ts';
export {
  castExactly,
  changeElements,
  changeEntries,
  type DurationUnit,
  fieldAt,
  intervalOfCount,
  structUnlessNull,
  unless,
} from './duckdb/nested-sql.ts';
export { type BoundParams, bindParams, type Params } from './duckdb/params.ts';
export { plainBatches, plainChunk, plainRows } from './duckdb/plain.ts';
export { objectOf, plainValue } from './duckdb/plain-value.ts';
export { ColumnConventions } from './infer/column-conventions.ts';
export { cellFinder, inferredField, profileColumns, warnOfGuess } from './infer/columns.ts';
export type { TypeInference } from './infer/type-inference.ts';
export { inferredType, readAllAs, readJsonAs, typedJson } from './infer/typed-json.ts';
export { parseInterval } from './intervals.ts';
export { hex, jsonObject, jsonText, partType } from './json-text.ts';
export { decimalText, INTEGER_RANGES, type IntegerName, isWithin, shortestFloat } from './numbers.ts';
export { datePattern } from './parse/date-format.ts';
export { dateOrderShownBy, parseDateTime, parseIsoDateTime } from './parse/date-time.ts';
export { isJson, JsonParser, JsonSyntaxError, nestsTooDeep, parseJsonValue } from './parse/json-parser.ts';
export { type DecimalMark, possibleMarks } from './parse/number-spelling.ts';
export { fieldFinder, type Reader, readerOf } from './parse/read.ts';
export { readDouble, readFloat } from './parse/read-number.ts';
export { describeMisfit, type RawRow, type RawTable, refuseRow } from './raw-table.ts';
export {
  asObject,
  jsonOfRaw,
  Misfit,
  type Notation,
  NullWord,
  RawNumber,
  RawObject,
  showRaw,
  unwrapped,
  wellFormed,
} from './raw-value.ts';
export { isUtc, offsetAt } from './time-zones.ts';
export type { Row, Value } from './value.ts';
