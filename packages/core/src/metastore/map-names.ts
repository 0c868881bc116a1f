import { identifierOf, splitStatements, type Token, tokenize } from '@datatest/core/sql';
import { MAIN_CATALOG } from './names.ts';

/** What a dotted name at some place in a statement stands for. */
type Place = 'object' | 'schema' | 'use' | 'expression';

interface Edit {
  token: Token;
  text: string;
}

// biome-ignore format: a word list
const BEFORE_OBJECT = new Set([
  'join', 'into', 'table', 'update', 'view', 'exists', 'describe', 'desc', 'summarize', 'show', 'truncate', 'copy',
  'references', 'sequence', 'macro', 'function', 'type', 'index', 'pivot', 'unpivot', 'analyze', 'vacuum',
]);

// biome-ignore format: a word list
const ENDS_FROM_CLAUSE = new Set([
  'select', 'where', 'group', 'having', 'order', 'limit', 'qualify', 'window', 'set', 'returning', 'union', 'except',
  'intersect', 'when', 'values', 'with',
]);

/** Enough for `CREATE OR REPLACE SCHEMA IF NOT EXISTS name`. To look back further for each name takes quadratic time. */
const HEAD_TOKENS = 8;

/** Functions whose arguments are separated by the word FROM. */
const TAKES_FROM = new Set(['extract', 'substring', 'trim', 'overlay']);

/**
 * Rewrites Unity Catalog's names that DuckDB cannot take: the catalog `main`, the schema `default`, and
 * `USE CATALOG`. Strings, comments, and aliases or columns of those names stay as they are.
 */
export function mapNames(sql: string): string {
  if (!/(?<!temp\.)\bmain\b|\bdefault\b|\b(use|reset)\b/i.test(sql)) return sql;
  let mapped = '';
  let copied = 0;
  for (const { token, text } of splitStatements(tokenize(sql)).flatMap(editsOf)) {
    mapped += sql.slice(copied, token.start) + text;
    copied = token.start + token.text.length;
  }
  return mapped + sql.slice(copied);
}

/** Each name in a statement, with the index of its first token, and whether a table could stand there. */
export function dottedNames(tokens: Token[]): { parts: string[]; at: number; isObject: boolean; isCalled: boolean }[] {
  return [...namesIn(tokens)].map(({ parts, at, place, isCalled }) => ({
    parts: parts.map((part) => identifierOf(part) ?? part.text),
    at,
    isObject: place === 'object',
    isCalled,
  }));
}

function editsOf(tokens: Token[]): Edit[] {
  // From DuckDB 2.0, resetting the search path would leave the connection with no catalog.
  if (tokens[0]?.key === 'reset' && /^(search_path|schema)$/.test(tokens.at(-1)?.key ?? ''))
    return tokens.map((token, at) => ({ token, text: at === 0 ? `USE ${MAIN_CATALOG}` : '' }));
  // An alias named `main` takes precedence wherever a column could be meant.
  const aliased = tokens.some(
    (token, at) => is(token, 'main') && tokens[at - 1]?.key !== '.' && tokens[at + 1]?.key !== '.',
  );
  return [...namesIn(tokens)].flatMap(({ parts, at, place, isCalled }) => {
    const token = tokens[at] as Token;
    if (at === 1 && tokens[0]?.key === 'use' && /^(catalog|schema)$/.test(token.key) && identifierOf(tokens[2]))
      return { token, text: '' };
    return editName(parts, place === 'expression' && isCalled ? 'object' : place, aliased);
  });
}

function* namesIn(tokens: Token[]): Generator<{ parts: Token[]; at: number; place: Place; isCalled: boolean }> {
  const levels = [{ inFrom: false, takesFrom: false }];
  for (let at = 0; at < tokens.length; at++) {
    const token = tokens[at] as Token;
    const level = levels.at(-1) as (typeof levels)[number];
    const parts = dottedName(tokens, at);
    if (parts.length > 0) {
      const isCalled = tokens[at + parts.length * 2 - 1]?.key === '(';
      yield { parts, at, place: placeOf(tokens, at, level.inFrom), isCalled };
    }
    if (parts.length > 1) at += parts.length * 2 - 2;
    else if (token.key === '(' || token.key === '[' || token.key === '{') {
      const inFrom = token.key === '(' && startsFromItem(tokens, at, level.inFrom);
      levels.push({ inFrom, takesFrom: TAKES_FROM.has(tokens[at - 1]?.key ?? '') });
    } else if (/^[)\]}]$/.test(token.key) && levels.length > 1) levels.pop();
    else if (token.key === 'from') level.inFrom = !level.takesFrom && !isDistinctFrom(tokens, at);
    else if (token.key === 'join' || token.key === 'using') level.inFrom = true;
    else if (ENDS_FROM_CLAUSE.has(token.key)) level.inFrom = false;
  }
}

function isDistinctFrom(tokens: Token[], at: number): boolean {
  return tokens[at - 1]?.key === 'distinct' && /^(is|not)$/.test(tokens[at - 2]?.key ?? '');
}

function dottedName(tokens: Token[], start: number): Token[] {
  const parts: Token[] = [];
  if (tokens[start - 1]?.key === '.') return parts;
  for (let at = start; identifierOf(tokens[at]) !== undefined || (at > start && tokens[at]?.key === '*'); at += 2) {
    parts.push(tokens[at] as Token);
    if (tokens[at + 1]?.key !== '.') break;
  }
  return parts;
}

function startsFromItem(tokens: Token[], at: number, inFrom: boolean): boolean {
  return inFrom && /^(from|join|using|,|\()$/.test(tokens[at - 1]?.key ?? '');
}

function placeOf(tokens: Token[], at: number, inFrom: boolean): Place {
  const [first, before] = [tokens[0]?.key, tokens[at - 1]?.key ?? ''];
  if (first === 'use' && at > 0) return before === 'schema' ? 'schema' : 'use';
  if (first === 'show' && before === 'from' && tokens[at - 2]?.key === 'tables') return 'use';
  if (at > 1 && /^(create|drop)$/.test(first ?? '')) {
    const head = tokens.slice(1, Math.min(at, HEAD_TOKENS));
    const kind = head.filter((token) => !/^(if|not|exists|or|replace)$/.test(token.key));
    if (kind.length === 1 && kind[0]?.key === 'schema') return 'schema';
    if (before === 'on' && kind.slice(0, 2).some((token) => token.key === 'index')) return 'object';
  }
  const isType = before === ':' && tokens[at - 2]?.key === ':';
  return isType || BEFORE_OBJECT.has(before) || startsFromItem(tokens, at, inFrom) ? 'object' : 'expression';
}

/** How many parts a name has at each place once it starts with a catalog. */
const FULL_LENGTH = { schema: 2, use: 2, object: 3, expression: 4 };

function editName(parts: Token[], place: Place, aliased: boolean): Edit[] {
  const [first, second] = parts as [Token, Token?];
  const edits: Edit[] = [];
  const full = parts.length >= FULL_LENGTH[place] && !(place === 'expression' && aliased && is(first, 'main'));
  if (is(first, 'main') && (full || place === 'use')) edits.push({ token: first, text: MAIN_CATALOG });
  if (full && second && is(second, 'default')) edits.push({ token: second, text: 'main' });
  // Unquoted, `default` is a keyword, so before a dot it can only be the schema.
  const isSchema =
    place === 'expression' ? first.key === 'default' && parts.length > 1 : parts.length === FULL_LENGTH[place] - 1;
  if (isSchema && is(first, 'default')) edits.push({ token: first, text: 'main' });
  return edits;
}

function is(token: Token, name: string): boolean {
  return identifierOf(token)?.toLowerCase() === name;
}
