import { useEffect, useState } from 'preact/hooks';
import type { Stored } from '../page-data.ts';

const KEPT_PARTS = 4;
const recentParts = new Map<number, Promise<unknown[]>>();

export class CutOffFile extends Error {}

export function bytesOf(base64: string): Uint8Array<ArrayBuffer> {
  const binary = atob(base64);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < binary.length; at++) bytes[at] = binary.charCodeAt(at);
  return bytes;
}

/** The browser may still be reading the file. An element is whole once something follows it. */
async function wholeElement(id: string): Promise<HTMLScriptElement> {
  for (;;) {
    const element = document.getElementById(id);
    if (element?.nextSibling) return element as HTMLScriptElement;
    if (document.readyState !== 'loading') throw new CutOffFile('the file is cut off. Download it again');
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
}

async function parsePart(part: number): Promise<unknown[]> {
  const { type, text } = await wholeElement(`part-${part}`);
  if (type === 'application/json') return JSON.parse(text);
  return new Response(new Response(bytesOf(text)).body?.pipeThrough(new DecompressionStream('gzip'))).json();
}

async function readStored<Value>([part, position]: Stored<Value>): Promise<Value> {
  const values = recentParts.get(part) ?? parsePart(part);
  recentParts.delete(part);
  recentParts.set(part, values);
  for (const old of [...recentParts.keys()].slice(0, -KEPT_PARTS)) recentParts.delete(old);
  return (await values)[position] as Value;
}

/** Gives `undefined` until the value has been read. If reading fails, the error goes to the page's error boundary. */
export function useStored<Value>(stored: Stored<Value> | undefined): Value | undefined {
  const [read, setRead] = useState<{ from: Stored<Value>; value?: Value; error?: unknown }>();
  useEffect(() => {
    if (!stored) return;
    let wanted = true;
    readStored(stored).then(
      (value) => wanted && setRead({ from: stored, value }),
      (error) => wanted && setRead({ from: stored, error }),
    );
    return () => {
      wanted = false;
    };
  }, [stored]);
  if (!read || read.from !== stored) return undefined;
  if (read.error) throw read.error;
  return read.value;
}
