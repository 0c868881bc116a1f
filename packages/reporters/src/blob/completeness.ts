import { counted } from '../counts.ts';
import { BLOB_VERSION, type BlobHeader } from './format.ts';
import type { ScannedBlob } from './scan.ts';

/** The blobs of one split of one list of tests. An unsharded run is a split into one. */
interface ShardSet {
  header: BlobHeader;
  blobs: ScannedBlob[];
}

/**
 * Why these blobs are not whole runs, each test once: a sentence for each fault. Several runs of different tests,
 * such as one for each project, may be merged.
 */
export function mergeProblems(blobs: readonly ScannedBlob[]): string[] {
  const splits = shardSetsOf(blobs);
  const problems = [...blobs.flatMap(blobProblems), ...splits.flatMap(repeats)];
  const commits = new Set(splits.flatMap(({ header }) => header.commit ?? []));
  const isMixed = splits.length > 1 && splits.some((split) => missingShards(split).length > 0);
  if (isMixed || commits.size > 1 || sharesTests(splits)) return [...problems, mismatch(splits, commits.size > 1)];
  return [...problems, ...splits.flatMap(missingProblems)];
}

function shardSetsOf(blobs: readonly ScannedBlob[]): ShardSet[] {
  const splits = new Map<string, ShardSet>();
  for (const blob of blobs) {
    const { header } = blob;
    if (header?.version !== BLOB_VERSION) continue;
    // A shard that failed before it had a plan has errors of its own, which a mismatch would only bury.
    const planHash = header.planHash || blobs.find((other) => other.header?.planHash)?.header?.planHash;
    const key = JSON.stringify([planHash, header.shard?.total, header.commit]);
    splits.set(key, { header, blobs: [...(splits.get(key)?.blobs ?? []), blob] });
  }
  return [...splits.values()];
}

function blobProblems(blob: ScannedBlob): string[] {
  const { header, name, end } = blob;
  if (!header) return [`The blob ${name} is cut off or damaged: not even its start can be read.`];
  if (header.version !== BLOB_VERSION) {
    return [
      `The blob ${name} has version ${header.version}, and this datatest reads version ${BLOB_VERSION}. Merge with the datatest that wrote it.`,
    ];
  }
  const subject = header.shard ? `Shard ${shardName(blob)} (${name})` : `The blob ${name}`;
  if (!blob.isWhole) return [`${subject} is cut off or damaged: its run was killed, or the file was not copied whole.`];
  return end?.status === 'interrupted' ? [`${subject} is cut off: its run was interrupted.`] : [];
}

function repeats({ blobs }: ShardSet): string[] {
  return [...new Set(blobs.map(shardName))].flatMap((shard) => {
    const copies = blobs.filter((blob) => shardName(blob) === shard);
    const subject = shard ? `Shard ${shard}` : 'A run';
    return copies.length > 1 ? `${subject} is repeated: it is in ${copies.map(({ name }) => name).join(' and ')}.` : [];
  });
}

function missingShards({ header, blobs }: ShardSet): string[] {
  const total = header.shard?.total ?? 0;
  const present = new Set(blobs.map(shardName));
  return Array.from({ length: total }, (_, index) => `${index + 1}/${total}`).filter((shard) => !present.has(shard));
}

function missingProblems(split: ShardSet): string[] {
  const missing = missingShards(split);
  if (missing.length === 0) return [];
  const subject = missing.length === 1 ? `Shard ${missing} is` : `Shards ${missing.join(', ')} are`;
  return [
    `${subject} missing: there ${split.blobs.length === 1 ? 'is a blob' : 'are blobs'} only for ${split.blobs.map(shardName).join(', ')}.`,
  ];
}

function sharesTests(splits: readonly ShardSet[]): boolean {
  const idsBySplit = splits.map(
    ({ blobs }) => new Set(blobs.flatMap(({ start }) => start?.tests.map(({ id }) => id) ?? [])),
  );
  const all = idsBySplit.flatMap((ids) => [...ids]);
  return new Set(all).size < all.length;
}

function mismatch(splits: readonly ShardSet[], commitsDiffer: boolean): string {
  const lines = splits.flatMap((split, index) => {
    const missing = missingShards(split);
    const commit = commitsDiffer ? `, of commit ${split.header.commit ?? 'unknown'}` : '';
    return [
      `  Run ${index + 1}${commit}${missing.length > 0 ? `, missing ${missing.join(', ')}` : ''}:`,
      ...split.blobs.map((blob) => {
        const part = shardName(blob) ? `shard ${shardName(blob)}` : 'not sharded';
        return `    ${blob.name} (${part}, ${counted(blob.start?.tests.length ?? 0, 'test')})`;
      }),
    ];
  });
  return [
    `The shards are mismatched: these blobs come from ${splits.length} different runs.`,
    ...lines,
    'Give every shard the same commit, filters, shard count and timings file, and leave out old blobs.',
  ].join('\n');
}

/** `2/3`, or `''` for a run without shards. */
function shardName({ header }: ScannedBlob): string {
  return header?.shard ? `${header.shard.current}/${header.shard.total}` : '';
}
