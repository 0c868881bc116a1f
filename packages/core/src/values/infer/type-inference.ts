// Infers a type from values. Each value adds its kind to a set, and the type is the first row of WIDENINGS that covers
// the set, or else VARCHAR. Lists, maps and structs keep one inference for each of their parts.
import { type DataType, LIMITS } from '@datatest/core/schema';
import { fitsDouble, isWithin, nonFinite } from '../numbers.ts';
import { type DateTime, parseDateTime, parseIsoDateTime } from '../parse/date-time.ts';
import { looksLikeCode, normalizedNumber } from '../parse/number-spelling.ts';
import { asObject, Misfit, misfit, type Notation, NullWord, RawNumber, unwrapped } from '../raw-value.ts';

// biome-ignore format: one line per family
type Kind =
  | 'BIGINT' | 'HUGEINT' | 'BIGNUM' | 'DOUBLE' | 'not finite' | 'past a double'
  | 'DATE' | 'TIMESTAMP' | 'TIMESTAMPTZ' | 'endless'
  | 'BOOLEAN' | 'BLOB' | 'LIST' | 'MAP' | 'STRUCT' | 'VARCHAR' | 'unsettled';

/** The narrowest type that holds all the kinds that a column has: it needs the first, and allows the rest. */
const WIDENINGS: [needed: Kind, ...allowed: Kind[]][] = [
  ['BIGINT', 'past a double'],
  ['HUGEINT', 'BIGINT', 'past a double'],
  ['BIGNUM', 'HUGEINT', 'BIGINT', 'past a double'],
  ['DOUBLE', 'BIGINT', 'HUGEINT', 'not finite'],
  ['DATE', 'endless'],
  ['TIMESTAMP', 'DATE', 'endless'],
  ['TIMESTAMPTZ', 'endless'],
  ['BOOLEAN'],
  ['BLOB'],
  ['LIST'],
  ['MAP'],
  ['STRUCT'],
];

type JsonKind = 'text' | 'numbers' | 'booleans' | 'lists' | 'objects';

/** A value among values of another kind. */
interface Mixture {
  raw: unknown;
  position: number;
  others: JsonKind;
}

/** Finds the type of a column, or of a part of one, from all of its values. */
export class TypeInference {
  private readonly kinds = new Set<Kind>();
  private readonly parts = new Map<string, { name: string; inference: TypeInference }>();
  /** Why values that look like dates or numbers could not be read as such. */
  doubt?: Misfit;
  /** In JSON: the kind of the first value, and the first value of another kind. */
  private firstKind?: JsonKind;
  private mixture?: Mixture;

  constructor(
    private readonly notation: Notation,
    private readonly depth = 0,
  ) {}

  /** Whether no further value could change the type. */
  get isText(): boolean {
    return this.kinds.has('VARCHAR');
  }

  /** `position` is that of the value's row. */
  add(cell: unknown, position = 0): void {
    const raw = typeof cell === 'string' ? cell : unwrapped(cell);
    if (raw === null || raw instanceof NullWord) return;
    if (this.notation.syntax === 'json' && !this.mixture) {
      const kind = jsonKindOf(raw);
      this.firstKind ??= kind;
      if (kind !== this.firstKind) this.mixture = { raw, position, others: this.firstKind };
    }
    if (this.isText) return;
    if (typeof raw === 'string') this.addText(raw);
    else if (typeof raw === 'boolean') this.kinds.add('BOOLEAN');
    else if (raw instanceof RawNumber) this.addNumber(raw.text);
    else if (typeof raw === 'bigint') this.addNumber(String(raw));
    else if (typeof raw === 'number') this.kinds.add(Number.isSafeInteger(raw) ? 'BIGINT' : 'DOUBLE');
    else if (raw instanceof Date) this.kinds.add('TIMESTAMPTZ');
    else if (raw instanceof Uint8Array) this.kinds.add('BLOB');
    else this.addNested(raw, position);
  }

  /** A value that `type`, which was inferred from all of them, makes text only because others are of another kind. */
  mixtureIn(type: DataType): Mixture | undefined {
    if (type.kind === 'VARCHAR') return this.mixture;
    if (type.kind === 'LIST') return this.part('element').mixtureIn(type.element);
    const fields = type.kind === 'STRUCT' ? type.fields : [];
    return fields.map((field) => this.part(field.name).mixtureIn(field.type)).find(Boolean);
  }

  type(): DataType {
    const kinds = new Set(this.kinds);
    // Spark writes NaN and the infinities as text, which is what they are unless numbers stand beside them.
    if (kinds.has('BIGINT') && kinds.has('not finite')) kinds.add('DOUBLE');
    if (kinds.has('DOUBLE') && kinds.delete('endless')) kinds.add('not finite');
    const [kind] = WIDENINGS.find((row) => kinds.has(row[0]) && [...kinds].every((one) => row.includes(one))) ?? [];
    if (kind === 'LIST') return { kind, element: this.part('element').type() };
    if (kind === 'MAP') return { kind, key: this.part('key').type(), value: this.part('value').type() };
    if (kind !== 'STRUCT') return { kind: (kind ?? 'VARCHAR') as 'VARCHAR' };
    const fields = [...this.parts.values()].map(({ name, inference }) => ({ name, type: inference.type() }));
    // No engine has a struct without fields.
    return fields.length > 0 ? { kind, fields } : { kind: 'MAP', key: { kind: 'VARCHAR' }, value: { kind: 'VARCHAR' } };
  }

  /** A copy with the kinds seen before the value that made this one text, and without their nested parts. */
  withoutText(): TypeInference {
    const inference = new TypeInference(this.notation, this.depth);
    for (const kind of this.kinds) if (kind !== 'VARCHAR') inference.kinds.add(kind);
    return inference;
  }

  /** The inference for a struct's field, a list's `element`, or a map's `key` or `value`. */
  part(name: string): TypeInference {
    const part = this.parts.get(name.toLowerCase()) ?? {
      name,
      inference: new TypeInference(this.notation, this.depth + 1),
    };
    this.parts.set(name.toLowerCase(), part);
    return part.inference;
  }

  private addNested(raw: unknown, position: number): void {
    if (this.depth >= LIMITS.depth) misfit(`is nested more than ${LIMITS.depth} deep`);
    if (Array.isArray(raw) || ArrayBuffer.isView(raw)) {
      this.kinds.add('LIST');
      const element = this.part('element');
      for (const item of Array.from(raw as ArrayLike<unknown>)) element.add(item, position);
    } else if (raw instanceof Map) {
      this.kinds.add('MAP');
      for (const key of raw.keys()) this.part('key').add(key);
      for (const value of raw.values()) this.part('value').add(value);
    } else {
      const { keys, values } = asObject(raw) ?? misfit('is no value that a table can hold');
      const names = new Set(keys.map((key) => key.toLowerCase()));
      const nameable = !names.has('') && names.size === new Set(keys).size && !keys.some((key) => key.includes('\0'));
      this.kinds.add(nameable ? 'STRUCT' : 'VARCHAR');
      for (const [index, key] of keys.entries()) this.part(key).add(values[index], position);
      if (this.parts.size > LIMITS.columns) misfit(`has more than ${LIMITS.columns} fields. Declare it as a map`);
    }
  }

  private addNumber(text: string): void {
    if (!/^-?\d+$/.test(text)) this.kinds.add(nonFinite(text) !== undefined || fitsDouble(text) ? 'DOUBLE' : 'VARCHAR');
    else if (text.length <= 15) this.kinds.add('BIGINT');
    else {
      const value = text.length <= 40 ? BigInt(text) : undefined;
      const kind = (['BIGINT', 'HUGEINT'] as const).find((name) => value !== undefined && isWithin(value, name));
      this.kinds.add(kind ?? (this.notation.syntax === 'js' ? 'BIGNUM' : 'VARCHAR'));
      if (!fitsDouble(text)) this.kinds.add('past a double');
    }
  }

  private addText(raw: string): void {
    const { syntax } = this.notation;
    const text = syntax === 'csv' ? raw.trim() : raw;
    try {
      const dateTime = syntax === 'js' ? parseIsoDateTime(text) : /\d/.test(text) && parseDateTime(text, this.notation);
      const number = !dateTime && syntax === 'csv' && !looksLikeCode(text) && normalizedNumber(text, this.notation);
      if (dateTime) this.kinds.add(dateTimeKind(dateTime));
      else if (number) this.addNumber(number);
      else this.kinds.add(wordKind(text, syntax));
    } catch (error) {
      if (!(error instanceof Misfit)) throw error;
      this.kinds.add('unsettled');
      error.blame(raw);
      this.doubt ??= error;
    }
  }
}

function jsonKindOf(raw: unknown): JsonKind {
  if (typeof raw === 'string') return 'text';
  if (typeof raw === 'boolean') return 'booleans';
  if (raw instanceof RawNumber || typeof raw !== 'object') return 'numbers';
  return Array.isArray(raw) ? 'lists' : 'objects';
}

function dateTimeKind({ days, clock }: DateTime): Kind {
  // Beyond the years 0 to 9999 it is more likely a code.
  if (days < -719_528 || days > 2_932_896 || typeof clock?.zone === 'string') return 'VARCHAR';
  if (!clock) return 'DATE';
  if (clock.fraction.length > 6) return 'VARCHAR';
  return clock.zone === undefined ? 'TIMESTAMP' : 'TIMESTAMPTZ';
}

function wordKind(text: string, syntax: Notation['syntax']): Kind {
  if (syntax === 'csv' && /^(true|false)$/i.test(text)) return 'BOOLEAN';
  if (/^-?infinity$/.test(text)) return 'endless';
  return syntax !== 'js' && /^(NaN|nan|[+-]?(Infinity|Inf|inf|INF))$/.test(text) ? 'not finite' : 'VARCHAR';
}
