// What each of Jest's asymmetric matchers means for a table's value.

import type { DataType } from '@datatest/core/schema';
import {
  cellForMessage,
  cellOf,
  contentOf,
  type Datum,
  decimalText,
  is,
  isNumeric,
  type Pattern,
  toNumber,
} from '@datatest/core/table';
import { type AsymmetricMatcher, asObject, isMatcher, plainValue } from '@datatest/core/values';
import { Misuse } from '@datatest/system';
import { equal } from '../equality/equal.ts';
import type { EqualityRule } from '../equality/rule.ts';

/** The methods of `expect`, by what their matchers call themselves without a `Not`. */
const METHODS = {
  Any: 'any',
  Anything: 'anything',
  StringMatching: 'stringMatching',
  StringContaining: 'stringContaining',
  NumberCloseTo: 'closeTo',
  ArrayContaining: 'arrayContaining',
  ArrayOf: 'arrayOf',
  ObjectContaining: 'objectContaining',
} as const;
type Method = (typeof METHODS)[keyof typeof METHODS];

/** The cell that a matcher stands in. */
export interface MatcherPlace {
  /** For messages. */
  where: string;
  /** Differs for each part of each cell. */
  id: string;
  rule: EqualityRule;
}

/** What a constructor stands for in `expect.any`. */
interface ValueClass {
  /** The kinds of type that have such values. */
  kinds: RegExp;
  has(value: Datum, type: DataType | undefined): boolean;
}

const NUMBER: ValueClass = { kinds: /INT(EGER)?$|^(BIGNUM|DECIMAL|FLOAT|DOUBLE)$/, has: isNumeric };
const TEXT: ValueClass = {
  kinds: /^(VARCHAR|ENUM|UUID|BIT|DECIMAL|DATE|TIME|INTERVAL)/,
  has: (value, type) => textOf(value, type) !== undefined,
};
const LIST: ValueClass = { kinds: /^LIST$/, has: (value) => is(value, 'list') };
const OBJECT: ValueClass = { kinds: /^(STRUCT|UNION|MAP)$/, has: (value) => is(value, 'struct') || is(value, 'map') };
const BYTES: ValueClass = { kinds: /^BLOB$/, has: (value) => is(value, 'opaque') && value.family === 'bytes' };
const CLASSES = new Map<unknown, ValueClass>([
  [Number, NUMBER],
  [BigInt, { kinds: /INT(EGER)?$|^BIGNUM$/, has: isInteger }],
  [String, TEXT],
  [Boolean, { kinds: /^BOOLEAN$/, has: (value) => typeof value === 'boolean' }],
  [Date, { kinds: /^(DATE|TIMESTAMP)/, has: isInstant }],
  [Array, LIST],
  [Object, { kinds: /^(STRUCT|UNION|MAP|LIST)$/, has: (value, type) => OBJECT.has(value, type) || is(value, 'list') }],
  [Map, { kinds: /^MAP$/, has: (value) => is(value, 'map') }],
  [Uint8Array, BYTES],
  [Buffer, BYTES],
]);
const NOT_NULL: ValueClass = {
  kinds: /./,
  has: (value) => value !== null && !(is(value, 'opaque') && value.family === 'JSON null'),
};

/** What is read as the column's type in a matcher's place. It throws for a matcher that has no meaning in a table. */
export function sampleOf(matcher: AsymmetricMatcher, where: string): unknown {
  const method = methodOf(matcher, where);
  const { sample } = matcher;
  if (method === 'any') classOf(matcher, where);
  if (method === 'arrayOf') return [sample];
  if (method !== 'arrayContaining' && method !== 'objectContaining') return null;
  const isList = method === 'arrayContaining';
  if (isList ? Array.isArray(sample) : asObject(sample) && !isMatcher(sample)) return sample;
  throw new Misuse(`${where}: expect.${method} takes ${isList ? 'an array' : 'an object'}.`);
}

/** `sample` is what was read for {@link sampleOf}. `type` is that of the actual values, and absent inside a document. */
export function patternOf(
  matcher: AsymmetricMatcher,
  sample: Datum,
  type: DataType | undefined,
  { where, id, rule }: MatcherPlace,
): Pattern {
  const method = methodOf(matcher, where);
  const valueClass = classOf(matcher, where);
  if (valueClass === TEXT && type?.kind === 'JSON') {
    throw new Misuse(
      `${where}: on JSON, expect.${method} could mean the document's text or a string that it holds. ` +
        'Cast the column to VARCHAR in select(), or put the matcher inside an object.',
    );
  }
  const test = testOf(method, matcher, sample, type, rule);
  const isInverse = matcher.inverse === true;
  const name = `expect.${isInverse ? 'not.' : ''}${method}`;
  return {
    kind: 'pattern',
    id,
    text: `${name}(${argumentsOf(method, matcher, sample)})`,
    possible: isInverse || !type || type.kind === 'JSON' || type.kind === 'VARIANT' || valueClass.kinds.test(type.kind),
    accepts(given) {
      const value = is(given, 'misfit') && given.written.startsWith('"') ? JSON.parse(given.written) : contentOf(given);
      if (valueClass.has(value, type)) return test(value) !== isInverse;
      // As in Jest, `not.closeTo` still asks for a number, and `not.objectContaining` for an object.
      return isInverse && method !== 'closeTo' && method !== 'objectContaining';
    },
  };
}

function methodOf(matcher: AsymmetricMatcher, where: string): Method {
  const name = String(matcher);
  const key = name.replace('Not', '');
  if (Object.hasOwn(METHODS, key)) return METHODS[key as keyof typeof METHODS];
  throw new Misuse(
    `${where}: ${/^[\w.]+$/.test(name) ? `expect.${name}` : 'a custom matcher'} cannot be used in rows. These can: ` +
      `${Object.values(METHODS).join(', ')}. For another rule, use toSatisfy, or check \`await table.rows()\`.`,
  );
}

/** The values that a matcher looks at. */
function classOf(matcher: AsymmetricMatcher, where: string): ValueClass {
  const method = methodOf(matcher, where);
  if (method === 'anything') return NOT_NULL;
  if (method === 'closeTo') return NUMBER;
  if (method === 'objectContaining') return OBJECT;
  if (method !== 'any') return method.startsWith('array') ? LIST : TEXT;
  const valueClass = CLASSES.get(matcher.sample);
  if (valueClass) return valueClass;
  throw new Misuse(
    `${where}: expect.any(${nameOf(matcher.sample)}) matches no value of a table. ` +
      `It takes ${[...CLASSES.keys()].map(nameOf).join(', ')}.`,
  );
}

/** The test of a value of the matcher's valueClass, without its `not`. */
function testOf(
  method: Method,
  matcher: AsymmetricMatcher,
  sample: Datum,
  type: DataType | undefined,
  rule: EqualityRule,
): (value: Datum) => boolean {
  const byJest = (value: unknown): boolean => matcher.asymmetricMatch(value) !== (matcher.inverse === true);
  const itemsOf = (list: Datum): Datum[] => (is(list, 'list') ? list.items : []);
  switch (method) {
    case 'stringMatching':
    case 'stringContaining':
      return (value) => {
        // With the flag `g`, an expression would go on from where it last matched.
        if (matcher.sample instanceof RegExp) matcher.sample.lastIndex = 0;
        return byJest(textOf(value, type));
      };
    case 'closeTo':
      return (value) => isNumeric(value) && !isRoundedAsNumber(value) && byJest(toNumber(value));
    case 'arrayContaining':
      return (value) => itemsOf(sample).every((wanted) => itemsOf(value).some((item) => equal(item, wanted, rule)));
    case 'arrayOf':
      return (value) => itemsOf(value).every((item) => equal(item, itemsOf(sample)[0] as Datum, rule));
    case 'objectContaining': {
      const wanted = namedEntries(matcher, sample);
      const sameKey = (a: Datum, b: Datum): boolean => (is(sample, 'map') ? equal(a, b, rule) : a === b);
      return (value) =>
        wanted.every(([key, part]) =>
          entriesOf(value).some(([own, item]) => sameKey(own, key) && equal(item, part, rule)),
        );
    }
    default:
      return () => true;
  }
}

function argumentsOf(method: Method, matcher: AsymmetricMatcher, sample: Datum): string {
  const show = (datum: Datum): string => cellForMessage(cellOf(datum));
  switch (method) {
    case 'any':
      return nameOf(matcher.sample);
    case 'anything':
      return '';
    case 'stringMatching':
      return String(matcher.sample);
    case 'stringContaining':
      return JSON.stringify(matcher.sample);
    case 'closeTo':
      return `${matcher.sample}, ${matcher.precision}`;
    case 'objectContaining':
      return show({ kind: 'map', entries: namedEntries(matcher, sample) });
    default:
      return show(method === 'arrayOf' && is(sample, 'list') ? (sample.items[0] as Datum) : sample);
  }
}

function entriesOf(value: Datum): [Datum, Datum][] {
  return is(value, 'map') ? value.entries : is(value, 'struct') ? value.fields : [];
}

/** Read as a struct, a sample has NULL in the fields that it does not name. */
function namedEntries(matcher: AsymmetricMatcher, sample: Datum): [Datum, Datum][] {
  const isNamed = ([name]: [Datum, Datum]): boolean => Object.hasOwn(matcher.sample as object, name as string);
  return is(sample, 'struct') ? sample.fields.filter(isNamed) : entriesOf(sample);
}

/** The value as text, where `rows()` gives it so. */
function textOf(value: Datum, type: DataType | undefined): string | undefined {
  if (typeof value === 'string') return value;
  if (is(value, 'moment')) return String(plainValue(value.source));
  if (is(value, 'decimal')) return type?.kind === 'DECIMAL' ? decimalText(value) : undefined;
  return is(value, 'opaque') && (value.family === 'bits' || value.family === 'infinite time') ? value.text : undefined;
}

/** In JSON, every number is read as a decimal. */
function isInteger(value: Datum, type: DataType | undefined): boolean {
  return typeof value === 'bigint' || (is(value, 'decimal') && value.scale <= 0 && type?.kind !== 'DECIMAL');
}

function isInstant(value: Datum): boolean {
  return is(value, 'moment') ? value.family === 'instant' : is(value, 'opaque') && value.family === 'infinite time';
}

/** As a number, 2^53 + 1 would seem no distance from 2^53. */
function isRoundedAsNumber(value: Datum): boolean {
  const whole = is(value, 'decimal') && value.scale === 0 ? value.units : value;
  return typeof whole === 'bigint' && !(Number.isFinite(Number(whole)) && BigInt(Number(whole)) === whole);
}

function nameOf(type: unknown): string {
  return typeof type === 'function' ? type.name : String(type);
}
