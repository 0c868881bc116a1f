export interface Token {
  kind: 'word' | 'quoted' | 'string' | 'number' | 'parameter' | 'symbol';
  /** As written, quotes included. */
  text: string;
  /** A word in lower case, a symbol as it is, and `''` for the rest: what keywords are compared with. */
  key: string;
  start: number;
}

/** What DuckDB takes for white space beyond ASCII. Any other such character is a letter to it. */
const WIDE_SPACE = String.raw`\u00a0\u2000-\u200f\u202f\u205f\u2060\u3000\ufeff`;
const WORD_START = String.raw`A-Za-z_\u0080-\u009f\u00a1-\u1fff\u2010-\u202e\u2030-\u205e\u2061-\u2fff\u3001-\ufefe\uff00-\uffff`;

// Unclosed strings and comments run to the end, and DuckDB then reports them.
const TOKEN = new RegExp(
  [
    String.raw`(?<space>[\s${WIDE_SPACE}]+|--[^\r\n]*)`,
    String.raw`(?<comment>/\*)`,
    String.raw`(?<string>[eE]'[^'\\]*(?:(?:\\[^]|'')[^'\\]*)*'?|'[^']*(?:''[^']*)*'?)`,
    String.raw`(?<dollars>\$(?:[${WORD_START}][${WORD_START}\d]*)?\$)`,
    `(?<quoted>"[^"]*(?:""[^"]*)*"?)`,
    String.raw`(?<word>[${WORD_START}][${WORD_START}\d$]*)`,
    String.raw`(?<number>\d[\d_]*(?:\.[\d_]*)?(?:[eE][+-]?\d+)?)`,
    String.raw`(?<parameter>\$[${WORD_START}\d]+|\?\d*)`,
    '[^]',
  ].join('|'),
  'y',
);

/** Splits DuckDB SQL into tokens, without its white space and comments. */
export function tokenize(sql: string): Token[] {
  const tokens: Token[] = [];
  let start = 0;
  while (start < sql.length) {
    TOKEN.lastIndex = start;
    const match = TOKEN.exec(sql) as RegExpExecArray;
    const { space, comment, string, dollars, quoted, word, number, parameter } = match.groups ?? {};
    let text = match[0];
    if (comment) {
      const end = endOfComment(sql, start);
      // An unclosed one is kept, as a caller that cuts at the last token would drop it and all that it hides.
      if (end === undefined) tokens.push({ kind: 'symbol', text: sql.slice(start), key: '/*', start });
      start = end ?? sql.length;
      continue;
    }
    if (dollars) {
      const close = sql.indexOf(dollars, start + dollars.length);
      text = sql.slice(start, close < 0 ? sql.length : close + dollars.length);
    }
    if (word) tokens.push({ kind: 'word', text, key: text.toLowerCase(), start });
    else if (string || dollars) tokens.push({ kind: 'string', text, key: '', start });
    else if (quoted) tokens.push({ kind: 'quoted', text, key: '', start });
    else if (number) tokens.push({ kind: 'number', text, key: '', start });
    else if (parameter) tokens.push({ kind: 'parameter', text, key: '', start });
    else if (!space) tokens.push({ kind: 'symbol', text, key: text, start });
    start += text.length;
  }
  return tokens;
}

/** Where the block comment at `start` ends, if it does. Block comments nest. */
export function endOfComment(sql: string, start: number): number | undefined {
  const marks = /\/\*|\*\//g;
  marks.lastIndex = start;
  let depth = 0;
  for (let mark = marks.exec(sql); mark; mark = marks.exec(sql)) {
    depth += mark[0] === '/*' ? 1 : -1;
    if (depth === 0) return marks.lastIndex;
  }
  return undefined;
}

/** The name that a word or a quoted identifier stands for. */
export function identifierOf(token: Token | undefined): string | undefined {
  if (token?.kind === 'word') return token.text;
  return token?.kind === 'quoted' ? token.text.slice(1, -1).replaceAll('""', '"') : undefined;
}

/** The tokens of each statement that is not empty, without the semicolons. */
export function splitStatements(tokens: readonly Token[]): Token[][] {
  const statements: Token[][] = [[]];
  for (const token of tokens) {
    if (token.key === ';') statements.push([]);
    else statements.at(-1)?.push(token);
  }
  return statements.filter((statement) => statement.length > 0);
}

/** The identifiers in some SQL, in lower case. */
export function identifiersIn(sql: string): Set<string> {
  return new Set(tokenize(sql).flatMap((token) => identifierOf(token)?.toLowerCase() ?? []));
}
