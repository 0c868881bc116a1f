// A blob is gzipped JSON lines: a header, the run's events, the attached files in pieces, and an end mark.
// It is written as several gzip members, so that what a killed run had written can still be read.
import { closeSync, createReadStream, openSync, readSync } from 'node:fs';
import { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { constants, createGunzip, gunzipSync } from 'node:zlib';
import type { RunEvent, Shard } from '../events.ts';

export const BLOB_VERSION = 1;
export const BLOB_EXTENSION = '.blob.gz';
export const DEFAULT_BLOB_FOLDER = 'blob-report';
const HEADER_BYTES = 1024;
const NEWLINE = 10;

export interface BlobHeader {
  type: 'datatestBlob';
  version: number;
  /** Equal in the blobs that make up one run; `''` if the shard failed before it had a plan. */
  planHash: string;
  shard?: Shard;
  /** What CI had checked out, where it says so. */
  commit?: string;
  /** The file name that it was written under. A blob with another name is a copy that the user keeps. */
  name?: string;
}

/** The next bytes, in base64, of the file that attachments know by `path`. */
export interface FilePiece {
  type: 'filePiece';
  path: string;
  data: string;
}

export type BlobRecord = BlobHeader | RunEvent | FilePiece | { type: 'blobEnd' };

/** Gives a blob's header, or nothing for a file that is no blob. */
export function readBlobHeader(file: string): BlobHeader | undefined {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file, 'r');
    const start = Buffer.alloc(HEADER_BYTES);
    const length = readSync(descriptor, start);
    const text = gunzipSync(start.subarray(0, length), { finishFlush: constants.Z_SYNC_FLUSH }).toString();
    const header = JSON.parse(text.slice(0, text.indexOf('\n')));
    return header.type === 'datatestBlob' ? header : undefined;
  } catch {
    return undefined;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Passes on each record that can be read, and tells whether the blob was whole. What `onRecord` throws is thrown. */
export async function readBlob(file: string, onRecord: (record: BlobRecord) => void): Promise<boolean> {
  let ended = false;
  let thrown: { problem: unknown } | undefined;
  const takeLine = (line: string): void => {
    const record: BlobRecord = JSON.parse(line);
    ended = record.type === 'blobEnd';
    try {
      onRecord(record);
    } catch (problem) {
      thrown = { problem };
      throw problem;
    }
  };
  try {
    await pipeline(createReadStream(file), createGunzip(), lineWriter(takeLine));
    return ended;
  } catch {
    if (thrown) throw thrown.problem;
    return false;
  }
}

/** This stream buffers nothing, so all lines of a truncated blob arrive. An iterator would drop those that it had buffered. */
function lineWriter(onLine: (line: string) => void): Writable {
  let pieces: Buffer[] = [];
  return new Writable({
    write(chunk: Buffer, _encoding, done) {
      let from = 0;
      try {
        for (let end = chunk.indexOf(NEWLINE); end >= 0; end = chunk.indexOf(NEWLINE, from)) {
          onLine(Buffer.concat([...pieces, chunk.subarray(from, end)]).toString());
          pieces = [];
          from = end + 1;
        }
      } catch (problem) {
        return done(problem as Error);
      }
      pieces.push(chunk.subarray(from));
      done();
    },
  });
}
