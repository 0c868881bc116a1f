import { isUtf8 } from 'node:buffer';
import { UsageError } from '@datatest/system';
import {
  dottedName,
  isInsideBlock,
  type Lexicon,
  phraseAt,
  quoted,
  type Refusal,
  type RefusedPhrases,
  refuseByPhrase,
  Scanner,
  type Token,
} from '../scripts/scanner.ts';
import type { Script, Statement } from '../store.ts';

export interface PostgresStatement extends Statement {
  /** The lines that follow `COPY … FROM stdin`. */
  copyData?: string;
}

const LETTER = String.raw`A-Za-z_\u0080-\uffff`;

const LEXICON: Lexicon = {
  skip: String.raw`[ \t-\r]+|--[^\r\n]*`,
  string: String.raw`[eE]${quoted("'", true)}|${quoted("'")}|\$(?<tag>[${LETTER}][${LETTER}\d]*|)\$[^]*?(?:\$\k<tag>\$|$)`,
  name: quoted('"'),
  other: String.raw`\d+(?:\.\d*)?`,
  word: String.raw`[${LETTER}][${LETTER}\d$]*`,
  nestedComments: true,
};

const LEAVES = "would leave the test's database.";
const SERVER_WIDE = "acts on the whole server, not on the test's database.";

const REFUSED: RefusedPhrases = [
  [/^(use|(create|drop|alter|comment on|security label on) database)\b/, LEAVES],
  [/^(create|drop|alter) (role|user(?! mapping)|group|tablespace|system|subscription)\b/, SERVER_WIDE],
  [/^(comment on (role|tablespace)|(reassign|drop) owned)\b/, SERVER_WIDE],
  [/^(create server|import foreign schema)\b/, 'would open a way to another database.'],
];

/** The commands of psql that change nothing on the server. `\restrict` opens every recent dump. */
const HARMLESS_COMMAND = /^(restrict|unrestrict|echo|qecho|warn|timing|pset|encoding|set (ON_ERROR_STOP|QUIET|ECHO))\b/;

/** A dump's encoding is dealt with on reading, and servers before version 17 do not know the timeout that newer dumps turn off. */
const UNWANTED_SETTING = /^set (client_encoding|transaction_timeout)\b/;

const BEFORE_TABLE = /^(from|join|into|update|table|copy|view|references|exists|only|sequence|truncate|function|call)$/;

/** Splits a script as psql does. `database` is the one that the script may name. */
export function splitPostgres(script: Script, database?: string): PostgresStatement[] {
  const scanner = new Scanner(decode(script), LEXICON);
  const statements: PostgresStatement[] = [];
  let tokens: Token[] = [];
  let depth = 0;
  for (let token = scanner.next(); ; token = scanner.next()) {
    if (token?.key === '\\') statements.push(...psqlCommand(scanner, token));
    else if (token && (token.key !== ';' || depth > 0 || isInAtomicBody(tokens))) {
      depth += token.key === '(' ? 1 : token.key === ')' ? -1 : 0;
      tokens.push(token);
    } else {
      if (tokens.length > 0) statements.push(...toStatements(scanner, tokens, database));
      if (!token) return statements;
      [tokens, depth] = [[], 0];
    }
  }
}

function decode({ bytes, text }: Script): string {
  if (isUtf8(bytes)) return text;
  const encoding = /^SET client_encoding = '(\w+)'/im.exec(text)?.[1]?.toLowerCase() ?? '';
  if (encoding === 'latin1') return Buffer.from(bytes).toString('latin1');
  try {
    const label = encoding.replace(/^win/, 'windows-').replace('latin9', 'l9').replace('_', '-');
    return new TextDecoder(label, { fatal: true }).decode(bytes);
  } catch {
    throw new UsageError('It is not UTF-8 text. Dump it with pg_dump --format=plain --encoding=UTF8.');
  }
}

function isInAtomicBody(tokens: readonly Token[]): boolean {
  const isRoutine = /^create (or replace )?(function|procedure)\b/.test(phraseAt(tokens, 0));
  return isRoutine && tokens.some(({ key }) => key === 'atomic') && isInsideBlock(tokens);
}

function psqlCommand(scanner: Scanner, backslash: Token): Statement[] {
  const command = scanner.takeLine().trim();
  if (HARMLESS_COMMAND.test(command)) return [];
  const name = /^\S*/.exec(command)?.[0];
  const other = 'is a command of psql. List other scripts in "setup", and put data in "tables".';
  const reason = `\\${name} ${name === 'c' || name === 'connect' ? LEAVES : other}`;
  return [scanner.statement([backslash], { token: backslash, reason })];
}

function toStatements(scanner: Scanner, tokens: Token[], database?: string): PostgresStatement[] {
  const statement = scanner.statement(tokens, refusalOf(tokens, database));
  const phrase = phraseAt(tokens, 0, 200);
  if (statement.refusal) return [statement];
  if (UNWANTED_SETTING.test(phrase) || onlySetsOwner(tokens)) return [];
  if (/^(grant|revoke|alter default privileges)\b/.test(phrase) && !statement.text.includes('$datatest$')) {
    // Likewise its grants may be to accounts that this server lacks.
    const text = `DO $datatest$ BEGIN ${statement.text}; EXCEPTION WHEN undefined_object THEN NULL; END $datatest$`;
    return [{ ...statement, text }];
  }
  const readsStdin = tokens[0]?.key === 'copy' && tokens.some((_, at) => phraseAt(tokens, at, 2) === 'from stdin');
  return [readsStdin ? { ...statement, copyData: takeCopyData(scanner) } : statement];
}

/** A dump's owners are the accounts of another server. But `RENAME COLUMN owner TO holder` ends in the same words. */
function onlySetsOwner(tokens: readonly Token[]): boolean {
  const ending = phraseAt(tokens.slice(-5), 0);
  const doesMore = /(^rename \S+|rename|,) owner to \S+$/.test(ending);
  return tokens[0]?.key === 'alter' && / owner to \S+$/.test(ending) && !doesMore;
}

function takeCopyData(scanner: Scanner): string {
  scanner.takeLine();
  const end = /(?<=\n)\\\.(?=\r?\n|$)|$/g;
  end.lastIndex = scanner.at;
  const found = end.exec(scanner.text);
  const data = scanner.text.slice(scanner.at, found?.index);
  scanner.at = found ? end.lastIndex : scanner.text.length;
  return data;
}

function refusalOf(tokens: readonly Token[], database?: string): Refusal | undefined {
  const first = tokens[0] as Token;
  const ownDatabase = phraseAt(tokens, 0, 2) === 'alter database' && dottedName(tokens, 2)[0] === database;
  const refusal = ownDatabase && tokens[3]?.key === 'set' ? undefined : refuseByPhrase(tokens, 0, REFUSED);
  if (refusal) return refusal;
  const phrase = phraseAt(tokens, 0, 200);
  if (/^(grant|revoke)\b/.test(phrase) && !/ on (?!(database|tablespace|parameter) (?!to |from ))/.test(phrase)) {
    return { token: first, reason: `This ${first.text.toUpperCase()} ${SERVER_WIDE}` };
  }
  if (/^copy .* (from|to) (program )?_( |$)/.test(phrase.replace(/\(.*?\)/g, '()'))) {
    return { token: first, reason: "COPY with a file or a program would reach the server's machine. Use FROM stdin." };
  }
  for (const [index, token] of tokens.entries()) {
    const found = /^(dblink(_\w+)?)$/.test(token.key) && tokens[index + 1]?.key === '(';
    if (found) return { token, reason: `${token.text} ${LEAVES}` };
    const parts = BEFORE_TABLE.test(tokens[index - 1]?.key ?? '') ? dottedName(tokens, index) : [];
    if (parts.length === 3 && parts[0] !== database) {
      return { token, reason: `${parts.join('.')} is in the database "${parts[0]}", not in the test's own.` };
    }
  }
  return first.key === 'do' ? refusalInBlock(tokens) : undefined;
}

/** A DO block runs at once, so the statements in its body count. */
function refusalInBlock(tokens: readonly Token[]): Refusal | undefined {
  const body = tokens.find((token) => token.kind === 'string');
  if (!body) return undefined;
  const scanner = new Scanner(body.text, LEXICON);
  scanner.at = body.text.startsWith('$') ? body.text.indexOf('$', 1) + 1 : 1;
  const inner: Token[] = [];
  for (let token = scanner.next(); token; token = scanner.next()) {
    inner.push({ ...token, start: body.start + token.start });
  }
  const starts = [...inner.keys()].filter((at) => /^(;|begin|then|else|loop)$/.test(inner[at - 1]?.key ?? ''));
  return starts.map((at) => refuseByPhrase(inner, at, REFUSED)).find(Boolean);
}
