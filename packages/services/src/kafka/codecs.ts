import type * as Driver from '@platformatic/kafka';
import { decompress as unzstd } from 'fzstd';

/** By the number in a batch's attributes. */
const CODECS = ['none', 'gzip', 'snappy', 'lz4', 'zstd'] as const;

/** Java's snappy library frames its blocks: this mark, two version numbers, then each block after its length. */
const JAVA_SNAPPY = Buffer.from('\x82SNAPPY\0', 'latin1');
const JAVA_SNAPPY_HEADER = 16;

/** A batch's records. The driver alone knows no framed snappy, and has zstd only where Node does. */
export function decompress(codecs: typeof Driver.compressionsAlgorithms, id: number, data: Buffer): Buffer {
  const codec = CODECS[id];
  if (!codec) throw new Error(`It is compressed with the unknown codec number ${id}.`);
  try {
    if (codec === 'zstd') return Buffer.from(unzstd(data));
    const blocks = codec === 'snappy' ? snappyBlocks(data) : [data];
    return Buffer.concat(blocks.map((block) => codecs[codec].decompressSync(block)));
  } catch (cause) {
    throw new Error(`Its ${codec} data could not be decompressed.`, { cause });
  }
}

function snappyBlocks(data: Buffer): Buffer[] {
  if (!data.subarray(0, JAVA_SNAPPY.length).equals(JAVA_SNAPPY)) return [data];
  const blocks: Buffer[] = [];
  for (let start = JAVA_SNAPPY_HEADER + 4; start <= data.length; ) {
    const end = start + data.readUInt32BE(start - 4);
    blocks.push(data.subarray(start, end));
    start = end + 4;
  }
  return blocks;
}
