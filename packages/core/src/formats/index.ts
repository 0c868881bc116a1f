// Reading and writing CSV, JSON, Excel, Parquet and Delta.
export { isTableFolder } from './dataset.ts';
export { type DeltaPosition, deltaRowsSince, latestDeltaVersion } from './delta/changes.ts';
export { deltaSource } from './delta/source.ts';
export { type ParquetFiles, readParquet, schemaOf, writeParquet } from './delta/spark-parquet.ts';
export { writeFirstChecksum } from './delta/write/checksum.ts';
export { writeDelta } from './delta/write.ts';
export { commandFileSource, fileSource } from './file-source.ts';
export { entriesOf, refuseFile } from './files.ts';
export { fileFingerprint, folderFingerprint } from './fingerprint.ts';
export { type FixtureFiles, fixtureFileSource, listFixtureFiles } from './folder.ts';
export type { FileSettings, ReadOptions } from './read-options.ts';
export { schemaPathOf } from './sidecars.ts';
export { readTextFile, type TextFile } from './text/text-file.ts';
export { csvCell, csvLine, ndjsonLine } from './write/lines.ts';
export { finishWritesIn, replaceWith } from './write/replace.ts';
export { writeTable } from './write-table.ts';
export { writeTo } from './write-to.ts';
