import { type DataType, parseTypeName, typeName } from '@datatest/core/schema';
import {
  asObject,
  jsonObject,
  jsonText,
  parseJsonValue,
  RawNumber,
  type RawObject,
  typedJson,
} from '@datatest/core/values';
import { UsageError } from '@datatest/system';
import type { StoreTable } from '../store.ts';
import { batches } from '../values/batches.ts';
import { type Cause, describeCause, type Http } from './http.ts';
import { type Mapping, mappedFields, refinedBy } from './mapping.ts';

const PAGE_SIZE = 5000;
/** In characters. */
const BULK_SIZE = 4_000_000;

/** Columns that go beside a document, not into it. */
export const METADATA_FIELDS = ['_id', '_routing'];

type Action = 'index' | 'create';
type BulkAnswer = { errors: boolean; items: Record<Action, { error?: Cause }>[] };

export interface Hit {
  id: string;
  routing?: string;
  source: RawObject;
}

interface Shards {
  total: number;
  successful: number;
  failed: number;
  failures?: { reason: Cause }[];
}

interface Page {
  _scroll_id?: string;
  timed_out: boolean;
  _shards: Shards;
  hits: { total: { value: number } };
}

function refuseFailedShards({ failed, total, failures = [] }: Shards): void {
  const reasons = failures.map(({ reason }) => `\n${describeCause(reason)}`);
  if (failed > 0) throw new Error(`The answer is not whole: ${failed} of ${total} shards failed.${reasons[0] ?? ''}`);
}

/** Every document, as of now. `index` is ready for a path. */
export async function readDocuments(http: Http, index: string): Promise<Hit[]> {
  // A search fails at once on a shard that is missing, for which a refresh would wait a minute.
  await http.text('POST', `${index}/_search?size=0&allow_partial_search_results=false`);
  refuseFailedShards((await http.json<Page>('POST', `${index}/_refresh`))._shards);
  const hits: Hit[] = [];
  const search = JSON.stringify({ size: PAGE_SIZE, sort: ['_doc'], track_total_hits: true });
  let answer = await http.text('POST', `${index}/_search?scroll=2m&allow_partial_search_results=false`, search);
  let scroll: string | undefined;
  try {
    for (;;) {
      const page: Page = JSON.parse(answer);
      scroll = page._scroll_id;
      refuseFailedShards(page._shards);
      if (page.timed_out || page._shards.successful < page._shards.total) {
        throw new Error('The answer is not whole: not every shard answered in time.');
      }
      const found = hitsIn(answer);
      for (const hit of found) hits.push(hit);
      const { value: total } = page.hits.total;
      if (hits.length >= total) return hits;
      if (found.length === 0) throw new Error(`The answer is not whole: it has ${hits.length} of ${total} documents.`);
      answer = await http.text('POST', '_search/scroll', JSON.stringify({ scroll: '2m', scroll_id: scroll }));
    }
  } finally {
    if (scroll) await http.text('DELETE', '_search/scroll', JSON.stringify({ scroll_id: scroll })).catch(() => {});
  }
}

function member(written: unknown, key: string): unknown {
  const object = asObject(written);
  return object?.values[object.keys.indexOf(key)];
}

function hitsIn(answer: string): Hit[] {
  const hits = member(member(parseJsonValue(answer), 'hits'), 'hits');
  if (!Array.isArray(hits)) throw new Error("The server's answer could not be read as JSON.");
  return hits.map((hit) => {
    const source = asObject(member(hit, '_source'));
    if (!source) throw new Error('The index keeps no _source, so its documents cannot be read.');
    return { id: member(hit, '_id') as string, routing: member(hit, '_routing') as string | undefined, source };
  });
}

/** `stated` are the types of the columns that the test itself put in the index, and `routed` says that `_routing` was one. */
export function tableOf(hits: Hit[], mapping: Mapping, stated?: Map<string, DataType>, routed = false): StoreTable {
  const names = new Set(stated?.keys());
  for (const { source } of hits) for (const key of source.keys) names.add(key);
  // The server maps the key `a.b` as an object `a`, which no document then has.
  const dotted = new Set([...names].map((name) => name.split('.')[0]));
  for (const [name] of mappedFields(mapping)) if (!dotted.has(name)) names.add(name);
  const fields = [...names].map((name) => {
    const written = hits.map(({ source }) => member(source, name) ?? null);
    const typed = typedJson(written, stated?.get(name), (inferred) => refinedBy(mapping.properties?.[name], inferred));
    if (!typed) throw new Error(`The field "${name}" holds a value that no column can.`);
    return { name, ...typed };
  });
  if (routed)
    fields.unshift({ name: '_routing', type: { kind: 'VARCHAR' }, values: hits.map((hit) => hit.routing ?? null) });
  return {
    columns: [{ name: '_id', type: 'VARCHAR' }, ...fields.map(({ name, type }) => ({ name, type: typeName(type) }))],
    rows: hits.map(({ id }, index) => [id, ...fields.map(({ values }) => values[index] ?? null)]),
  };
}

/** Indexes the rows and makes them searchable. */
export async function writeDocuments(http: Http, index: string, data: StoreTable, action: Action): Promise<void> {
  if (data.rows.length === 0) return;
  let written = 0;
  for (const batch of batches(bulkItems(data, action), BULK_SIZE, (item) => item.length)) {
    const path = `${index}/_bulk?filter_path=errors,items.*.status,items.*.error`;
    const { errors, items } = await http.json<BulkAnswer>('POST', path, batch.join(''));
    const causes = items.map((item) => item[action].error);
    const first = causes.findIndex(Boolean);
    if (errors || items.length !== batch.length) {
      const count = `The server rejected ${causes.filter(Boolean).length} of ${data.rows.length} rows.`;
      throw new UsageError(`${count} Row ${written + first + 1}: ${describeCause(causes[first] ?? {})}`);
    }
    written += batch.length;
  }
  refuseFailedShards((await http.json<Page>('POST', `${index}/_refresh`))._shards);
}

function bulkItems({ columns, rows }: StoreTable, action: Action): string[] {
  const types = columns.map(({ type }) => parseTypeName(type));
  const rowWithId = new Map<string, number>();
  return rows.map((row, index) => {
    const cells = columns.map(({ name }, at) => [name, jsonText(row[at], types[at])] as const);
    const [_id, routing] = METADATA_FIELDS.map((field) => {
      const value = parseJsonValue(cells.find(([name]) => name === field)?.[1] ?? 'null');
      return value instanceof RawNumber ? value.text : ((value as string | null) ?? undefined);
    });
    if (_id !== undefined) {
      // The server would keep the later document, and say nothing.
      if (rowWithId.has(_id)) throw new UsageError(`Rows ${rowWithId.get(_id)} and ${index + 1} have the same _id.`);
      rowWithId.set(_id, index + 1);
    }
    // In a column of JSON text, NULL is a key that the row does not have.
    const fields = cells.filter(
      ([name], at) => !METADATA_FIELDS.includes(name) && (row[at] !== null || types[at]?.kind !== 'JSON'),
    );
    return `${JSON.stringify({ [action]: { _id, routing } })}\n${jsonObject(fields).replace(/[\r\n]/g, ' ')}\n`;
  });
}
