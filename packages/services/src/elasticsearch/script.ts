import { basename } from 'node:path';
import { asObject, JsonParser, JsonSyntaxError } from '@datatest/core/values';
import type { Script, Statement } from '../store.ts';
import { TEMPLATE_APIS } from './templates.ts';

/** A request to one of the test's indices, or with a template API as its `index`. `text` is its body. */
export interface IndexRequest extends Statement {
  method: string;
  index: string;
  /** What follows the index in the path, such as `/_doc/1?refresh`. */
  rest: string;
}

const REQUEST_LINE = /^\s*(GET|HEAD|PUT|POST|DELETE)\s+\/?([^\s/?]*)(\S*)\s*$/i;

/** The APIs that act on the index in their path and on no other. */
const OWN_APIS = 'doc|create|update|mapping|settings|refresh|flush|open|close|delete_by_query|update_by_query';
const WITHIN_INDEX = new RegExp(`^(/_(${OWN_APIS})(/(?!\\.\\.)[^/?]+)?)?/?(\\?.*)?$`);

/** Why this cannot be the name of one index, if it cannot. A comma or a star would reach others. */
export function indexNameProblem(name: string): string | undefined {
  if (typeof name === 'string' && /^[^_\s\\/*?"<>|,#:][^\s\\/*?"<>|,#:]*$/.test(name)) return undefined;
  return `${JSON.stringify(name)} is not the name of one index.`;
}

/** `orders.json` is the mapping of the index `orders`. Any other script is requests, as in Kibana's console. */
export function splitRequests({ path, text }: Script): IndexRequest[] {
  const mapped = path === undefined ? undefined : /^(.+)\.json$/i.exec(basename(path))?.[1];
  if (mapped !== undefined) return [checked({ method: 'PUT', index: mapped, rest: '', text, line: 1 }, 1)];
  const requests: IndexRequest[] = [];
  for (const [index, line] of text.split('\n').entries()) {
    const [, method, name = '', rest = ''] = REQUEST_LINE.exec(line) ?? [];
    const code = /^\s*(#|\/\/)/.test(line) ? '' : line;
    const last = requests.at(-1);
    if (method) requests.push({ method: method.toUpperCase(), index: name, rest, text: '', line: index + 1 });
    else if (last) last.text += `${code}\n`;
    else if (code.trim() !== '') {
      const refusal = 'A request starts with a line such as "PUT orders/_doc/1". A mapping goes in <index>.json.';
      return [{ method: '', index: '', rest: '', text: '', line: index + 1, refusal }];
    }
  }
  return requests.map((request) => checked(request, request.line + 1));
}

function checked(request: IndexRequest, bodyLine: number): IndexRequest {
  const { method, index, rest, text } = request;
  const isTemplate = TEMPLATE_APIS.includes(index) && /^(PUT|POST)$/.test(method) && /^\/[^\W_][\w.@-]*$/.test(rest);
  if (isTemplate && text.trim() === '') return { ...request, refusal: 'A template needs a body.' };
  if (!isTemplate && (index === '' || index.startsWith('_') || !WITHIN_INDEX.test(rest))) {
    return { ...request, refusal: `/${index}${rest} may reach beyond the test's indices.` };
  }
  const refusal = isTemplate ? undefined : indexNameProblem(index);
  if (refusal || text.trim() === '') return { ...request, text: text.trim(), refusal };
  const parser = new JsonParser(text);
  try {
    const body = parser.value();
    if (parser.peek() !== '') parser.expected('the end of the body');
    return asObject(body) ? request : { ...request, refusal: 'The body must be a JSON object.' };
  } catch (error) {
    if (!(error instanceof JsonSyntaxError)) throw error;
    const line = bodyLine + text.slice(0, error.offset).split('\n').length - 1;
    return { ...request, line, refusal: `This is not valid JSON: ${error.message}.` };
  }
}
