import { DeltaError } from '../delta-error.ts';

const PORTABLE_MAGIC = 1681511377;
/** An earlier layout, which the protocol's own inline example has: a count, and then each bitmap after its size. */
const SIZED_MAGIC = 1681511376;
const COOKIE_WITHOUT_RUNS = 12346;
const COOKIE_WITH_RUNS = 12347;
const MOST_IN_ARRAY = 4096;
const CONTAINER_SPAN = 2 ** 16;

class Cursor {
  private at = 0;

  constructor(private readonly bytes: Buffer) {}

  take(length: number): Buffer {
    if (this.at + length > this.bytes.length) throw new DeltaError('its bitmap is cut off');
    this.at += length;
    return this.bytes.subarray(this.at - length, this.at);
  }

  uint32(bigEndian = false): number {
    return bigEndian ? this.take(4).readUInt32BE() : this.take(4).readUInt32LE();
  }
}

/**
 * Calls `visit` with each member of a deletion vector's 64-bit Roaring bitmap, in rising order.
 * A few bytes can name billions of members, so `visit` should throw at the first that is too large.
 */
export function forEachMember(bytes: Buffer, visit: (member: number) => void): void {
  let last = -1;
  const visitInOrder = (member: number): void => {
    if (member <= last) throw new DeltaError('its bitmap is out of order');
    last = member;
    visit(member);
  };
  const cursor = new Cursor(bytes);
  const magic = cursor.take(4);
  const portable = magic.readUInt32LE() === PORTABLE_MAGIC;
  const bigEndian = magic.readUInt32BE() === SIZED_MAGIC;
  if (!portable && !bigEndian && magic.readUInt32LE() !== SIZED_MAGIC) {
    throw new DeltaError(`its bitmap has the unknown format ${magic.readUInt32LE()}`);
  }
  const buckets = cursor.uint32(bigEndian) + (portable ? cursor.uint32() * 2 ** 32 : 0);
  for (let bucket = 0; bucket < buckets; bucket++) {
    const keyOrSize = cursor.uint32();
    readBucket(cursor, (portable ? keyOrSize : bucket) * 2 ** 32, visitInOrder);
  }
}

/** One 32-bit bitmap, as RoaringFormatSpec lays it out. */
function readBucket(cursor: Cursor, base: number, visit: (member: number) => void): void {
  const cookie = cursor.uint32();
  const hasRuns = (cookie & 0xffff) === COOKIE_WITH_RUNS;
  if (!hasRuns && cookie !== COOKIE_WITHOUT_RUNS) throw new DeltaError('its bitmap is not a Roaring bitmap');
  const containers = hasRuns ? (cookie >>> 16) + 1 : cursor.uint32();
  const runFlags = cursor.take(hasRuns ? Math.ceil(containers / 8) : 0);
  const headers = cursor.take(containers * 4);
  // The containers' offsets serve only random access.
  if (!hasRuns || containers >= 4) cursor.take(containers * 4);
  for (let index = 0; index < containers; index++) {
    const start = base + headers.readUInt16LE(index * 4) * CONTAINER_SPAN;
    const size = headers.readUInt16LE(index * 4 + 2) + 1;
    if (hasBit(runFlags, index)) {
      const runs = cursor.take(cursor.take(2).readUInt16LE() * 4);
      for (let at = 0; at < runs.length; at += 4) {
        const first = start + runs.readUInt16LE(at);
        const last = first + runs.readUInt16LE(at + 2);
        for (let member = first; member <= last; member++) visit(member);
      }
    } else if (size <= MOST_IN_ARRAY) {
      const members = cursor.take(size * 2);
      for (let at = 0; at < members.length; at += 2) visit(start + members.readUInt16LE(at));
    } else {
      const bits = cursor.take(CONTAINER_SPAN / 8);
      for (let bit = 0; bit < CONTAINER_SPAN; bit++) if (hasBit(bits, bit)) visit(start + bit);
    }
  }
}

function hasBit(bits: Buffer, index: number): boolean {
  return (((bits[index >> 3] ?? 0) >> (index & 7)) & 1) === 1;
}
