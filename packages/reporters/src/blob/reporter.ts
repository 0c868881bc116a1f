import { createHash } from 'node:crypto';
import { appendFileSync, createReadStream, existsSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { gzipSync } from 'node:zlib';
import { UsageError } from '@datatest/system';
import type { ReporterContext } from '../context.ts';
import type { RunEvent, RunStartEvent } from '../events.ts';
import { writeReportFile } from '../files/report-target.ts';
import type { BlobReporterOptions } from '../options.ts';
import type { RunReporter } from '../reporter.ts';
import {
  BLOB_EXTENSION,
  BLOB_VERSION,
  type BlobHeader,
  type BlobRecord,
  DEFAULT_BLOB_FOLDER,
  readBlobHeader,
} from './format.ts';

const BATCH_LENGTH = 256 * 1024;
const COMMIT_VARIABLES = [
  'GITHUB_SHA',
  'CI_COMMIT_SHA',
  'BUILD_SOURCEVERSION',
  'BUILDKITE_COMMIT',
  'CIRCLE_SHA1',
  'GIT_COMMIT',
];

/** Stores the event stream and the attached files for `merge-reports`, as the run goes. */
export class BlobReporter implements RunReporter {
  private readonly folder: string;
  private file = '';
  private batch = '';
  private readonly attachedPaths = new Set<string>();

  constructor(
    private readonly options: BlobReporterOptions,
    private readonly context: ReporterContext,
  ) {
    const { outputFile, outputDir = DEFAULT_BLOB_FOLDER } = options;
    this.folder = resolve(context.rootDir, outputFile === undefined ? outputDir : dirname(outputFile));
    if (context.mergedFolder && (this.folder + sep).startsWith(context.mergedFolder + sep)) {
      throw new UsageError(
        `The blob reporter would write to ${this.folder}, among the blobs that are being merged. ` +
          'Move those to another folder, or set DATATEST_BLOB_OUTPUT_DIR.',
      );
    }
  }

  onEvent(event: RunEvent): void {
    if (event.type === 'progress') return;
    if (event.type === 'runStart') this.open(event);
    if (event.type === 'testEnd') for (const { path } of event.attachments) if (path) this.attachedPaths.add(path);
    this.add(event);
    if (event.type === 'runStart') this.flush();
  }

  async finish(): Promise<void> {
    if (!this.file) return;
    for (const path of this.attachedPaths) await this.addFile(path);
    this.add({ type: 'blobEnd' });
    this.flush();
  }

  private open(start: RunStartEvent): void {
    const { outputFile, fileName } = this.options;
    const header = headerOf(start, this.context.env);
    this.file = outputFile ? resolve(this.context.rootDir, outputFile) : join(this.folder, fileName ?? nameOf(header));
    writeReportFile(this.file, this.context, (file) => {
      if (outputFile === undefined) removeEarlierBlobs(file, header);
      writeFileSync(file, gzipSync(`${JSON.stringify({ ...header, name: basename(file) })}\n`));
    });
  }

  private async addFile(path: string): Promise<void> {
    const file = resolve(this.context.rootDir, path);
    if (!statSync(file, { throwIfNoEntry: false })?.isFile()) return;
    // An empty file consists of this one piece.
    this.add({ type: 'filePiece', path, data: '' });
    for await (const bytes of createReadStream(file, { highWaterMark: BATCH_LENGTH })) {
      this.add({ type: 'filePiece', path, data: bytes.toString('base64') });
    }
  }

  private add(record: BlobRecord): void {
    this.batch += `${JSON.stringify(record)}\n`;
    if (this.batch.length >= BATCH_LENGTH) this.flush();
  }

  private flush(): void {
    if (this.batch) writeReportFile(this.file, this.context, (file) => appendFileSync(file, gzipSync(this.batch)));
    this.batch = '';
  }
}

function headerOf({ shard, tests }: RunStartEvent, env: ReporterContext['env']): BlobHeader {
  return {
    type: 'datatestBlob',
    version: BLOB_VERSION,
    planHash:
      shard?.planHash ??
      createHash('sha256')
        .update(tests.map(({ id }) => id).join())
        .digest('hex')
        .slice(0, 16),
    shard: shard && { current: shard.current, total: shard.total },
    commit: COMMIT_VARIABLES.map((name) => env[name]).find(Boolean),
  };
}

/** Runs of different tests get different names too, so that one run's blob cannot overwrite another's. */
function nameOf({ planHash, shard }: BlobHeader): string {
  const part = shard && `${String(shard.current).padStart(String(shard.total).length, '0')}-of-${shard.total}-`;
  return `report-${part ?? ''}${planHash.slice(0, 7) || 'failed'}${BLOB_EXTENSION}`;
}

/**
 * Removes blobs that have the name they were written under, and nothing else.
 * Those of this run's other shards stay, so that shards can share a folder. But a
 * shard whose own blob is already here starts a new run, and an old green blob must not stand in for a shard of that.
 */
function removeEarlierBlobs(ownFile: string, own: BlobHeader): void {
  const isNewRun = existsSync(ownFile);
  for (const entry of readdirSync(dirname(ownFile), { withFileTypes: true })) {
    const file = join(dirname(ownFile), entry.name);
    const header = entry.isFile() ? readBlobHeader(file) : undefined;
    if (!header || entry.name !== (header.name ?? nameOf(header))) continue;
    const isSibling = header.planHash === own.planHash && header.commit === own.commit;
    const isOlder = (statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0) < performance.timeOrigin;
    if (!isSibling || (isNewRun && isOlder)) rmSync(file, { force: true });
  }
}
