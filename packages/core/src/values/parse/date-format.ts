import { UsageError } from '@datatest/system';

const PARTS: [tokens: RegExp, name: string, pattern: string][] = [
  [/^(y{4}|Y{4}|u{4}|%Y)$/, 'year', '\\d{4}'],
  [/^(yy|YY|%y)$/, 'year', '\\d{2}'],
  [/^(M{3,4}|m{3,4}|%[bB])$/, 'month', '[a-z]{3,9}'],
  [/^(MM?|%-?m)$/, 'month', '\\d{1,2}'],
  [/^(dd?|DD?|%-?[de])$/, 'day', '\\d{1,2}'],
  [/^(HH?|hh?|%-?[HI])$/, 'hour', '\\d{1,2}'],
  [/^(mm?|%M)$/, 'minute', '\\d{2}'],
  [/^(ss?|%S)$/, 'second', '\\d{2}'],
  [/^(S+|%f)$/, 'fraction', '\\d+'],
  [/^(a|A|%p)$/, 'half', '[ap]m'],
  [/^(X+|x+|Z+|%z)$/, 'zone', 'z|[+-]\\d{2}(?::?\\d{2})?'],
  [/^(E+|%[aA])$/, 'weekday', '[a-z]{3,9}'],
];

const compiled = new Map<string, RegExp>();

/**
 * A user's date format, in Spark's letters (`dd/MM/yyyy`) or strftime's (`%d/%m/%Y`), as a pattern with named
 * groups. If it has no time of day, whatever follows the date is in the group `rest`.
 */
export function datePattern(format: string): RegExp {
  const pattern = compiled.get(format) ?? compile(format);
  compiled.set(format, pattern);
  return pattern;
}

function compile(format: string): RegExp {
  const names: string[] = [];
  const refuse = (why: string): never => {
    throw new UsageError(`The dateFormat ${JSON.stringify(format)} ${why}. Write it like "dd/MM/yyyy" or "%m/%d/%Y".`);
  };
  const tokens = format.match(format.includes('%') ? /%-?.|[^]/g : /'[^']*'|([A-Za-z])\1*|[^]/g) ?? [];
  const pieces = tokens.map((token) => {
    const isLiteral = format.includes('%') ? !token.startsWith('%') : !/^[A-Za-z]/.test(token) || token === 'T';
    if (isLiteral) return token.replace(/^'(.*)'$/, '$1').replace(/[^\w\s]/g, '\\$&');
    // People write dd/mm/yyyy and mean the month.
    const meant = /^mm?$/.test(token) && !names.includes('hour') ? 'MM' : token;
    const [, name, pattern] = PARTS.find(([known]) => known.test(meant)) ?? refuse(`has the unknown part "${token}"`);
    if (names.includes(name)) refuse(`has the ${name} twice`);
    names.push(name);
    return `(?<${name}>${pattern})`;
  });
  const missing = ['year', 'month', 'day'].find((name) => !names.includes(name));
  if (missing) refuse(`has no ${missing}`);
  // Where parts touch, as in yyyyMMdd, only their widths tell them apart.
  const source = pieces.join('').replace(/\{1,2\}\)(?=\()|(?<=\)\(\?<\w+>\\d)\{1,2\}\)/g, '{2})');
  return new RegExp(`^${source}${names.includes('hour') ? '' : '(?<rest>(?:[T\\s,].*)?)'}$`, 'i');
}
