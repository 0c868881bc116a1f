// Index templates: those that a script makes, and those that decide what a fixture's new index is.
import { type Http, ignoreNotFound, RequestError } from './http.ts';
import type { Mapping } from './mapping.ts';

/** In the order of removal, since an index template may be composed of the others. */
export const TEMPLATE_APIS = ['_index_template', '_component_template'];

interface Template {
  index_patterns?: string | string[];
  composed_of?: string[];
  template?: { aliases?: Record<string, unknown>; mappings?: Mapping };
}

/** A test's own templates, whose names, patterns and aliases all start with its prefix. */
export class Templates {
  private readonly components = new Set<string>();

  constructor(
    private readonly http: Http,
    private readonly prefix: string,
  ) {}

  async put(api: string, name: string, written: Template): Promise<void> {
    const own = (text: string): string => (text.startsWith(this.prefix) ? text : this.prefix + text);
    const { index_patterns: patterns, composed_of: parts, template } = written;
    const aliases = template?.aliases && Object.entries(template.aliases).map(([alias, body]) => [own(alias), body]);
    const body = {
      ...written,
      index_patterns: patterns && [patterns].flat().map(own),
      // A component that the test has not made is the server's own.
      composed_of: parts?.map((part) => (this.components.has(part) ? own(part) : part)),
      template: template && { ...template, aliases: aliases && Object.fromEntries(aliases) },
    };
    await this.http.text('PUT', `${api}/${own(name)}`, JSON.stringify(body));
    if (api === '_component_template') this.components.add(name);
  }
}

export async function deleteTemplates(http: Http, prefix: string): Promise<void> {
  for (const api of TEMPLATE_APIS) {
    const found = await http
      .json<Record<string, { name: string }[]>>('GET', `${api}/${prefix}*`)
      .catch(ignoreForbidden);
    const names = Object.values(found ?? {}).flatMap((templates) => templates.map(({ name }) => name));
    for (const name of names.filter((one) => one.startsWith(prefix))) {
      await http.text('DELETE', `${api}/${encodeURIComponent(name)}`).catch(ignoreNotFound);
    }
  }
}

/** Makes an index as the server's templates would have it. False if they make a data stream of this name. */
export async function createIndex(http: Http, index: string): Promise<boolean> {
  try {
    await http.text('PUT', index, JSON.stringify({ settings: { number_of_replicas: 0 } }));
    return true;
  } catch (error) {
    if (error instanceof RequestError && /creates data streams only/.test(error.message)) return false;
    throw error;
  }
}

/** What a data stream's mapping will be once its first document has made it. */
export async function futureMapping(http: Http, index: string): Promise<Mapping> {
  const found = await http.json<Template>('POST', `_index_template/_simulate_index/${index}`).catch(ignoreForbidden);
  return found?.template?.mappings ?? {};
}

/** An account need not have the right to manage templates. */
function ignoreForbidden(error: unknown): undefined {
  return error instanceof RequestError && error.status === 403 ? undefined : ignoreNotFound(error);
}
