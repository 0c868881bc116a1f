import { writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { field, metaData, protocol, type TestFolder, withFolder } from '../../testing/delta-folder.ts';
import { DeltaError } from '../delta-error.ts';
import { forEachMember } from './roaring.ts';
import { decodeZ85 } from './z85.ts';

const u16 = (...values: number[]) => Buffer.from(Uint16Array.from(values).buffer);
const u32 = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer);
const range = (from: number, to: number, step = 1) =>
  Array.from({ length: Math.ceil((to - from) / step) }, (_, i) => from + i * step);

/** A deletion vector's bitmap of these rising members, by RoaringFormatSpec. */
function bitmap(members: number[], asRuns = false): Buffer {
  const keys = [...new Set(members.map((member) => member >>> 16))];
  const lows = keys.map((key) => members.filter((member) => member >>> 16 === key).map((member) => member & 0xffff));
  const bodies = lows.map((low) => {
    if (asRuns) {
      const starts = low.filter((value, i) => low[i - 1] !== value - 1);
      const ends = low.filter((value, i) => low[i + 1] !== value + 1);
      return u16(starts.length, ...starts.flatMap((start, i) => [start, ends[i] - start]));
    }
    if (low.length <= 4096) return u16(...low);
    const bits = Buffer.alloc(8192);
    for (const value of low) bits[value >> 3] |= 1 << (value & 7);
    return bits;
  });
  const cookie = asRuns
    ? [u16(12347, keys.length - 1), Buffer.alloc(Math.ceil(keys.length / 8), 0xff)]
    : [u32(12346, keys.length)];
  const offsets = Buffer.alloc(asRuns && keys.length < 4 ? 0 : keys.length * 4);
  const headers = u16(...keys.flatMap((key, i) => [key, lows[i].length - 1]));
  return Buffer.concat([u32(1681511377, 1, 0, 0), ...cookie, headers, offsets, ...bodies]);
}

const framed = (bytes: Buffer) => Buffer.concat([u32(bytes.length).reverse(), bytes, u32(crc32(bytes)).reverse()]);
const start = [protocol(['deletionVectors']), metaData([field('id', 'long')])];
const rows = (table: TestFolder, name: string, from: number, to: number, deletionVector?: object) =>
  table.file(name, `SELECT range AS id FROM range(${from}, ${to})`, { deletionVector });

// The two examples of the protocol.
const inline = {
  storageType: 'i',
  pathOrInlineDv: 'wi5b=000010000siXQKl0rr91000f55c8Xg0@@D72lkbi5=-{L',
  sizeInBytes: 40,
  cardinality: 6,
};
const named = { storageType: 'u', pathOrInlineDv: 'ab^-aqEH.-t@S}K{vb[*k^' };
const namedFile = 'ab/deletion_vector_d2c639aa-8816-431a-aaf6-d3fe2512ff61.bin';

test('an inline vector hides its rows', () =>
  withFolder(async (table) => {
    table.commit(0, ...start, await rows(table, 'a', 0, 30, inline));
    expect((await table.read()).map(Number)).toEqual(range(0, 30).filter((id) => ![3, 4, 7, 11, 18, 29].includes(id)));
  }));

test.each([
  ['Spark', '0rr91'],
  ['Rust', '##031'],
])('an inline vector may end in a short block, as %s writes it', (_, lastBlock) =>
  withFolder(async (table) => {
    const pathOrInlineDv = `^Bg9^0rr910000000000iXQKl0rr91000005c8Xg${lastBlock}`;
    table.commit(
      0,
      ...start,
      await rows(table, 'a', 0, 3, { ...inline, pathOrInlineDv, sizeInBytes: 34, cardinality: 1 }),
    );
    expect(await table.read()).toEqual(['0', '2']);
  }),
);

test('each file has its own vector, which a later commit can replace', () =>
  withFolder(async (table) => {
    const [one, two] = [bitmap([1]), bitmap([0, 2])];
    writeFileSync(table.path(namedFile), Buffer.concat([Buffer.of(1), framed(one), framed(two)]));
    const first = { ...named, offset: 1, sizeInBytes: one.length, cardinality: 1 };
    const path = { storageType: 'p', pathOrInlineDv: pathToFileURL(table.path(namedFile)).href };
    const second = { ...path, offset: one.length + 9, sizeInBytes: two.length, cardinality: 2 };
    table.commit(
      0,
      ...start,
      await rows(table, 'a', 0, 3, first),
      await rows(table, 'b', 10, 13),
      await rows(table, 'c', 20, 23, second),
    );
    expect(await table.read()).toEqual(['0', '2', '10', '11', '12', '21']);
    table.commit(1, await rows(table, 'a', 0, 3, second), { remove: { path: 'a', deletionVector: first } });
    expect(await table.read()).toEqual(['1', '10', '11', '12', '21']);
    await table.write('SELECT 5::BIGINT AS id', { mode: 'overwrite' });
    expect(await table.read()).toEqual(['5']);
  }));

test.each([false, true])('a vector spans row groups and containers (runs: %s)', (asRuns) =>
  withFolder(async (table) => {
    const deleted = [5, ...range(70_000, 90_000, 2), ...range(131_000, 132_000), 299_999];
    const bytes = bitmap(deleted, asRuns);
    writeFileSync(table.path(namedFile), Buffer.concat([Buffer.of(1), framed(bytes)]));
    table.commit(
      0,
      ...start,
      await rows(table, 'a', 0, 300_000, {
        ...named,
        offset: 1,
        sizeInBytes: bytes.length,
        cardinality: deleted.length,
      }),
    );
    const { sql } = await table.open();
    expect((await table.lines(`FROM range(300000) EXCEPT (${sql}) ORDER BY 1`)).map(Number)).toEqual(deleted);
    expect(await table.lines(`SELECT count(*) FROM (${sql})`)).toEqual([`${300_000 - deleted.length}`]);
    expect(await table.lines(`FROM (${sql}) WHERE id >= 299998`)).toEqual(['299998']);
  }),
);

test('a vector that does not fit its file or its description is refused', () =>
  withFolder(async (table) => {
    const refusal = async (count: number, vector: object) => {
      table.commit(0, ...start, await rows(table, 'a', 0, count, vector));
      return table.read().catch((error) => error.message);
    };
    const bytes = bitmap([1]);
    const stored = { ...named, offset: 1, sizeInBytes: bytes.length, cardinality: 1 };
    expect(await refusal(29, inline)).toContain('deletes the row at index 29, and the file has 29 rows');
    expect(await refusal(30, { ...inline, cardinality: 5 })).toContain('deletes 6 rows, and the log says 5');
    expect(await refusal(30, { ...inline, storageType: 'x' })).toContain('unknown storage type "x"');
    expect(await refusal(3, stored)).toContain(`${namedFile} is in its log, but is missing`);
    writeFileSync(table.path(namedFile), Buffer.concat([Buffer.of(1), framed(bytes).fill(0, bytes.length + 4)]));
    expect(await refusal(3, stored)).toContain('its checksum is wrong');
    expect(await refusal(3, { ...stored, sizeInBytes: 2 ** 40 })).toContain('its file is cut off');
  }));

const members = fc
  .uniqueArray(fc.nat(400_000), { minLength: 1, maxLength: 200 })
  .map((found) => found.sort((a, b) => a - b));

function decode(bytes: Buffer): number[] {
  const found: number[] = [];
  forEachMember(bytes, (member) => {
    if (member > 400_000) throw new DeltaError('past the end');
    found.push(member);
  });
  return found;
}

test('random bitmaps decode to their members', () => {
  const decodes = fc.property(members, fc.boolean(), (wanted, asRuns) => {
    expect(decode(bitmap(wanted, asRuns))).toEqual(wanted);
  });
  fc.assert(decodes, { seed: 5, numRuns: 200 });
});

test('damaged bitmaps give members or a refusal, and nothing else', () => {
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 4 });
  const survives = fc.property(members, fc.boolean(), edits, fc.nat(20), (wanted, asRuns, changes, cut) => {
    const bytes = bitmap(wanted, asRuns);
    for (const [at, value] of changes) bytes[at % Math.min(bytes.length, 60)] = value;
    try {
      const found = decode(bytes.subarray(0, bytes.length - (cut > 15 ? cut : 0)));
      expect(found.every((member, i) => i === 0 || member > found[i - 1])).toBe(true);
    } catch (error) {
      expect(error).toBeInstanceOf(DeltaError);
    }
  });
  fc.assert(survives, { seed: 5, numRuns: 2000 });
});

test('Z85 gives the bytes of its specification, and nothing for other text', () => {
  expect(decodeZ85('HelloWorld')?.toString('hex')).toBe('864fd26fb559f75b');
  for (const text of ['Hell', 'Hell~', '#####']) expect(decodeZ85(text)).toBeUndefined();
});
