import { identifierOf, splitStatements, type Token, tokenize } from '../sql/tokens.ts';
import { mapNames } from './map-names.ts';

const VERB = /^(insert|update|delete|merge|truncate|create|drop|alter|comment|copy)$/;
/** The words between a verb and the name of what it writes. */
const FILLER =
  /^(into|from|or|replace|ignore|temp|temporary|unique|recursive|table|view|macro|function|sequence|type|schema|index|column|on|if|not|exists)$/;

/** What a statement writes. */
export interface WriteTarget {
  /** As a table's name. */
  parts: string[];
  temporary: boolean;
  /** It changes rows, or what a name stands for. A comment or an index does neither. */
  changesRows: boolean;
}

export function writeTargets(sql: string): WriteTarget[] {
  return splitStatements(tokenize(mapNames(sql))).flatMap(targetsOf);
}

/** The targets of one statement, whose names are DuckDB's. A rename has two. */
export function targetsOf(statement: readonly Token[]): WriteTarget[] {
  const tokens = outsideParentheses(statement);
  const [first, second] = tokens.map(({ key }) => key);
  const hasPreamble =
    first === 'with' || first === 'prepare' || (first === 'explain' && /^analy[sz]e$/.test(second ?? ''));
  const verb = hasPreamble ? tokens.findIndex(({ key }) => VERB.test(key)) : 0;
  if (!VERB.test(tokens[verb]?.key ?? '')) return [];
  let at = verb + 1;
  while (FILLER.test(tokens[at]?.key ?? '') && tokens[at + 1]?.key !== '.') at++;
  const fillers = tokens.slice(verb, at).map(({ key }) => key);
  if (fillers[0] === 'create' && fillers.includes('index')) at = tokens.findIndex(({ key }) => key === 'on') + 1;
  const parts = [identifierOf(tokens[at])];
  for (; tokens[at + 1]?.key === '.'; at += 2) parts.push(identifierOf(tokens[at + 2]));
  if (parts.includes(undefined) || (fillers[0] === 'copy' && tokens[at + 1]?.key !== 'from')) return [];
  if (fillers.includes('schema')) parts.push('any table');
  if (fillers[0] === 'comment' && fillers.includes('column')) parts.pop();
  const target = {
    parts: parts as string[],
    temporary: fillers.some((word) => word.startsWith('temp')),
    changesRows: fillers[0] !== 'comment' && !fillers.includes('index'),
  };
  const newName = tokens[at + 1]?.key === 'rename' && tokens[at + 2]?.key === 'to' && identifierOf(tokens[at + 3]);
  return newName ? [target, { ...target, parts: target.parts.with(-1, newName) }] : [target];
}

function outsideParentheses(tokens: readonly Token[]): Token[] {
  let depth = 0;
  return tokens.filter(({ key }) => {
    if (key === '(') depth++;
    return key === ')' ? depth-- < 0 : depth === 0;
  });
}
