import { clearTimeout, setTimeout } from 'node:timers';
import type { Json } from '@datatest/core/schema';
import {
  type Envelope,
  OUTPUT_BOUNDARY,
  type ParentMessage,
  type WorkerCall,
  type WorkerMessage,
} from '../protocol.ts';

// These are saved before any test can replace them.
const sendToParent = process.send?.bind(process);
const { pid } = process;
const rawWrites = [process.stdout, process.stderr].map((stream) => stream.write.bind(stream));

const MAX_QUEUED_MS = 100;

let flushTimer: NodeJS.Timeout | undefined;
let queued: WorkerMessage[] = [];
let lastRequest = 0;
const requests = new Map<number, (response: { result?: Json; error?: string }) => void>();

const secrets = new Map<string, string>();

/** The fields of events that hold free text. Others, such as `type` or `status`, could equal a short secret by chance. */
const FREE_TEXT = new Set(['message', 'stack', 'headline', 'text', 'title', 'sql', 'error', 'description', 'lines']);

export function hideSecret(secret: string, replacement: string): void {
  if (secret !== '') secrets.set(secret, replacement);
}

function withoutSecrets(message: WorkerMessage): WorkerMessage {
  if (message.type === 'request' || message.type === 'reply') return message;
  const hide = (value: unknown): unknown =>
    typeof value === 'string'
      ? [...secrets].reduce((text, [secret, shown]) => text.replaceAll(secret, () => shown), value)
      : value;
  const replace = (key: string, value: unknown): unknown => {
    if (!FREE_TEXT.has(key)) return value;
    return Array.isArray(value) ? value.map(hide) : hide(value);
  };
  return JSON.parse(JSON.stringify(message, replace));
}

/** Holds a message until the next one is sent, or for a moment. Each trip to the parent costs both processes a wake-up. */
export function queue(message: WorkerMessage): void {
  if (queued.push(message) >= 100) void flush();
  else flushTimer ??= setTimeout(flush, MAX_QUEUED_MS).unref();
}

/** Resolves once the message has left the process, so that it arrives even if the process then hangs. */
export function send(message: WorkerMessage): Promise<void> {
  queued.push(message);
  return flush();
}

function flush(): Promise<void> {
  if (queued.length === 0) return Promise.resolve();
  clearTimeout(flushTimer);
  flushTimer = undefined;
  const boundaries = queued.filter(({ type }) => type === 'testStart' || type === 'testEnd').length;
  if (boundaries > 0) for (const write of rawWrites) write(OUTPUT_BOUNDARY.repeat(boundaries));
  const envelope: Envelope<WorkerMessage> = { datatest: secrets.size > 0 ? queued.map(withoutSecrets) : queued, pid };
  queued = [];
  return new Promise((resolve) => sendToParent?.(envelope, () => resolve()));
}

export async function askParent(plugin: string, request: Json): Promise<Json> {
  const id = ++lastRequest;
  const answered = new Promise<{ result?: Json; error?: string }>((resolve) => requests.set(id, resolve));
  await send({ type: 'request', id, plugin, request });
  const { result = null, error } = await answered;
  requests.delete(id);
  if (error !== undefined) throw new Error(error);
  return result;
}

export function listenToParent(onCall: (call: WorkerCall) => void, onInterrupt: () => void): void {
  process.on('message', (envelope: Partial<Envelope<ParentMessage>> | null) => {
    for (const message of envelope?.datatest ?? []) {
      if (message.type === 'call') onCall(message);
      else if (message.type === 'interrupt') onInterrupt();
      else requests.get(message.id)?.(message);
    }
  });
}
