import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import type { Observer } from '@datatest/core/table';
import { shortPath } from '@datatest/system';
import { DeltaError } from '../delta-error.ts';
import type { DeletionVector } from '../log/actions.ts';
import { canonicalPath, requireFile } from '../log/paths.ts';
import type { DataFile } from '../log/snapshot.ts';
import { forEachMember } from './roaring.ts';
import { decodeZ85 } from './z85.ts';

const UUID_LENGTH = 20;

/** One bit for each of a file's rows, from the highest bit of each byte, set if the row is deleted. */
export function deletedRows(
  observer: Observer,
  root: string,
  file: DataFile,
  vector: DeletionVector,
  rows: number,
): Buffer {
  const path = vectorPath(root, vector);
  if (path !== undefined) {
    observer.fileUsed(path);
    requireFile(root, path, 'deletion vector');
  }
  try {
    return toBits(path === undefined ? inlineBitmap(vector) : storedBitmap(path, vector), vector.cardinality, rows);
  } catch (error) {
    if (!(error instanceof DeltaError)) throw error;
    const name = path === undefined ? 'inline deletion vector' : `deletion vector ${shortPath(root, path)}`;
    throw new DeltaError(`the ${name} of ${shortPath(root, file.path)} is damaged: ${error.message}.`);
  }
}

function toBits(bitmap: Buffer, cardinality: number, rows: number): Buffer {
  const bits = Buffer.alloc(Math.ceil(rows / 8));
  let deleted = 0;
  forEachMember(bitmap, (row) => {
    if (row >= rows) throw new DeltaError(`it deletes the row at index ${row}, and the file has ${rows} rows`);
    bits[row >>> 3] = (bits[row >>> 3] as number) | (0x80 >> (row & 7));
    deleted++;
  });
  if (deleted !== cardinality) throw new DeltaError(`it deletes ${deleted} rows, and the log says ${cardinality}`);
  return bits;
}

function vectorPath(root: string, { storageType, pathOrInlineDv }: DeletionVector): string | undefined {
  if (storageType === 'i') return undefined;
  if (storageType === 'p') return canonicalPath(root, pathOrInlineDv);
  if (storageType !== 'u') {
    throw new DeltaError(`a deletion vector has the unknown storage type ${JSON.stringify(storageType)}.`);
  }
  const hex = decodeZ85(pathOrInlineDv.slice(-UUID_LENGTH))?.toString('hex');
  if (hex?.length !== 32)
    throw new DeltaError(`${JSON.stringify(pathOrInlineDv)} is not the name of a deletion vector.`);
  const uuid = hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
  return join(root, pathOrInlineDv.slice(0, -UUID_LENGTH), `deletion_vector_${uuid}.bin`);
}

function inlineBitmap({ pathOrInlineDv, sizeInBytes }: DeletionVector): Buffer {
  // Spark fills the last four bytes up with zeros. Rust's encoder puts a # before them for each that is absent.
  const last = pathOrInlineDv.slice(-5);
  const absent = /^#{0,3}/.exec(last)?.[0].length ?? 0;
  const bytes = decodeZ85(pathOrInlineDv.slice(0, -5) + '0'.repeat(absent) + last.slice(absent));
  if (!bytes) throw new DeltaError('it is not Z85 text');
  return Buffer.concat([bytes.subarray(0, -4), bytes.subarray(-4).subarray(absent)]).subarray(0, sizeInBytes);
}

/** A file has a version byte, and then each bitmap between its size and its checksum. */
function storedBitmap(path: string, { offset, sizeInBytes }: DeletionVector): Buffer {
  const handle = openSync(path, 'r');
  const read = (position: number, length: number): Buffer => {
    if (position + length > fstatSync(handle).size) throw new DeltaError('its file is cut off');
    const bytes = Buffer.alloc(length);
    readSync(handle, bytes, 0, length, position);
    return bytes;
  };
  try {
    // With no offset, the vector starts the file, or follows the version byte if there is one.
    const version = read(0, 1)[0];
    const start = offset || (version === 1 ? 1 : 0);
    if (start > 0 && version !== 1) throw new DeltaError(`its file has the unknown format ${version}`);
    const framed = read(start, sizeInBytes + 8);
    const bitmap = framed.subarray(4, -4);
    if (framed.readUInt32BE() !== sizeInBytes) throw new DeltaError('its size is not the one in the log');
    if (framed.readUInt32BE(sizeInBytes + 4) !== crc32(bitmap)) throw new DeltaError('its checksum is wrong');
    return bitmap;
  } finally {
    closeSync(handle);
  }
}
