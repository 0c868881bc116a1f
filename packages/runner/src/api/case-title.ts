import { inspect } from 'node:util';

/** A Unicode noncharacter, which no text holds. */
const BIGINT_MARK = '\ufdd1';

/** The title of one case of `test.each`, with Vitest's placeholders filled in. */
export function caseTitle(template: string, testCase: unknown, index: number): string {
  const values: unknown[] = Array.isArray(testCase) ? [...testCase] : [testCase];
  return template.replace(/%[sdifjop#$%]|\$(\w+(?:\.\w+)*)/g, (placeholder, path: string | undefined) => {
    if (path !== undefined) {
      const keys = path.split('.');
      if (!((keys[0] as string) in Object(testCase))) return placeholder;
      return show(keys.reduce((value, key) => Object(value)[key], testCase));
    }
    if (placeholder === '%%') return '%';
    if (placeholder === '%#' || placeholder === '%$') return String(placeholder === '%#' ? index : index + 1);
    if (values.length === 0) return placeholder;
    const value = values.shift();
    if (placeholder === '%j') return asJson(value);
    return placeholder === '%i' && typeof value === 'number' ? String(Math.trunc(value)) : show(value);
  });
}

/** JSON with a bigint as a bare number. What has no JSON, such as a cycle, is shown as under `%o`. */
function asJson(value: unknown): string {
  try {
    const marked = JSON.stringify(value, (_, item) => (typeof item === 'bigint' ? `${BIGINT_MARK}${item}` : item));
    return marked?.replace(new RegExp(`"${BIGINT_MARK}(-?\\d+)"`, 'g'), '$1') ?? show(value);
  } catch {
    return show(value);
  }
}

function show(value: unknown): string {
  return typeof value === 'string' ? value : inspect(value, { breakLength: Number.POSITIVE_INFINITY });
}
