import { type DataType, isIntegerKind, type Schema, typeSql } from '@datatest/core/schema';
import { fn } from '@datatest/core/sql';
import type { Scratch, TableSource } from '@datatest/core/table';
import { Misuse, UsageError } from '@datatest/system';
import { type Both, both } from './both.ts';
import type { EqualityRule } from './equality/rule.ts';
import { columnRule, type Settings } from './settings.ts';
import { readSide, type Side } from './side.ts';

/** Reads both tables, unless the actual one has been `read`. One that states no types is read as those of the other. */
export async function openSides(
  scratch: Scratch,
  sources: Both<TableSource>,
  settings: Settings,
  read?: Side,
): Promise<Both<Side>> {
  if (sources.actual.identity !== undefined && sources.actual.identity === sources.expected.identity) {
    throw new Misuse(
      `Both tables are the same live query (${sources.actual.label}), so they could never differ. ` +
        'To compare before and after, keep a copy first: const before = await table.freeze().',
    );
  }
  const withOwnTypes = async (source: TableSource): Promise<Side> =>
    readSide(scratch, source, await source.open(scratch), settings.limits.smallRows);
  let actual = read;
  if (sources.expected.openAs || !sources.actual.openAs) {
    actual ??= await withOwnTypes(sources.actual);
    const own =
      isInferred(actual) && sources.expected.openAs && (await withOwnTypes(sources.expected).catch(noOwnTypes));
    if (own) return withCommonTypes(scratch, { actual, expected: own }, settings);
    const expected = await fittedSide(scratch, sources.expected, actual.schema, settings);
    if (expected) return { actual, expected };
  }
  const expected = await withOwnTypes(sources.expected);
  const fitted = await fittedSide(scratch, sources.actual, expected.schema, settings);
  return { actual: fitted ?? actual ?? (await withOwnTypes(sources.actual)), expected };
}

function isInferred({ source, relation }: Side): boolean {
  return source.openAs !== undefined && relation.inferredFrom !== undefined;
}

/** No rows, for one, show no types. They can still be read as the other table's, and any other fault is met again there. */
function noOwnTypes(error: unknown): undefined {
  if (!(error instanceof UsageError)) throw error;
}

/** `own` has each table as it is by itself. The actual one states no types, and the expected one may. */
async function withCommonTypes(scratch: Scratch, own: Both<Side>, settings: Settings): Promise<Both<Side>> {
  const reread = async (side: Side, target: Schema): Promise<Side> =>
    (target.length > 0 && (await fittedSide(scratch, side.source, target, settings))) || {
      ...side,
      statesTypes: false,
    };
  const { actual, expected } = both((side) => own[side].relation.inferredFrom);
  if (!actual || !expected) return { ...own, actual: await reread(own.actual, own.expected.schema) };
  const retyped = (await import('./common-types.ts')).retypedColumns({
    actual: { schema: own.actual.schema, from: actual },
    expected: { schema: own.expected.schema, from: expected },
  });
  const readBoth = async (keptAsIs: string[]): Promise<Both<Side>> => {
    const target = both((side) => retyped[side].filter(({ name }) => !keptAsIs.includes(name)));
    return { actual: await reread(own.actual, target.actual), expected: await reread(own.expected, target.expected) };
  };
  const sides = await readBoth([]);
  // A file must equal itself, also where it has numbers with more digits than the common type keeps.
  const misfits = await misfitColumns(scratch, sides.actual);
  const suitsNeither = (await misfitColumns(scratch, sides.expected)).filter((name) => misfits.includes(name));
  return suitsNeither.length > 0 ? readBoth(suitsNeither) : sides;
}

async function fittedSide(
  scratch: Scratch,
  source: TableSource,
  target: Schema,
  settings: Settings,
): Promise<Side | undefined> {
  const readAs = async (schema: Schema): Promise<Side | undefined> => {
    const relation = await source.openAs?.(scratch, schema);
    return (
      relation && { ...(await readSide(scratch, source, relation, settings.limits.smallRows)), statesTypes: false }
    );
  };
  const side = await readAs(target);
  if (!side?.relation.misfitColumn) return side;

  // 0.3333 is no DECIMAL(10,2), but it can still be within a tolerance of one.
  const misfits = await misfitColumns(scratch, side);
  const wider = target.map(({ name, type }) => ({
    name,
    type: misfits.includes(name) ? widened(type, columnRule(name, type, type, settings)) : type,
  }));
  const isSame = wider.every(({ type }, at) => typeSql(type) === typeSql(target[at]?.type ?? type));
  return isSame ? side : readAs(wider);
}

/** The names of the columns in which some written value does not fit. */
export async function misfitColumns(scratch: Scratch, { relation, schema }: Side): Promise<string[]> {
  if (!relation.misfitColumn) return [];
  const names = `SELECT DISTINCT unnest(${fn('map_keys', `#${schema.length + 1}`)}) FROM (${relation.sql})`;
  return (await scratch.connection.runAndReadAll(names)).getRows().map(([name]) => name as string);
}

function widened(type: DataType, rule: EqualityRule): DataType {
  if (type.kind === 'LIST') return { ...type, element: widened(type.element, rule) };
  if (type.kind === 'MAP') return { ...type, value: widened(type.value, rule) };
  if ('fields' in type)
    return { ...type, fields: type.fields.map((field) => ({ ...field, type: widened(field.type, rule) })) };
  if (type.kind === 'FLOAT' && rule.floats) return { kind: 'DOUBLE' };
  if (rule.exactNumbers && (type.kind === 'DECIMAL' || isIntegerKind(type.kind))) {
    const scale = type.kind === 'DECIMAL' ? Math.max(type.scale, Math.min(20, 38 - type.precision + type.scale)) : 18;
    return { kind: 'DECIMAL', precision: 38, scale };
  }
  return rule.millis && /^(DATE|TIMESTAMP_M?S)$/.test(type.kind) ? { kind: 'TIMESTAMP' } : type;
}
