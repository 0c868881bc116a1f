// What a JSON value must look like. One expression takes the usual ones whole, and the others are walked part by part.
import type { DataType, Field } from '@datatest/core/schema';
import { asObject } from '@datatest/core/values';
import { NOT_FINITE } from './numbers.ts';
import { asBytes, inSequence, LONGEST_SOURCE, literal, Matcher, NEVER, NO, type Pattern, pattern } from './pattern.ts';
import { type Column, type Spelling, spellingOf } from './spelling.ts';

const RUN = String.raw`[^"\\\0-\x1f]*`;
const HEX = '[\\da-fA-F]';
/** Half of a surrogate pair does not pass. */
const UNICODE = String.raw`u(?![dD][89a-fA-F])${HEX}{4}|u[dD][89abAB]${HEX}{2}\\u[dD][c-fC-F]${HEX}{2}`;
const TEXT = pattern`"${RUN}(?:\\(?:["\\/bfnrt]|${UNICODE})${RUN})*"`;
const KEY = new Matcher([TEXT]);

/** The white space that a row may hold. */
export type Space = '[ \\t]*' | '[ \\t\\r\\n]*';

export class JsonShape {
  readonly spelling: Spelling;
  /** A struct's fields, a list's element, or a map's value. */
  readonly parts: JsonShape[];
  /** The usual spelling of a value that is not NULL. */
  readonly pieces: Pattern[];
  private readonly fieldsByKey: Map<string, JsonShape>;
  private readonly required: number;
  private matcher?: Matcher;

  /** A row is a struct of its `columns`. */
  constructor(
    readonly column: Column,
    private readonly space: Space,
    isWhole = false,
    columns?: readonly Column[],
  ) {
    this.spelling = spellingOf(column, '.', isWhole);
    this.parts = (columns ?? partsOf(column)).map((part) => new JsonShape(part, space, columns !== undefined));
    this.fieldsByKey = new Map(this.parts.map((part) => [asBytes(JSON.stringify(part.column.name)), part]));
    this.required = this.parts.filter((part) => part.column.nullable === false).length;
    const { kind } = column.type;
    if (this.parts.length === 0) this.pieces = [pattern`${scalarPattern(this.spelling)}(?![\w.])`];
    else this.pieces = kind === 'STRUCT' ? this.structPieces() : [kind === 'LIST' ? this.listPattern() : NEVER];
  }

  /** The type for DuckDB's reader, where that of the column would go through a double or need converting. */
  get readAs(): DataType {
    const type = this.spelling.readAs;
    const parts = this.parts.map((part) => ({ name: part.column.name, type: part.readAs }));
    const [first] = parts;
    if (!first) return type.kind === 'DECIMAL' && type.precision > 15 ? { kind: 'VARCHAR' } : type;
    if (type.kind === 'LIST') return { ...type, element: first.type };
    return type.kind === 'MAP' ? { ...type, value: first.type } : { kind: 'STRUCT', fields: parts };
  }

  /** The offset after the value at `at`. */
  after(text: string, at: number): number {
    if (text.startsWith('null', at)) return this.column.nullable === false ? NO : at + 4;
    this.matcher ??= new Matcher(this.pieces);
    const end = this.matcher.after(text, at);
    if (end !== NO || this.parts.length === 0) return end;
    return this.column.type.kind === 'LIST' ? this.afterList(text, at) : this.afterObject(text, at);
  }

  /** The usual spelling, as a part of another. */
  private asPart(): Pattern {
    const value = inSequence(this.pieces);
    return pattern`(?:${value.source.length > LONGEST_SOURCE ? NEVER : value}${this.column.nullable === false ? '' : '|null'})`;
  }

  /** An expression remembers only the last text of a group, so elements that need a check are walked. */
  private listPattern(): Pattern {
    const { space } = this;
    const element = (this.parts[0] as JsonShape).asPart();
    return element.checks.length > 0 ? NEVER : pattern`\[${space}(?:${element}${space}(?:,${space}(?!\])|(?=\])))*\]`;
  }

  private structPieces(): Pattern[] {
    const { space } = this;
    const order = keyOrder(this.column.raw);
    const place = ({ column }: JsonShape): number => order.get(column.name) ?? order.size;
    const members = this.parts
      .toSorted((a, b) => place(a) - place(b))
      .map((part) => {
        const { name, nullable } = part.column;
        const member = pattern`${literal(JSON.stringify(name))}: ?${part.asPart()}(?:,${space}(?=")|${space}(?=\}))`;
        return nullable === false ? member : pattern`(?:${member})?`;
      });
    return [pattern`\{${space}`, ...members, pattern`\}`];
  }

  private afterList(text: string, start: number): number {
    const element = this.parts[0] as JsonShape;
    return text[start] === '[' ? this.afterItems(text, start, ']', (at) => element.after(text, at)) : NO;
  }

  /** Walks a struct or a map. */
  afterObject(text: string, start: number): number {
    if (text[start] !== '{') return NO;
    const isMap = this.column.type.kind === 'MAP';
    const seen = new Set<string>();
    let lacking = isMap ? 0 : this.required;
    const end = this.afterItems(text, start, '}', (at) => {
      const keyEnd = KEY.after(text, at);
      if (keyEnd === NO) return NO;
      const key = text.slice(at, keyEnd);
      // With escapes, one key has several spellings.
      const part = isMap ? !key.includes('\\') && this.parts[0] : this.fieldsByKey.get(key);
      const colon = this.afterSpace(text, keyEnd);
      if (!part || text[colon] !== ':' || seen.size === seen.add(key).size) return NO;
      if (part.column.nullable === false) lacking--;
      return part.after(text, this.afterSpace(text, colon + 1));
    });
    return lacking > 0 ? NO : end;
  }

  private afterItems(text: string, opening: number, closing: string, afterItem: (at: number) => number): number {
    let at = this.afterSpace(text, opening + 1);
    if (text[at] === closing) return at + 1;
    for (;;) {
      const end = afterItem(at);
      if (end === NO) return NO;
      at = this.afterSpace(text, end);
      if (text[at] !== ',') return text[at] === closing ? at + 1 : NO;
      at = this.afterSpace(text, at + 1);
    }
  }

  private afterSpace(text: string, from: number): number {
    const spansLines = this.space !== '[ \\t]*';
    for (let at = from; ; at++) {
      const code = text.charCodeAt(at);
      if (code !== 32 && code !== 9 && !(spansLines && (code === 10 || code === 13))) return at;
    }
  }
}

function scalarPattern({ family, pattern: plain }: Spelling): Pattern {
  if (family === 'text') return TEXT;
  if (family === 'boolean') return pattern`(?:true|false)`;
  if (family === 'float') return pattern`(?:${plain}|${NOT_FINITE}|"(?:${NOT_FINITE})")`;
  // Without quotes it passes through a double, which keeps 15 digits.
  if (family === 'decimal') return pattern`(?:(?!-?(?:\d{16}|[\d.]{17}))${plain}|"${plain}")`;
  return family === 'integer' ? plain : pattern`"${plain}"`;
}

/** None for a type whose values cannot pass. */
function partsOf({ type, notation, raw, inference }: Column): Column[] {
  const part = (field: Field, values: unknown[]): Column => ({
    ...field,
    notation,
    raw: values,
    inference: inference?.part(field.name),
  });
  const objects = raw.flatMap((value) => asObject(value) ?? []);
  if (type.kind === 'STRUCT') {
    return type.fields.map((field) =>
      part(
        field,
        objects.map(({ keys, values }) => values[keys.indexOf(field.name)]),
      ),
    );
  }
  if (type.kind === 'LIST' && type.size === undefined) {
    return [part({ name: 'element', type: type.element, nullable: type.containsNull }, raw.flat())];
  }
  // An inferred map is a struct whose fields have not been seen yet.
  if (type.kind !== 'MAP' || inference || type.key.kind !== 'VARCHAR' || type.key.sparkName) return [];
  const values = objects.flatMap((object) => object.values);
  return [part({ name: 'value', type: type.value, nullable: type.valueContainsNull }, values)];
}

/** Each key's place in the order that the objects share, though each may leave some out. */
function keyOrder(objects: readonly unknown[]): Map<string, number> {
  const order: string[] = [];
  const known = new Set<string>();
  for (const { keys } of objects.flatMap((value) => asObject(value) ?? [])) {
    for (const [index, key] of keys.entries()) {
      if (known.size < known.add(key).size)
        order.splice(index && order.lastIndexOf(keys[index - 1] as string) + 1, 0, key);
    }
  }
  return new Map(order.map((key, place) => [key, place]));
}
