import { type DataType, parseTypeName, typeName } from '@datatest/core/schema';
import { inferredType, parseJsonValue } from '@datatest/core/values';
import { UsageError } from '@datatest/system';
import { noSuchTable } from '../namespace/missing-table.ts';
import type { ElasticsearchMembers } from '../service.ts';
import type { Column, Namespace, StoreTable } from '../store.ts';
import { METADATA_FIELDS, readDocuments, tableOf, writeDocuments } from './documents.ts';
import { type Cause, describeCause, type Http, ignoreNotFound } from './http.ts';
import { decidesFields, type Mapping, mappedFields, mappingFor, refinedBy } from './mapping.ts';
import { type IndexRequest, indexNameProblem } from './script.ts';
import { createIndex, futureMapping, TEMPLATE_APIS, Templates } from './templates.ts';

interface IndexDefinition {
  mappings?: Mapping;
  aliases?: Record<string, unknown>;
  settings?: { index?: Record<string, unknown> };
}

/** What `GET <index>` tells beside the definition, and `PUT` refuses. */
const ASSIGNED_SETTINGS = ['creation_date', 'uuid', 'version', 'provided_name'];

export class ElasticsearchIndices implements Namespace<ElasticsearchMembers> {
  readonly env: Record<string, string>;
  readonly members: ElasticsearchMembers;
  readonly schemaless = true;
  /** Names that the pipeline was given. Such an index reads as empty while it is missing, not as a misspelling. */
  private readonly exposedNames = new Set<string>();
  private readonly statedTypes = new Map<string, Map<string, DataType>>();
  /** Indices that datatest has made, and for which no template maps anything. */
  private readonly unmapped = new Set<string>();
  private readonly dataStreams = new Set<string>();
  private readonly needRouting = new Set<string>();
  private readonly routed = new Set<string>();
  private readonly templates: Templates;

  constructor(
    private readonly http: Http,
    readonly url: string,
    prefix: string,
    private readonly listOwn: () => Promise<string[]>,
  ) {
    this.templates = new Templates(http, prefix);
    this.env = { ELASTICSEARCH_INDEX_PREFIX: prefix };
    const index = (name: string): string => {
      this.exposedNames.add(this.pathOf(name));
      return this.realName(name);
    };
    this.members = { prefix, index };
  }

  async read(name: string): Promise<StoreTable> {
    const index = this.pathOf(name);
    const mapping = await this.mappingOf(index);
    if (mapping) {
      const hits = await readDocuments(this.http, index);
      return tableOf(hits, mapping, this.statedTypes.get(index), this.routed.has(index));
    }
    if (this.exposedNames.has(index) || this.dataStreams.has(index)) return tableOf([], {});
    throw noSuchTable('index', name, await this.listOwn(), this.members.prefix);
  }

  /**
   * Only a CSV file is read by these types, as its cells have none of their own. A missing index is made here,
   * since only then does the server show what its templates map.
   */
  async columns(name: string): Promise<Column[] | undefined> {
    const index = this.pathOf(name);
    const mapping = (await this.mappingOf(index)) ?? (await this.create(index));
    if ((mapping._routing as Mapping | undefined)?.required) this.needRouting.add(index);
    else this.needRouting.delete(index);
    if (this.unmapped.has(index)) return undefined;
    if (mapping._data_stream_timestamp) this.dataStreams.add(index);
    const typed = mappedFields(mapping).map(([field, part]) => {
      const isAsWritten = part.type?.startsWith('date') || part.properties;
      const type = isAsWritten ? 'VARCHAR' : typeName(refinedBy(part, { kind: 'VARCHAR' }));
      return { name: field, type: part.properties || type === 'DOUBLE' ? 'JSON' : type };
    });
    return [...METADATA_FIELDS.map((field) => ({ name: field, type: 'VARCHAR' })), ...typed];
  }

  async createTable(name: string, { columns, rows }: StoreTable): Promise<void> {
    const properties: Record<string, Mapping> = {};
    for (const [index, { name: field, type, statedType }] of columns.entries()) {
      const values = rows.flatMap((row) => row[index] ?? []);
      const written = type === 'JSON' && !statedType ? values.map((json) => parseJsonValue(json as string)) : undefined;
      const inferred = written && inferredType(written);
      // The server's own mapping will do for a field with no value yet. One of mixed kinds cannot be indexed.
      if (METADATA_FIELDS.includes(field) || written?.every((value) => value === null)) continue;
      const isMixed =
        inferred?.kind === 'VARCHAR' && written?.some((value) => value !== null && typeof value !== 'string');
      properties[field] = mappingFor(isMixed ? { kind: 'JSON' } : (inferred ?? parseTypeName(type)));
    }
    await this.http.text('PUT', `${this.pathOf(name)}/_mapping`, JSON.stringify({ properties }));
    this.unmapped.delete(this.pathOf(name));
  }

  async write(name: string, data: StoreTable): Promise<void> {
    const index = this.pathOf(name);
    const stated = this.statedTypes.get(index) ?? new Map<string, DataType>();
    for (const { name: field, statedType } of data.columns) {
      if (statedType && !METADATA_FIELDS.includes(field)) stated.set(field, parseTypeName(statedType));
    }
    this.statedTypes.set(index, stated);
    const routing = data.columns.findIndex((column) => column.name === '_routing');
    // OpenSearch would answer with a bare null_pointer_exception.
    if (this.needRouting.has(index) && data.rows.some((row) => (row[routing] ?? null) === null)) {
      throw new UsageError('The index requires routing. Give each row a column "_routing".');
    }
    if (routing >= 0) this.routed.add(index);
    // A data stream takes no other action, and is made by its first document.
    await writeDocuments(this.http, index, data, this.dataStreams.has(index) ? 'create' : 'index');
  }

  async run({ method, index, rest, text }: IndexRequest): Promise<void> {
    if (TEMPLATE_APIS.includes(index)) return this.templates.put(index, rest.slice(1), JSON.parse(text));
    const createsIndex = method === 'PUT' && /^\/?(\?|$)/.test(rest) && text !== '';
    const body = createsIndex ? JSON.stringify(this.definitionIn(JSON.parse(text))) : text;
    const answer = await this.http.text(method, this.pathOf(index) + rest, body);
    const [failure]: { cause?: Cause }[] = JSON.parse(answer || '{}').failures ?? [];
    if (failure) throw new Error(describeCause(failure.cause ?? {}));
  }

  private async create(index: string): Promise<Mapping> {
    if (!(await createIndex(this.http, index))) {
      this.dataStreams.add(index);
      return futureMapping(this.http, index);
    }
    const mapping = (await this.mappingOf(index)) ?? {};
    if (!decidesFields(mapping)) this.unmapped.add(index);
    return mapping;
  }

  /** Takes a whole definition, its mappings alone, or either as `GET` gives it, under the index's old name. */
  private definitionIn(written: Record<string, IndexDefinition>): IndexDefinition {
    const [only, another] = Object.values(written);
    const unwrapped = !another && only?.mappings && !('properties' in written) ? only : (written as IndexDefinition);
    const isWhole = ['mappings', 'settings', 'aliases'].some((key) => key in unwrapped);
    const definition = isWhole ? unwrapped : { mappings: unwrapped as Mapping };
    for (const setting of ASSIGNED_SETTINGS) delete definition.settings?.index?.[setting];
    const aliases = Object.entries(definition.aliases ?? {}).map(([alias, filter]) => [this.realName(alias), filter]);
    return { ...definition, aliases: Object.fromEntries(aliases) };
  }

  private realName(name: string): string {
    const problem = indexNameProblem(name);
    if (problem) throw new UsageError(problem);
    return name.startsWith(this.members.prefix) ? name : this.members.prefix + name.toLowerCase();
  }

  private pathOf(name: string): string {
    return encodeURIComponent(this.realName(name));
  }

  /** An alias has the fields of all its indices. */
  private async mappingOf(index: string): Promise<Mapping | undefined> {
    const found = await this.http
      .json<Record<string, IndexDefinition>>('GET', `${index}/_mapping`)
      .catch(ignoreNotFound);
    const all = Object.values(found ?? {}).map(({ mappings = {} }) => mappings);
    const properties = Object.assign({}, ...all.map((mapping) => mapping.properties));
    return found && Object.assign({}, ...all, { properties });
  }
}
