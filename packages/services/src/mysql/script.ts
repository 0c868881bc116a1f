import { isInsideBlock, type Lexicon, phraseAt, quoted, Scanner, type Token } from '../scripts/scanner.ts';
import type { Script, Statement } from '../store.ts';
import { charsetSetBy, decode } from './encoding.ts';
import { isRoutine, refusalOf } from './script-guard.ts';

const WORD = String.raw`[\w$\x80-\xff]`;

const LEXICON: Lexicon = {
  // `/*! … */` is code, but for the line with which MariaDB's dumps address their own client.
  skip: String.raw`[ \t-\r]+|(?:--(?=[\x00-\x20]|$)|#)[^\n]*|/\*(?:M?!999999|(?!M?!))[^]*?\*/`,
  string: quoted("'", true),
  name: `${quoted('`')}|${quoted('"', true)}`,
  other: String.raw`/\*M?!\d*|\*/(?!\*)|@@?(?:${WORD}|\.)+|\d+(?:\.\d*)?(?:[eE][+-]?\d+)?(?!${WORD})`,
  word: `${WORD}+`,
};

/** Splits a script as the `mysql` client does. `database` is the one that the script may name. */
export function splitMysql({ bytes }: Script, database?: string): Statement[] {
  // One character for each byte, as a dump holds its blobs raw.
  const scanner = new Scanner(Buffer.from(bytes).toString('latin1'), LEXICON);
  const statements: Statement[] = [];
  let tokens: Token[] = [];
  let delimiter = ';';
  let charset = 'utf8mb4';
  const finish = (): void => {
    const code = withoutVersionMarks(tokens);
    const switchesTo = charsetSetBy(code);
    charset = switchesTo && code[1]?.key === 'names' ? switchesTo : charset;
    // Statements are sent as UTF-8, whatever the file is in.
    if (code.length > 0 && !isForReplication(code) && (switchesTo ?? 'utf8mb4') === 'utf8mb4') {
      const statement = scanner.statement(tokens, refusalOf(code, database));
      statements.push({ ...statement, text: withoutDefiner(decode(statement.text, tokens, charset), code) });
    }
    tokens = [];
  };
  for (let token = scanner.next(); token; token = scanner.next()) {
    if (tokens.length === 0 && token.key === 'delimiter') {
      delimiter = /\S+/.exec(scanner.takeLine())?.[0].replace(/^(['"`])(.+)\1$/, '$2') ?? delimiter;
      continue;
    }
    const cut = delimiter === ';' ? -1 : delimiterIn(token, scanner.text, delimiter);
    if (cut >= 0) {
      if (cut > 0) tokens.push({ ...token, text: token.text.slice(0, cut), key: token.key.slice(0, cut) });
      scanner.at = token.start + cut + delimiter.length;
      finish();
    } else if (token.key === ';' && !continuesPastSemicolon(tokens, delimiter)) finish();
    else tokens.push(token);
  }
  finish();
  return statements;
}

/** Where the delimiter starts in a token. It can end a word, as in `END$$`. */
function delimiterIn(token: Token, script: string, delimiter: string): number {
  if (token.key === '' || token.key === '*/') return -1;
  return script.slice(token.start, token.start + token.text.length + delimiter.length - 1).indexOf(delimiter);
}

function continuesPastSemicolon(tokens: readonly Token[], delimiter: string): boolean {
  return isRoutine(withoutVersionMarks(tokens.slice(0, 40))) && (delimiter !== ';' || isInsideBlock(tokens));
}

function withoutVersionMarks(tokens: readonly Token[]): Token[] {
  return tokens.filter(({ key }) => key !== '*/' && !/^\/\*m?!/.test(key));
}

/** A dump of a replicated server carries that server's position, which means nothing to a test. */
function isForReplication(code: readonly Token[]): boolean {
  return /^set (global |session |@@\w+\.|@@)?(gtid_purged|gtid_slave_pos|sql_log_bin) /.test(phraseAt(code, 0));
}

/** A dump's views and routines run as an account that this server may not have. Without one, they run as ours. */
function withoutDefiner(text: string, code: readonly Token[]): string {
  if (code[0]?.key !== 'create' || !/^create (or replace )?(algorithm = \w+ )?definer = /.test(phraseAt(code, 0, 9))) {
    return text;
  }
  return text.replace(/DEFINER\s*=\s*(`[^`]*`|'[^']*'|"[^"]*"|\w+)@(`[^`]*`|'[^']*'|"[^"]*"|[\w.%]+)/i, '');
}
