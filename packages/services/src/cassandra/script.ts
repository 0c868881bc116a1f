import {
  dottedName,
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

const LEXICON: Lexicon = {
  skip: String.raw`\s+|(?:--|//)[^\r\n]*|/\*[^]*?\*/`,
  string: String.raw`${quoted("'")}|\$\$[^]*?(?:\$\$|$)`,
  name: quoted('"'),
  other: String.raw`\d\w*(?:\.\d+)?`,
  word: String.raw`[A-Za-z_]\w*`,
};

const REFUSED: RefusedPhrases = [
  [/^(use|(create|drop|alter) (keyspace|schema))\b/, "would leave the test's keyspace."],
  [
    /^(grant|revoke|(create|drop|alter|add) (role|user|identity))\b/,
    "acts on the whole server, not on the test's keyspace.",
  ],
  [/^(source|copy|login)\b/, 'is a command of cqlsh. List other scripts in "setup", and put data in "tables".'],
];

/** Splits a script as cqlsh does. `keyspace` is the one that the script may name. */
export function splitCql({ text }: Script, keyspace?: string): Statement[] {
  const scanner = new Scanner(text, LEXICON);
  const statements: Statement[] = [];
  let tokens: Token[] = [];
  for (let token = scanner.next(); ; token = scanner.next()) {
    const inBatch = tokens[0]?.key === 'begin' && phraseAt(tokens.slice(-2), 0) !== 'apply batch';
    if (token && (token.key !== ';' || inBatch)) {
      tokens.push(token);
      continue;
    }
    // These set the shell's own behaviour.
    if (tokens[0] && !/^(consistency|paging|tracing|expand)$/.test(tokens[0].key)) {
      statements.push(scanner.statement(tokens, refuseByPhrase(tokens, 0, REFUSED) ?? foreignName(tokens, keyspace)));
    }
    if (!token) return statements;
    tokens = [];
  }
}

/** In a query, a dotted name may also be a field of a user-defined type. */
function foreignName(tokens: readonly Token[], keyspace?: string): Refusal | undefined {
  const verb = tokens[0]?.key ?? '';
  const isQuery = /^(select|insert|update|delete|begin)$/.test(verb);
  for (const [index, token] of tokens.entries()) {
    const [owner = '', name] = tokens[index + 1]?.key === '.' ? dottedName(tokens, index) : [];
    if (name === undefined || owner === keyspace) continue;
    const isCall = tokens[index + 3]?.key === '(';
    if (isQuery && !isCall && !/^(from|into|update)$/.test(tokens[index - 1]?.key ?? '')) continue;
    if (verb === 'select' && /^system(_schema|_views|_virtual_schema)?$/i.test(owner)) continue;
    return { token, reason: `${owner}.${name} is in the keyspace "${owner}", not in the test's own.` };
  }
  return undefined;
}
