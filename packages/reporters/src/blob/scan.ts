import { appendFileSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { join, posix } from 'node:path';
import type { ReporterContext } from '../context.ts';
import type { RunEndEvent, RunStartEvent } from '../events.ts';
import { pathFromCwd } from '../shell-commands.ts';
import { BLOB_EXTENSION, BLOB_VERSION, type BlobHeader, type FilePiece, readBlob, readBlobHeader } from './format.ts';

const UNPACKED_FOLDER = 'datatest-attachments';
const NOT_SEARCHED = new Set([UNPACKED_FOLDER, 'node_modules', '.git']);

/** What a first reading of a blob found. */
export interface ScannedBlob {
  file: string;
  /** The file as the user would type it. */
  name: string;
  /** Absent if even the start cannot be read. */
  header: BlobHeader | undefined;
  start?: RunStartEvent;
  end?: RunEndEvent;
  isWhole: boolean;
  /** Where each attached file now is, by its path in the blob's events. */
  unpacked: Map<string, string>;
}

/** Reads the blobs in and under a folder, in the order of their shards, and unpacks their attachments there. */
export async function scanBlobs(dir: string, context: ReporterContext): Promise<ScannedBlob[]> {
  const blobs = filesUnder(dir)
    .map((file): ScannedBlob => {
      const name = pathFromCwd(file, context);
      return { file, name, header: readBlobHeader(file), isWhole: false, unpacked: new Map() };
    })
    .filter(({ file, header }) => header || file.endsWith(BLOB_EXTENSION))
    .sort((a, b) => (a.header?.shard?.current ?? 0) - (b.header?.shard?.current ?? 0));
  const unpack = unpacker(join(dir, UNPACKED_FOLDER), context);
  for (const blob of blobs.filter(({ header }) => header?.version === BLOB_VERSION)) {
    blob.isWhole = await readBlob(blob.file, (record) => {
      if (record.type === 'runStart') blob.start = record;
      else if (record.type === 'runEnd') blob.end = record;
      else if (record.type === 'filePiece') unpack(record, blob);
    });
    blob.isWhole &&= blob.start !== undefined && blob.end !== undefined;
  }
  return blobs;
}

function filesUnder(dir: string): string[] {
  return readdirSync(dir, { withFileTypes: true })
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap((entry) => {
      const path = join(dir, entry.name);
      if (entry.isDirectory()) return NOT_SEARCHED.has(entry.name) ? [] : filesUnder(path);
      return statSync(path, { throwIfNoEntry: false })?.isFile() ? [path] : [];
    });
}

/** Each file gets a numbered folder and keeps only its own name, so no path in a blob decides where it goes. */
function unpacker(folder: string, context: ReporterContext): (piece: FilePiece, blob: ScannedBlob) => void {
  let count = 0;
  let taken: string[] | undefined;
  return ({ path, data }, { unpacked }) => {
    let file = unpacked.get(path);
    if (file === undefined) {
      taken ??= context.claimFolder(folder, 'The folder for attachments');
      do count++;
      while (taken.includes(String(count)));
      const own = join(folder, String(count));
      mkdirSync(own, { recursive: true });
      file = join(own, posix.basename(path).replace(/[\\:*?"<>|\p{Cc}]|^\.*$/gu, '_'));
      context.willWrite(file);
      unpacked.set(path, file);
    }
    appendFileSync(file, Buffer.from(data, 'base64'));
  };
}
