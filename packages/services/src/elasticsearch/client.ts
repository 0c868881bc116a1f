import { isNetworkError } from '../connection/startup-errors.ts';
import type { ElasticsearchMembers } from '../service.ts';
import type { StoreClient } from '../store.ts';
import { Http, ignoreNotFound, RequestError } from './http.ts';
import { ElasticsearchIndices } from './indices.ts';
import { deleteTemplates } from './templates.ts';

type Resolved = Record<'indices' | 'data_streams', { name: string }[]>;

export const isStarting = (error: unknown): boolean =>
  error instanceof RequestError ? error.status === 429 || error.status >= 500 : isNetworkError(error);

export async function connect(url: string): Promise<StoreClient<ElasticsearchMembers>> {
  const http = new Http(url);
  // An alias with our prefix may point at someone's index, so only real names are taken.
  const startingWith = async (prefix: string): Promise<Record<keyof Resolved, string[]>> => {
    const found = await http.json<Resolved>('GET', `_resolve/index/${prefix}*?expand_wildcards=all`);
    const names = (kind: keyof Resolved): string[] =>
      found[kind].map(({ name }) => name).filter((name) => name.startsWith(prefix));
    return { indices: names('indices'), data_streams: names('data_streams') };
  };
  const list = async (prefix = 'datatest_'): Promise<string[]> => Object.values(await startingWith(prefix)).flat();
  await list().catch((error: unknown) => {
    http.close();
    throw error;
  });
  return {
    create: async (namespace) => new ElasticsearchIndices(http, url, `${namespace}_`, () => list(`${namespace}_`)),
    async drop(namespace) {
      // Indices are deleted by name, as a server may forbid deleting by wildcard.
      const { indices, data_streams: streams } = await startingWith(`${namespace}_`);
      await Promise.all(indices.map((name) => http.text('DELETE', encodeURIComponent(name)).catch(ignoreNotFound)));
      try {
        for (const name of streams)
          await http.text('DELETE', `_data_stream/${encodeURIComponent(name)}`).catch(ignoreNotFound);
      } catch (error) {
        // The core build, which datatest starts, makes data streams but has no API for them. They end with the server.
        if (error instanceof RequestError && error.status === 405) return;
        throw error;
      }
      await deleteTemplates(http, `${namespace}_`);
    },
    list,
    close: async () => http.close(),
  };
}
