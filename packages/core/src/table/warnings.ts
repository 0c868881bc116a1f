/** A warning about a test that may be right as it is. The option `ignoreWarnings` silences it by this name. */
export type WarningName =
  | 'no-expected-rows'
  | 'differs-only-by-columns'
  | 'empty-snapshot'
  | 'expected-table-changed'
  | 'dbt-replaced-fixture'
  | 'uncommitted-transaction';

export const WARNING_NAMES = Object.keys({
  'no-expected-rows': true,
  'differs-only-by-columns': true,
  'empty-snapshot': true,
  'expected-table-changed': true,
  'dbt-replaced-fixture': true,
  'uncommitted-transaction': true,
} satisfies Record<WarningName, true>);
