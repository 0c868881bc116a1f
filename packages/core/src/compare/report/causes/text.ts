import type { Cause } from '../../diff-data.ts';
import type { ColumnOptions } from '../../options.ts';
import { formatOptions, type OptionStyle } from '../option-hints.ts';
import { about, type Evidence, explainedBy } from './evidence.ts';

const TEXT_CAUSES: { kind: Cause['kind']; fold(text: string): string; what: string; option?: ColumnOptions }[] = [
  { kind: 'case', fold: (text) => text.toLowerCase(), what: 'case', option: { ignoreCase: true } },
  { kind: 'whitespace', fold: (text) => text.trim(), what: 'whitespace at the ends', option: { trim: true } },
  {
    kind: 'case',
    fold: (text) => text.trim().toLowerCase(),
    what: 'case and whitespace',
    option: { ignoreCase: true, trim: true },
  },
  { kind: 'whitespace', fold: (text) => text.replace(/\s+/g, ''), what: 'whitespace' },
  {
    kind: 'unicode',
    fold: (text) => text.normalize('NFKC').replace(/\p{Cf}/gu, ''),
    what: 'Unicode form or invisible characters',
  },
];

/** To fold longer text in each of these ways would take seconds. */
const isShortText = (value: unknown): value is string => typeof value === 'string' && value.length <= 1_000_000;

export function textCauses(evidence: Evidence[], style: OptionStyle): Cause[] {
  const causeOf = ({ leaves }: Evidence): (typeof TEXT_CAUSES)[number] | undefined =>
    TEXT_CAUSES.find(({ fold }) =>
      leaves.every(
        ({ actual, expected }) => isShortText(actual) && isShortText(expected) && fold(actual) === fold(expected),
      ),
    );
  return explainedBy(evidence, causeOf).flatMap(([{ kind, what, option }, columns]) =>
    about(kind, columns, (names, first) => {
      const remedy = option ? ` Allow that with ${formatOptions({ columns: { [first]: option } }, style)}.` : '';
      return `the text in ${names} differs only in ${what}.${remedy}`;
    }),
  );
}
