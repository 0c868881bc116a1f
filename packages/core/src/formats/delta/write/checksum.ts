import { readFileSync, writeFileSync } from 'node:fs';
import type { Action } from '../log/actions.ts';
import { commitPath } from '../log/listing.ts';

const HISTOGRAM_BINS = 10;

/**
 * Writes the version checksum of a table that has one commit. Delta then takes the table's schema and protocol from
 * that file, where it would else run a Spark job over the log.
 */
export function writeFirstChecksum(root: string): void {
  const commit = commitPath(root, 0);
  const actions: Action[] = readFileSync(commit, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const allFiles = actions.flatMap(({ add }) => (add ? { ...add, dataChange: false } : []));
  const checksum = {
    tableSizeBytes: allFiles.reduce((sum, { size }) => sum + (size ?? 0), 0),
    numFiles: allFiles.length,
    numDeletedRecordsOpt: 0,
    numDeletionVectorsOpt: 0,
    deletedRecordCountsHistogramOpt: {
      deletedRecordCounts: Array.from({ length: HISTOGRAM_BINS }, (_, bin) => (bin === 0 ? allFiles.length : 0)),
    },
    numMetadata: 1,
    numProtocol: 1,
    setTransactions: [],
    domainMetadata: [],
    metadata: actions.find(({ metaData }) => metaData)?.metaData,
    protocol: actions.find(({ protocol }) => protocol)?.protocol,
    allFiles,
  };
  writeFileSync(commit.replace(/\.json$/, '.crc'), `${JSON.stringify(checksum)}\n`);
}
