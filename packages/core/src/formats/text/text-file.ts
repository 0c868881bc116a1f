import { readFileSync, statSync } from 'node:fs';
import { LIMITS } from '@datatest/core/schema';
import type { Observer } from '@datatest/core/table';
import { errorCode, messageOf, shown, UsageError } from '@datatest/system';
import { refuseFile, refuseLfsPointer, withFile } from '../files.ts';
import { toUtf8 } from './encoding.ts';

const OTHER_FORMATS: [start: string, what: string][] = [
  ['PK\x03\x04', 'a zip archive or an .xlsx workbook'],
  ['PAR1\x15', 'a Parquet file'],
  ['\xd0\xcf\x11\xe0', 'an .xls workbook'],
  ['\x28\xb5\x2f\xfd', 'compressed with zstd'],
  ['BZh91AY', 'compressed with bzip2'],
];

const TOO_LARGE = 'holds 2 GiB of text or more. Use Parquet for a table of this size.';

/** A text file in UTF-8, whatever it is on disk. Offsets into it count UTF-16 units, as strings do. */
export class TextFile {
  constructor(
    readonly path: string,
    readonly bytes: Buffer,
    /** Whether these are the very bytes on disk. */
    readonly isAsStored = false,
  ) {}

  /** `orders.csv:12` */
  locate(offset: number): string {
    return `${shown(this.path)}:${this.lineAt(offset)}`;
  }

  refuse(offset: number, message: string): never {
    throw new UsageError(`${this.locate(offset)}: ${message}`);
  }

  /** Counted only for a message, so that reading need not. */
  lineAt(offset: number): number {
    const { bytes } = this;
    let line = 1;
    for (let at = 0, units = 0; at < bytes.length && units < offset; at++) {
      const byte = bytes[at] as number;
      if (byte === 10 || (byte === 13 && bytes[at + 1] !== 10)) line++;
      if (byte < 0x80 || byte >= 0xc0) units += byte >= 0xf0 ? 2 : 1;
    }
    return line;
  }
}

/** A stretch of a file's text that moves along it, since a string cannot hold the largest files. */
export class TextWindow {
  text = '';
  /** The offset of `text` in the file. */
  start = 0;
  private decoded = 0;

  constructor(private readonly file: TextFile) {
    this.moveTo(0);
  }

  /** Makes sure that a row of any allowed length from `at` is in the window, and gives its place there. */
  moveTo(at: number): number {
    const { bytes } = this.file;
    if (this.decoded === bytes.length || this.text.length - at > LIMITS.rowBytes) return at;
    let end = Math.min(this.decoded + 3 * LIMITS.rowBytes + 16, bytes.length);
    while (((bytes[end] ?? 0) & 0xc0) === 0x80) end--;
    this.text = this.text.slice(at) + bytes.toString('utf8', this.decoded, end);
    this.start += at;
    this.decoded = end;
    return 0;
  }

  /** Refuses a row that starts at `from` and has not ended by `to`, if that is too far. */
  checkLength(from: number, to: number): void {
    if (to - from < LIMITS.rowBytes) return;
    this.file.refuse(this.start + from, `this row is longer than the limit of ${LIMITS.rowBytes / 2 ** 20} MiB.`);
  }
}

export async function readTextFile(path: string, encoding: string | undefined, observer: Observer): Promise<TextFile> {
  observer.fileUsed(path);
  const stats = withFile(path, () => statSync(path));
  if (stats.size > LIMITS.fileBytes) refuseFile(path, TOO_LARGE);
  const stored = withFile(path, () => readFileSync(path));
  refuseLfsPointer(path, stored);
  const plain = stored[0] === 0x1f && stored[1] === 0x8b ? await unzipped(path, stored) : stored;
  const other = otherFormatOf(plain);
  if (other) refuseFile(path, `is not text: it is ${other}.`);
  const bytes = await toUtf8(path, plain, encoding, observer).catch((error) => {
    if (errorCode(error) !== 'ERR_STRING_TOO_LONG' && !(error instanceof RangeError)) throw error;
    return refuseFile(path, 'is too large to decode. Save it as UTF-8.');
  });
  return new TextFile(path, bytes, bytes === stored && stats.isFile());
}

/** Whether a file that starts so is read as it is, if it is valid UTF-8. A gzip file never is. */
export function startsAsPlainText(head: Buffer): boolean {
  return !otherFormatOf(head) && !head.includes(0) && !head.toString('utf8', 0, 3).startsWith('\ufeff');
}

function otherFormatOf(bytes: Buffer): string | undefined {
  return OTHER_FORMATS.find(([start]) => bytes.toString('latin1', 0, start.length) === start)?.[1];
}

async function unzipped(path: string, bytes: Buffer): Promise<Buffer> {
  const { gunzipSync } = await import('node:zlib');
  try {
    return gunzipSync(bytes, { maxOutputLength: LIMITS.fileBytes, chunkSize: 2 ** 20 });
  } catch (error) {
    if (errorCode(error) === 'ERR_BUFFER_TOO_LARGE') refuseFile(path, TOO_LARGE);
    return refuseFile(path, `is a damaged or cut-off gzip file: ${messageOf(error)}.`);
  }
}
