import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import type { Observer } from '@datatest/core/table';
import { messageOf, shown, UsageError } from '@datatest/system';
import { cachedByFiles } from '../file-cache.ts';
import type { Script, Statement, Store } from '../store.ts';

/** A script in which no statement is refused. */
export interface CheckedScript {
  label: string;
  statements: Statement[];
}

/** Reads and checks the files, and those in the folders, in order of their names. */
export async function loadScripts(
  store: Store,
  option: string,
  paths: string[],
  observer: Observer,
): Promise<CheckedScript[]> {
  const scripts: CheckedScript[] = [];
  for (const file of paths.flatMap((path) => filesAt(path, `services.${store.name}.${option}`, observer))) {
    observer.fileUsed(file);
    scripts.push(await cachedByFiles([file], ['script', store.name], () => check(store, scriptIn(file), shown(file))));
  }
  return scripts;
}

/** Checks the text given to `run` or `sql`, which may name the test's own namespace. */
export function checkText(store: Store, text: string, label: string, namespace: string): Promise<CheckedScript> {
  if (typeof text !== 'string') throw new UsageError(`${label} takes text.`);
  return check(store, { text, bytes: Buffer.from(text) }, label, namespace);
}

async function check(store: Store, script: Script, label: string, namespace?: string): Promise<CheckedScript> {
  const split = async (): Promise<Statement[]> => store.split?.(script, namespace) ?? [{ text: script.text, line: 1 }];
  const statements = await split().catch((error: unknown) => {
    throw new UsageError(`${label}: ${messageOf(error)}`);
  });
  const refusals = statements.flatMap(({ line, refusal }) => (refusal ? [`${label}:${line}: ${refusal}`] : []));
  if (refusals.length === 0) return { label, statements };
  const more = refusals.length > 10 ? [`… and ${refusals.length - 10} more.`] : [];
  const advice =
    'Nothing of it was run. Each test has a namespace of its own, which a script can neither name nor leave.';
  throw new UsageError([...refusals.slice(0, 10), ...more, advice].join('\n'));
}

function filesAt(path: string, option: string, observer: Observer): string[] {
  observer.fileUsed(path);
  const found = statSync(path, { throwIfNoEntry: false });
  if (!found) throw new UsageError(`${option}: ${shown(path)} does not exist.`);
  if (!found.isDirectory()) return [path];
  return readdirSync(path)
    .filter((name) => !/^\.|^readme\b|\.md$|~$/i.test(name))
    .sort(new Intl.Collator('en', { numeric: true }).compare)
    .flatMap((name) => filesAt(join(path, name), option, observer));
}

function scriptIn(path: string): Script {
  const stored = readFileSync(path);
  const content = stored[0] === 0x1f && stored[1] === 0x8b ? gunzipSync(stored) : stored;
  // PowerShell saves a redirected dump as UTF-16.
  const utf16 = { fffe: 'utf-16le', feff: 'utf-16be' }[content.toString('hex', 0, 2)];
  const unmarked = content.subarray(content.toString('hex', 0, 3) === 'efbbbf' ? 3 : 0);
  const bytes = utf16 ? Buffer.from(new TextDecoder(utf16).decode(content)) : unmarked;
  return { path: path.replace(/\.gz$/, ''), bytes, text: bytes.toString() };
}
