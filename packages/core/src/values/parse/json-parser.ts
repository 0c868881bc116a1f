// `JSON.parse` will not do: it rounds numbers, hides a repeated key, and refuses the NaN that Python writes.
import { LIMITS } from '@datatest/core/schema';
import { misfit, RawNumber, RawObject } from '../raw-value.ts';

/** A syntax error whose message quotes no values, as they may be redacted. */
export class JsonSyntaxError extends Error {
  constructor(
    message: string,
    readonly offset: number,
  ) {
    super(message);
  }
}

const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?(?![\w.])|NaN|[+-]?Infinity/y;
const PLAIN_RUN = { '"': /[^"\\\n\r]*/y, "'": /[^'\\\n\r]*/y };
const ESCAPES = new Map(Object.entries({ b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' }));
for (const character of `"'\\/`) ESCAPES.set(character, character);
// biome-ignore format: three words
const WORDS = [['null', null], ['true', true], ['false', false]] as const;

/** Reads JSON values from text, one after another, as raw values. As in Spark, text may be in single quotes. */
export class JsonParser {
  at = 0;

  constructor(
    readonly text: string,
    private readonly deepest: number = LIMITS.depth,
  ) {}

  /** The next character that is not white space, or `''` at the end. */
  peek(): string {
    for (;;) {
      const code = this.text.charCodeAt(this.at);
      if (code !== 32 && code !== 10 && code !== 13 && code !== 9) return this.text.charAt(this.at);
      this.at++;
    }
  }

  take(character: string): boolean {
    return this.peek() === character && ++this.at > 0;
  }

  expected(what: string): never {
    const ended = this.at >= this.text.length;
    throw new JsonSyntaxError(ended ? `the text ends where ${what} should be` : `expected ${what}`, this.at);
  }

  value(depth = 0): unknown {
    const first = this.peek();
    if (first === '"' || first === "'") return this.string(first);
    if (first === '{' || first === '[') {
      if (depth > this.deepest) throw new JsonSyntaxError(`values are nested more than ${LIMITS.depth} deep`, this.at);
      this.at++;
      return first === '{' ? this.object(depth + 1) : this.array(depth + 1);
    }
    NUMBER.lastIndex = this.at;
    if (NUMBER.test(this.text)) {
      const start = this.at;
      this.at = NUMBER.lastIndex;
      return new RawNumber(this.text.slice(start, this.at));
    }
    const [word, value] = WORDS.find(([text]) => this.text.startsWith(text, this.at)) ?? this.expected('a value');
    this.at += word.length;
    return value;
  }

  private object(depth: number): RawObject {
    const keys: string[] = [];
    const values: unknown[] = [];
    if (this.take('}')) return new RawObject(keys, values);
    do {
      const quote = this.peek();
      keys.push(quote === '"' || quote === "'" ? this.string(quote) : this.expected('a key in quotes'));
      if (!this.take(':')) this.expected('":" after the key');
      values.push(this.value(depth));
    } while (this.take(','));
    return this.take('}') ? new RawObject(keys, values) : this.expected('"," or "}"');
  }

  private array(depth: number): unknown[] {
    const items: unknown[] = [];
    if (this.take(']')) return items;
    do items.push(this.value(depth));
    while (this.take(','));
    return this.take(']') ? items : this.expected('"," or "]"');
  }

  private string(quote: '"' | "'"): string {
    const plain = PLAIN_RUN[quote];
    let text = '';
    this.at++;
    for (;;) {
      plain.lastIndex = this.at;
      plain.test(this.text);
      text += this.text.slice(this.at, plain.lastIndex);
      this.at = plain.lastIndex;
      if (this.text[this.at] === '\\') text += this.escape();
      else return this.text[this.at] === quote && ++this.at > 0 ? text : this.expected('a closing quote');
    }
  }

  private escape(): string {
    const simple = ESCAPES.get(this.text.charAt(this.at + 1));
    const unicode = simple ? undefined : /^u[\da-fA-F]{4}$/.exec(this.text.slice(this.at + 1, this.at + 6))?.[0];
    if (!simple && !unicode) this.expected('an escape such as \\\\ or \\n');
    this.at += unicode ? 6 : 2;
    return simple ?? String.fromCharCode(Number.parseInt((unicode as string).slice(1), 16));
  }
}

/** The one value that `text` holds, or `undefined` if it is not JSON. */
export function parseJsonValue(text: string): unknown {
  const parser = new JsonParser(text);
  try {
    const value = parser.value();
    return parser.peek() === '' ? value : undefined;
  } catch (error) {
    if (error instanceof JsonSyntaxError) return undefined;
    throw error;
  }
}

/** Whether JSON text has more levels than the limit. It does not recurse, so it can go before what does. */
export function nestsTooDeep(text: string): boolean {
  if (text.length <= LIMITS.depth) return false;
  for (let at = 0, depth = 0, inText = false; at < text.length; at++) {
    const character = text[at];
    if (character === '"') inText = !inText;
    else if (inText) at += character === '\\' ? 1 : 0;
    else if (character === ']' || character === '}') depth--;
    else if ((character === '[' || character === '{') && ++depth > LIMITS.depth) return true;
  }
  return false;
}

/** Text that is to be read as JSON, unless it is past the limit on nesting. */
export function withinDepth(text: string): string {
  return nestsTooDeep(text) ? misfit(`is nested more than ${LIMITS.depth} deep`) : text;
}

/** Whether DuckDB takes this as JSON, which it does with NaN and the infinities too. */
export function isJson(text: string): boolean {
  try {
    JSON.parse(text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|(NaN|Infinity)/g, (token, word) => (word ? '0' : token)));
    return true;
  } catch {
    return false;
  }
}
