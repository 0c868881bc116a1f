// The one place that tells what a DuckDB statement does. It reads tokens and binds nothing, so it errs toward
// "may write" and "may reach further". The resets, streams, mocks and the write log all decide from its result.
import { identifierOf, splitStatements, type Token, tokenize } from './tokens.ts';

export interface Statement {
  /** By its first word. Even a `query` may have targets, in a WITH clause or through a table function. */
  kind: 'query' | 'write' | 'begin' | 'commit' | 'rollback' | 'use' | 'prepare' | 'execute' | 'other';
  tokens: Token[];
  /** Where it lies in the text that was classified, without comments around it or a semicolon. */
  start: number;
  end: number;
  targets: WriteTarget[];
  /** It may change what outlives its connection and catalogs: settings, secrets, attached databases, extensions. */
  altersInstance: boolean;
}

export interface WriteTarget {
  /** `insert` only appends: an upsert is an `update`, and `COPY … FROM` is an `insert`. */
  verb: string;
  /** The word for what is written, such as `table`, `view` or `macro`. */
  object: string;
  /** As written, and shaped like a table's name. It is empty if the target cannot be told. */
  parts: string[];
  temporary: boolean;
}

// biome-ignore format: a word list
const KINDS = new Map(Object.entries({
  query: 'select from with values table ( pivot unpivot describe desc show summarize',
  write: 'insert update delete merge truncate copy create drop alter comment',
  begin: 'begin start', commit: 'commit end', rollback: 'rollback abort', use: 'use', prepare: 'prepare', execute: 'execute',
}).flatMap(([kind, words]) => words.split(' ').map((word) => [word, kind as Statement['kind']])));

/** Words with which any statement reaches the instance, even in a string that `query()` runs. */
const ALTERS_INSTANCE = /\b(secret|database|(enable|disable)_\w+)\b/i;
/** Table functions that write, or make tables. */
const WRITING_FUNCTION = /\b(dbgen|dsdgen|\w+_attach|(force_)?checkpoint)"?\s*\(/i;
const DML_VERB = /^(insert|update|delete|merge|truncate|copy)$/;
/** The words from a verb up to the name of what it writes. */
const HEAD = new RegExp(
  '^(?:insert (?:or \\w+ )?into|merge into|(?:delete from|update)(?: only)?|truncate(?: table)?|copy|' +
    '(?:create|drop|alter|comment on)(?<modifiers>(?: (?:or replace|local|temp|temporary|unique|recursive))*) ' +
    '(?<object>\\w+)(?:(?<=macro) table)?(?: if(?: not)? exists)?) ',
);
const UNKNOWN_TARGET: WriteTarget = { verb: 'update', object: 'table', parts: [], temporary: false };

/** Tests repeat the same SQL. Classifying it each time would cost a small test about 5% more. */
const recent = new Map<string, readonly Statement[]>();
const RECENT = { count: 200, longest: 2000 };

/** Splits DuckDB SQL into its statements, and tells what each does. */
export function classify(sql: string): readonly Statement[] {
  const statements = recent.get(sql) ?? statementsOf(sql);
  if (recent.size >= RECENT.count) recent.clear();
  if (sql.length <= RECENT.longest) recent.set(sql, statements);
  return statements;
}

function statementsOf(sql: string): Statement[] {
  return splitStatements(tokenize(sql)).map((tokens) => {
    const [first, last] = [tokens[0], tokens.at(-1)] as [Token, Token];
    const [start, end] = [first.start, last.start + last.text.length];
    const text = sql.slice(start, end);
    const kind = KINDS.get(first.key) ?? 'other';
    const targets = tokens.flatMap((_, at) => (startsWrite(tokens, at) ? targetsAt(tokens, at) : []));
    if (WRITING_FUNCTION.test(text)) targets.push(UNKNOWN_TARGET);
    const altersInstance = /^(other|prepare|execute)$/.test(kind) || ALTERS_INSTANCE.test(text);
    return { kind, tokens, start, end, targets, altersInstance };
  });
}

/** A write may also stand inside or after a WITH clause, and after PREPARE or EXPLAIN ANALYZE. */
function startsWrite(tokens: readonly Token[], at: number): boolean {
  const { key } = tokens[at] as Token;
  if (KINDS.get(key) !== 'write') return false;
  const before = tokens[at - 1]?.key;
  if (before === undefined || (at === 2 && /^analy[sz]e$/.test(before))) return true;
  return DML_VERB.test(key) && (before === '(' || before === ')' || (before === 'as' && tokens[0]?.key === 'prepare'));
}

/** The targets of the write whose verb is at `start`. A rename has two, and `COPY … TO` has none. */
function targetsAt(tokens: readonly Token[], start: number): WriteTarget[] {
  const keys = tokens.slice(start, start + 12).map(({ key }) => key);
  const head = HEAD.exec(`${keys.join(' ')} `);
  if (!head) return [UNKNOWN_TARGET];
  const { modifiers = '', object = 'table' } = head.groups ?? {};
  const has = (word: string): boolean => tokens.some(({ key }) => key === word);
  let verb = keys[0] as string;
  let at = start + head[0].split(' ').length - 1;
  if (verb === 'create' && object === 'index') at = tokens.findIndex(({ key }) => key === 'on') + 1;
  const parts = [identifierOf(tokens[at])];
  for (; tokens[at + 1]?.key === '.'; at += 2) parts.push(identifierOf(tokens[at + 2]));
  const [next, afterNext, newName] = tokens.slice(at + 1, at + 4);
  if (verb === 'copy') {
    const direction = next?.key === '(' ? tokens[tokens.findIndex(({ key }, to) => to > at && key === ')') + 1] : next;
    if (parts.includes(undefined) || direction?.key === 'to') return [];
    verb = 'insert';
  }
  // Any other symbol after the name means that it goes on in a way that is not known here.
  if (parts.includes(undefined) || (next?.kind === 'symbol' && !/^[()]$/.test(next.key))) return [UNKNOWN_TARGET];
  if (verb === 'insert' && (keys[1] === 'or' || has('conflict'))) verb = 'update';
  if (object === 'schema') parts.push('any table');
  if (object === 'column') parts.pop();
  const target = { verb, object, parts: parts as string[], temporary: modifiers.includes('temp') };
  const renamed = next?.key === 'rename' && afterNext?.key === 'to' && identifierOf(newName);
  return renamed ? [target, { ...target, parts: target.parts.with(-1, renamed) }] : [target];
}

/** The last part of a target's name, in lower case. */
export function targetName({ parts }: WriteTarget): string | undefined {
  return parts.at(-1)?.toLowerCase();
}
