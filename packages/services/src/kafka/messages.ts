import { isUtf8 } from 'node:buffer';
import { parseTypeName, typeName } from '@datatest/core/schema';
import { asObject, isJson, jsonText, parseJsonValue, readAllAs, typedJson, type Value } from '@datatest/core/values';
import { UsageError } from '@datatest/system';
import type { MessageToProduce } from '@platformatic/kafka';
import type { Column, StoreTable } from '../store.ts';
import { batches } from '../values/batches.ts';
import type { Message } from './log.ts';

/** Text and bytes are sent as they are, and any other key or value as JSON. */
export const COLUMNS_TO_WRITE: Column[] = [
  { name: 'key', type: 'VARCHAR', lenient: true },
  { name: 'value', type: 'VARCHAR', lenient: true },
  { name: 'headers', type: 'MAP(VARCHAR, VARCHAR)', lenient: true },
  { name: 'partition', type: 'INTEGER' },
  { name: 'timestamp', type: 'TIMESTAMPTZ' },
];

type SizedMessage = MessageToProduce & { size: number };

export function messagesOf(topic: string, { columns, rows }: StoreTable): SizedMessage[] {
  const places = COLUMNS_TO_WRITE.map(({ name }) => columns.findIndex((column) => column.name === name));
  if (places[1] === -1 && rows.length > 0) {
    throw new UsageError('A message needs the column "value". For a tombstone, make it null.');
  }
  return rows.map((row, index) => {
    const [key, value, headerCell, partition, timestamp] = places.map((place) => row[place] ?? null);
    const refuse = (problem: string): never => {
      throw new UsageError(`Row ${index + 1}: ${problem}.`);
    };
    if (typeof partition === 'number' && partition < 0) refuse('a partition cannot be negative');
    const headers = headersOf(headerCell ?? null) ?? refuse('headers are an object, such as { "source": "shop" }');
    const message = { topic, key: bytesOf(key), value: bytesOf(value), headers };
    const parts = [message.key, message.value, ...[...headers].flat()];
    return {
      ...message,
      partition: (partition as number | null) ?? undefined,
      timestamp: timestamp
        ? (millisecondsOf(String(timestamp)) ?? refuse('a timestamp is whole milliseconds, from 1970 on'))
        : undefined,
      size: parts.reduce((sum, part) => sum + (part?.length ?? 0), 30),
    };
  });
}

/** In bytes, well under a broker's default limit of a megabyte. */
const BATCH_SIZE = 500_000;
/** The driver garbles a timestamp that is 2³¹ ms or more from the first of its partition's batch. */
const BATCH_SPAN_MS = 2 ** 29;

export function* batchesToSend(messages: SizedMessage[]): Generator<SizedMessage[]> {
  const timeOf = (message?: SizedMessage): number => Number(message?.timestamp ?? Date.now());
  for (const batch of batches(messages, BATCH_SIZE, ({ size }) => size)) {
    for (let start = 0, end = 1; start < batch.length; end++) {
      if (end < batch.length && Math.abs(timeOf(batch[end]) - timeOf(batch[start])) < BATCH_SPAN_MS) continue;
      yield batch.slice(start, end);
      start = end;
    }
  }
}

function bytesOf(value: unknown): Buffer | undefined {
  if (value === null || value === undefined) return undefined;
  return value instanceof Uint8Array
    ? Buffer.from(value)
    : Buffer.from(typeof value === 'string' ? value : jsonText(value));
}

/** Each key is a buffer of its own, so a header may repeat. */
function headersOf(cell: Value): Map<Buffer, Buffer> | undefined {
  const written = typeof cell === 'string' ? parseJsonValue(cell) : (cell ?? new Map());
  const object = asObject(written);
  const listed = Array.isArray(written) ? written.map(listedHeader) : undefined;
  const entries =
    written instanceof Map ? [...written] : (listed ?? object?.keys.map((key, at) => [key, object.values[at]]));
  if (!entries?.every(([key]) => typeof key === 'string')) return undefined;
  return new Map(entries.map(([key, value]) => [Buffer.from(key), bytesOf(value) as Buffer]));
}

function listedHeader(entry: unknown): unknown[] {
  const { keys = [], values = [] } = asObject(entry) ?? {};
  return [values[keys.indexOf('key')], values[keys.indexOf('value')]];
}

function millisecondsOf(timestamp: string): bigint | undefined {
  const count = Date.parse(timestamp);
  return count >= 0 && !/\.\d{3}0*[1-9]/.test(timestamp) ? BigInt(count) : undefined;
}

interface TypedColumn {
  type: string;
  values: Value[];
}

/** `statedType` is the type of the values that the test itself put in the topic. */
export function tableOf(messages: Message[], statedType?: string): StoreTable {
  const cells: Record<string, TypedColumn> = {
    key: textOrBytes(messages.map(({ key }) => key)),
    value: valuesOf(
      messages.map(({ value }) => value),
      statedType,
    ),
    headers: headerCells(messages.map(({ headers }) => headers)),
    partition: { type: 'INTEGER', values: messages.map(({ partition }) => partition) },
    timestamp: {
      type: 'TIMESTAMPTZ',
      values: messages.map(({ timestamp }) => (timestamp < 0n ? null : new Date(Number(timestamp)).toISOString())),
    },
  };
  const columns = Object.values(cells);
  return {
    columns: Object.entries(cells).map(([name, { type }]) => ({ name, type })),
    rows: messages.map((_, index) => columns.map(({ values }) => values[index] ?? null)),
  };
}

function textOrBytes(buffers: (Buffer | null)[]): TypedColumn {
  if (!buffers.every((buffer) => buffer === null || isUtf8(buffer))) return { type: 'BLOB', values: buffers };
  return { type: 'VARCHAR', values: buffers.map((buffer) => buffer?.toString() ?? null) };
}

function valuesOf(buffers: (Buffer | null)[], statedType?: string): TypedColumn {
  // With no value to go by, JSON lets `value.total` be selected all the same.
  if (buffers.every((buffer) => buffer === null)) return { type: statedType ?? 'JSON', values: buffers };
  if (statedType === 'BLOB') return { type: 'BLOB', values: buffers };
  const plain = textOrBytes(buffers);
  if (plain.type === 'BLOB') return plain;
  const texts = plain.values as (string | null)[];
  const stated = statedType === undefined ? undefined : parseTypeName(statedType);
  // A bare JSON string or null stays text: without its quotes it could not be told from text or from a tombstone.
  const opening = statedType === 'VARCHAR' ? /^\s*[[{]/ : /^\s*[^\s"n]/;
  const areJson = texts.every((text) => text === null || (opening.test(text) && isJson(text)));
  const typed = areJson
    ? typedJson(
        texts.map((text) => (text === null ? null : parseJsonValue(text))),
        stated?.kind === 'VARCHAR' ? undefined : stated,
      )
    : stated && readAllAs(texts, stated);
  return typed && typed.type.kind !== 'VARCHAR' ? { type: typeName(typed.type), values: typed.values } : plain;
}

/** A map, unless a message repeats a header. */
function headerCells(messages: Message['headers'][]): TypedColumn {
  const { type, values } = textOrBytes(messages.flatMap((headers) => headers.map(([, value]) => value)));
  let next = 0;
  const lists = messages.map((headers) =>
    headers.map(([key]) => ({ key: String(key ?? ''), value: values[next++] ?? null })),
  );
  const maps = lists.map((list) => new Map<Value, Value>(list.map(({ key, value }) => [key, value])));
  if (maps.every((map, index) => map.size === lists[index]?.length))
    return { type: `MAP(VARCHAR, ${type})`, values: maps };
  return { type: `STRUCT(key VARCHAR, value ${type})[]`, values: lists };
}
