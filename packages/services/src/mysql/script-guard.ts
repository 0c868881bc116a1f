// Finds statements that would reach outside the test's database. Server-wide statements are known by their first
// keywords. For other databases, a stack of clauses tracks whether `a.b` names a database's table or a table's column.
import {
  dottedName,
  nameOf,
  phraseAt,
  type Refusal,
  type RefusedPhrases,
  refuseByPhrase,
  type Token,
} from '../scripts/scanner.ts';

const LEAVES = "would leave the test's database.";
const SERVER_WIDE = "acts on the whole server, not on the test's database.";

/** Refused wherever they stand, so in a routine's body too. */
const ANYWHERE: RefusedPhrases = [
  [/^(create( or replace)?|drop) (database|schema)\b/, LEAVES],
  [/^alter (database|schema)\b(?! (default|character|charset|collate)\b)/, LEAVES],
  [/^into (outfile|dumpfile)\b/, "would write a file on the server's machine."],
];

const AT_START: RefusedPhrases = [
  [/^(use|connect)\b/, LEAVES],
  [/^(create( or replace)?|drop|alter|rename) (user|role|server|(undo )?tablespace|instance)\b/, SERVER_WIDE],
  [/^(grant|revoke|kill|shutdown|restart|install|uninstall|purge|reset|clone|binlog|flush)\b(?! [=:])/, SERVER_WIDE],
  [/^(set (password|default role)|(change|start|stop) (master|slave|replica|replication|all))\b/, SERVER_WIDE],
  [/^(prepare|execute immediate)\b/, 'runs text that cannot be checked for the names of other databases.'],
  [/^(source\b|system\b|\\ \S+)/, 'is a command of the mysql client. To run another file, list it in "setup".'],
];

const READ_ONLY_DATABASES = ['information_schema', 'performance_schema'];
const words = (list: string): Set<string> => new Set(list.split(' '));
const STARTS_ANYWHERE_PHRASE = words('create drop alter into');
const BEFORE_STATEMENT = words('; begin atomic then else do loop repeat row');
const BEFORE_OBJECTS = words(
  '; from join straight_join into update table tables references call insert replace delete truncate ' +
    'create drop alter rename to using nextval setval lastval',
);
const BEFORE_EXPRESSIONS = words(
  'select where set values by having case when default if elseif while until return returning check',
);
const BEFORE_TABLE_GROUP = words('from join straight_join update low_priority ignore using union oj , ( =');
const INSERTS = words('insert replace ignore delayed low_priority high_priority');
const FUNCTIONS_WITH_FROM = words('extract trim substring substr mid');

export function isRoutine(code: readonly Token[]): boolean {
  const phrase = phraseAt(code, 0, 14);
  const kind = /^(?:create|alter) .*?\b(procedure|function|trigger|event|package|table|view|index)\b/.exec(phrase)?.[1];
  return kind ? !/table|view|index/.test(kind) : phrase.startsWith('begin not atomic');
}

/** Why a statement would reach beyond `database`, if it would. */
export function refusalOf(code: readonly Token[], database?: string): Refusal | undefined {
  const routine = isRoutine(code);
  for (const [index, token] of code.entries()) {
    const before = code[index - 1]?.key ?? ';';
    const startsStatement = index === 0 || (routine && BEFORE_STATEMENT.has(before) && isCommand(code, index));
    const refusal =
      (STARTS_ANYWHERE_PHRASE.has(token.key) && refuseByPhrase(code, index, ANYWHERE)) ||
      (startsStatement && refuseByPhrase(code, index, AT_START));
    if (refusal) return refusal;
    if ((before === 'set' || before === ',') && setsGlobal(code, index, routine)) {
      return { token, reason: `SET GLOBAL ${SERVER_WIDE}` };
    }
  }
  return foreignName(code, database);
}

/** After THEN or ELSE, a word such as `source` is more likely a column in a CASE. */
function isCommand(code: readonly Token[], index: number): boolean {
  return !/^(source|system|connect)\b|^\w+ (end|when|else|[^\w@_])/.test(phraseAt(code, index, 2));
}

function setsGlobal(code: readonly Token[], index: number, routine: boolean): boolean {
  if (code[0]?.key !== 'set' && !routine) return false;
  return /^((global|persist|persist_only) \S+|@@(global|persist|persist_only)\.\S*( _)?) (: )?=/.test(
    phraseAt(code, index),
  );
}

/** What a dotted name means at one depth of parentheses: `database.table`, or `table.column`. */
interface Clause {
  expects: 'objects' | 'expressions' | 'join condition';
  joined?: boolean;
  inFunction?: boolean;
}

function foreignName(code: readonly Token[], database?: string): Refusal | undefined {
  const clauses: Clause[] = [{ expects: 'objects' }];
  let undotted: Set<string> | undefined;
  for (const [index, token] of code.entries()) {
    const before = code[index - 1]?.key ?? '';
    if (before === '.') continue;
    const parts = code[index + 1]?.key === '.' ? dottedName(code, index) : [];
    if (parts.length < 2) {
      follow(clauses, code, index);
      continue;
    }
    const first = parts[0] as string;
    if (first === database || READ_ONLY_DATABASES.includes(first.toLowerCase())) continue;
    undotted ??= namesInScope(code);
    const isCall = code[index + parts.length * 2 - 1]?.key === '(';
    const isColumn = parts.length === 2 && !isCall && clauses.at(-1)?.expects !== 'objects';
    // A column's table is named on its own somewhere in the statement.
    if (isColumn && undotted.has(first.toLowerCase())) continue;
    const [name, owner] = [parts.join('.'), first].map((bytes) => Buffer.from(bytes, 'latin1').toString());
    return { token, reason: `${name} is in the database ${JSON.stringify(owner)}, not in the test's own.` };
  }
  return undefined;
}

function namesInScope(code: readonly Token[]): Set<string> {
  const names = code.filter((_, index) => code[index + 1]?.key !== '.').map((token) => nameOf(token) ?? '');
  const rows = code.some(({ key }) => key === 'trigger') ? ['new', 'old'] : [];
  return new Set([...names.map((name) => name.toLowerCase()), ...rows]);
}

function follow(clauses: Clause[], code: readonly Token[], index: number): void {
  const clause = clauses.at(-1) as Clause;
  const key = code[index]?.key ?? '';
  const [before = '', after = ''] = [code[index - 1]?.key, code[index + 1]?.key];
  if (key === '(') {
    const groupsTables = clause.expects === 'objects' && BEFORE_TABLE_GROUP.has(before);
    const isObject = groupsTables || after === 'like' || /^(nextval|setval|lastval)$/.test(before);
    clauses.push({ expects: isObject ? 'objects' : 'expressions', inFunction: FUNCTIONS_WITH_FROM.has(before) });
  } else if (key === ')' && clauses.length > 1) clauses.pop();
  else if (key === ',' && clause.expects === 'join condition') clause.expects = 'objects';
  else if (key === 'on' && clause.joined) clause.expects = after === 'duplicate' ? 'expressions' : 'join condition';
  else if (key === 'for' && before === 'value') clause.expects = 'objects';
  else if (key === 'update' && before === 'key') clause.expects = 'expressions';
  // `SELECT … INTO NEW.total` fills a variable.
  else if (key === 'into' && !INSERTS.has(before)) clause.expects = 'expressions';
  else if (BEFORE_OBJECTS.has(key)) {
    const isFunction = after === '(' && /^(insert|replace|truncate|nextval|setval|lastval)$/.test(key);
    if (isFunction || (key === 'from' && clause.inFunction)) return;
    clause.expects = 'objects';
    clause.joined = key.endsWith('join');
  } else if (BEFORE_EXPRESSIONS.has(key)) {
    const isGuard = key === 'if' && /^if (not )?exists (?!\()/.test(phraseAt(code, index));
    // `JOIN b ON IF(…), c` and `USE INDEX FOR ORDER BY (i), c` go on with tables.
    const staysInFrom =
      key === 'by' ? code[index - 2]?.key === 'for' : /^(if|case|when|default)$/.test(key) && clause.joined;
    if (isGuard || (staysInFrom && clause.expects !== 'expressions')) return;
    clause.expects = 'expressions';
    clause.joined = false;
  }
}
