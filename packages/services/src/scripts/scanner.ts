import { endOfComment } from '@datatest/core/sql';
import type { Statement } from '../store.ts';

export interface Token {
  /** A `name` is a quoted identifier. */
  kind: 'word' | 'name' | 'string' | 'other';
  /** As written, quotes included. */
  text: string;
  /** A word in lower case, a symbol as it is, and `''` for what is quoted. */
  key: string;
  start: number;
}

/** A dialect's tokens, as regular expressions. They are tried in this order, and any other character is a symbol. */
export interface Lexicon {
  /** White space and comments. */
  skip: string;
  string: string;
  name: string;
  other: string;
  word: string;
  nestedComments?: boolean;
}

/** Why a statement may not run, and the token that shows it. */
export interface Refusal {
  token: Token;
  reason: string;
}

/** Walks through a script token by token. A dialect moves `at` past what is not SQL, such as the data of a COPY. */
export class Scanner {
  at = 0;
  private readonly pattern: RegExp;
  private counted = { upTo: 0, line: 1 };

  constructor(
    readonly text: string,
    private readonly lexicon: Lexicon,
  ) {
    const { skip, string, name, other, word } = lexicon;
    const groups = Object.entries({ skip, string, name, other, word }).map(([kind, source]) => `(?<${kind}>${source})`);
    this.pattern = new RegExp(`${groups.join('|')}|[^]`, 'y');
  }

  next(): Token | undefined {
    while (this.at < this.text.length) {
      const start = this.at;
      if (this.lexicon.nestedComments && this.text.startsWith('/*', start) && this.skipNestedComment()) continue;
      this.pattern.lastIndex = start;
      const { 0: text, groups = {} } = this.pattern.exec(this.text) as RegExpExecArray;
      this.at += text.length;
      if (groups.skip) continue;
      if (groups.string || groups.name) return { kind: groups.name ? 'name' : 'string', text, key: '', start };
      return { kind: groups.word ? 'word' : 'other', text, key: text.toLowerCase(), start };
    }
    return undefined;
  }

  /** The rest of the current line. The scanner moves to the start of the next. */
  takeLine(): string {
    const newline = this.text.indexOf('\n', this.at);
    const line = this.text.slice(this.at, newline < 0 ? undefined : newline);
    this.at += line.length + 1;
    return line;
  }

  /** The statement that these tokens make. A refused one points at the offending line. */
  statement(tokens: readonly Token[], refusal?: Refusal): Statement {
    const [first, last] = [tokens[0] as Token, tokens.at(-1) as Token];
    const text = this.text.slice(first.start, last.start + last.text.length);
    return { text, line: this.lineAt((refusal?.token ?? first).start), refusal: refusal?.reason };
  }

  private lineAt(offset: number): number {
    if (offset < this.counted.upTo) this.counted = { upTo: 0, line: 1 };
    const { counted } = this;
    for (; counted.upTo < offset; counted.upTo++) if (this.text.charCodeAt(counted.upTo) === 10) counted.line++;
    return counted.line;
  }

  /** An unclosed comment is not skipped, so the server gets to report it. */
  private skipNestedComment(): boolean {
    const end = endOfComment(this.text, this.at);
    this.at = end ?? this.at;
    return end !== undefined;
  }
}

/** Text between two `quote`s, in which a doubled one stands for itself. Unclosed, it runs to the end. */
export function quoted(quote: string, backslashEscapes = false): string {
  const plain = backslashEscapes ? `[^${quote}\\\\]*` : `[^${quote}]*`;
  return `${quote}${plain}(?:(?:${quote}${quote}${backslashEscapes ? '|\\\\[^]' : ''})${plain})*${quote}?`;
}

/** The name that a word or a quoted identifier stands for. */
export function nameOf(token: Token | undefined): string | undefined {
  if (token?.kind === 'word') return token.text;
  const quote = token?.text[0] ?? '';
  return token?.kind === 'name' ? token.text.slice(1, -1).replaceAll(quote + quote, quote) : undefined;
}

/** The parts of the dotted name that starts at `index`. */
export function dottedName(tokens: readonly Token[], index: number): string[] {
  const parts: string[] = [];
  for (let at = index; at === index || tokens[at - 1]?.key === '.'; at += 2) {
    const part = nameOf(tokens[at]);
    if (part === undefined) break;
    parts.push(part);
  }
  return parts;
}

/** The first keywords from `index` on, joined by spaces, for a pattern to test. What is quoted shows as `_`. */
export function phraseAt(tokens: readonly Token[], index: number, length = 6): string {
  return tokens
    .slice(index, index + length)
    .map((token) => token.key || '_')
    .join(' ');
}

/** Refuses the statement that starts at `index` if one of the patterns matches its first keywords. */
export function refuseByPhrase(tokens: readonly Token[], index: number, phrases: RefusedPhrases): Refusal | undefined {
  const phrase = phraseAt(tokens, index, 8);
  for (const [pattern, consequence] of phrases) {
    const words = pattern.exec(phrase)?.[0];
    if (words) return { token: tokens[index] as Token, reason: `${words.toUpperCase()} ${consequence}` };
  }
  return undefined;
}

export type RefusedPhrases = readonly (readonly [pattern: RegExp, consequence: string])[];

/** Follows BEGIN … END in a routine's body, where a semicolon does not end the statement. */
export function isInsideBlock(tokens: readonly Token[]): boolean {
  let depth = 0;
  tokens.forEach(({ key }, index) => {
    const [before, after] = [tokens[index - 1]?.key, tokens[index + 1]?.key ?? ''];
    if (before === '.') return;
    if (key === 'begin' || (key === 'case' && before !== 'end')) depth++;
    else if (key === 'end' && !/^(if|loop|while|repeat|for)$/.test(after)) depth--;
  });
  return depth > 0;
}
