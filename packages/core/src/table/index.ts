// `Table`, the sources that its rows come from, and the session that reads them.
export { isTable } from './brand.ts';
export type { Cell, TablePreview } from './cells/cell.ts';
export {
  compareText,
  contentOf,
  type Datum,
  type Decimal,
  type Entries,
  type Float,
  is,
  isNested,
  isNumeric,
  type List,
  type Pattern,
  type Row,
  type Struct,
  sortedFields,
} from './cells/datum.ts';
export {
  decimalText,
  numberKey,
  parseDecimal,
  subtract,
  toDecimal,
  toNumber,
  unitsAt,
  withinExactly,
} from './cells/decimal.ts';
export { NANOS_PER_DAY } from './cells/read-leaf.ts';
export { vectorReader } from './cells/read-vector.ts';
export { cellForMessage, cellOf, cellRows, REDACTED } from './cells/to-cell.ts';
export { loadPreview, loadRowsSource } from './deferred.ts';
export { frozenSource } from './frozen-source.ts';
export { LazyTable } from './lazy-table.ts';
export { conform, type DescribedRelation, describeRelation, materialized } from './load/conform.ts';
export { conformRows } from './load/conform-rows.ts';
export { type Column, convertRows, type StoreTable, type TargetTable } from './load/convert-rows.ts';
export { appendTo, createFrom, fillNewTable } from './load/fill-table.ts';
export { relationAs, typedRelation, withoutConstraints } from './load/relations.ts';
export { isTextMisused, nullColumnsHint, nullTextColumns } from './null-columns.ts';
export { previewOf } from './preview.ts';
export { isDdl, resolveSchema } from './resolve-schema.ts';
export { checkRows, type RawSource, rawRows, rowsSource } from './rows-source.ts';
export { appenderTarget, Scratch, withScratch } from './scratch.ts';
export { type Observer, type Session, silentObserver } from './session.ts';
export {
  type Derivation,
  type FittedRelation,
  headOf,
  MISFITS,
  type Relation,
  type RemoteRows,
  runOver,
  schemaOfRelation,
  type TableSource,
} from './source.ts';
export { type StandaloneSessionOptions, withStandaloneSession } from './standalone-session.ts';
export type { RowsInput, Table, WriteOptions } from './types.ts';
export { WARNING_NAMES, type WarningName } from './warnings.ts';
