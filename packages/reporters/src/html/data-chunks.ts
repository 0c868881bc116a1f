import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import type { Stored } from './page-data.ts';

/** Small values share a part up to this many characters of JSON, and a part beyond it is compressed. */
const PART_SIZE = 128 * 1024;

/** With `<` escaped, no data can end the element or open a comment. */
export function jsonElement(id: string, json: string): string {
  return `<script type="application/json" id="${id}">${json.replaceAll('<', '\\u003c')}</script>\n`;
}

async function partElement(id: string, json: string): Promise<string> {
  if (json.length <= PART_SIZE) return jsonElement(id, json);
  const compressed = await promisify(gzip)(json, { level: 3 });
  return `<script type="application/gzip" id="${id}">${compressed.toString('base64')}</script>\n`;
}

/** Holds the bulk of a report. The page parses only the part that a view needs, so a large report opens at once. */
export class DataChunks {
  private readonly elements: Promise<string>[] = [];
  private pending: string[] = [];
  private pendingSize = 0;

  store<Value>(value: Value): Stored<Value> {
    const json = JSON.stringify(value);
    if (json.length > PART_SIZE) this.closePart();
    const stored: Stored<Value> = [this.elements.length, this.pending.push(json) - 1];
    this.pendingSize += json.length;
    if (this.pendingSize > PART_SIZE) this.closePart();
    return stored;
  }

  toElements(): Promise<string[]> {
    this.closePart();
    return Promise.all(this.elements);
  }

  private closePart(): void {
    if (this.pending.length === 0) return;
    this.elements.push(partElement(`part-${this.elements.length}`, `[${this.pending.join(',')}]`));
    this.pending = [];
    this.pendingSize = 0;
  }
}
