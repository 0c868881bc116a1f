// Merging joins the shards' plans into one, checks that together they hold each test once, and then replays each
// blob's events to the reporters as those of a single run.
import type { Attachment, EventSink, RunEvent, RunStatus, TestEndEvent, TestEntry, TestError } from '../events.ts';
import { RunResults } from '../results.ts';
import { pathFromCwd } from '../shell-commands.ts';
import { mergeProblems } from './completeness.ts';
import { readBlob } from './format.ts';
import type { ScannedBlob } from './scan.ts';

export interface Merged {
  results: RunResults;
  /** What was missing, repeated, cut off or mismatched. The reporters got these as errors. */
  problems: string[];
}

/** Feeds the blobs' events to `sink` as those of one run in `rootDir`. */
export async function mergeBlobs(blobs: readonly ScannedBlob[], sink: EventSink, rootDir: string): Promise<Merged> {
  const results = new RunResults();
  const emit = (event: RunEvent): void => {
    results.onEvent(event);
    sink.onEvent(event);
  };
  const { tests, ownerOf } = joinPlans(blobs);
  const { startedAt, durationMs, workers } = spanOf(blobs);
  const configFile = blobs.find(({ start }) => start)?.start?.configFile;
  emit({ type: 'runStart', startedAt, rootDir, configFile, workers, tests });
  const told = new Set<string>();
  for (const blob of blobs) await new BlobReplay(blob, { emit, told, rootDir, ownerOf }).run();
  const problems = mergeProblems(blobs);
  for (const message of problems) emit({ type: 'error', error: { message } });
  emit({ type: 'runEnd', status: statusOf(blobs, results), durationMs });
  return { results, problems };
}

/** The tests in the order of a whole run. A test that several blobs hold belongs to the first. */
function joinPlans(blobs: readonly ScannedBlob[]): { tests: TestEntry[]; ownerOf: Map<string, ScannedBlob> } {
  const ownerOf = new Map<string, ScannedBlob>();
  const plans = [...new Set(blobs.map(({ header }) => header?.planHash))];
  const placed = blobs.flatMap((blob) =>
    (blob.start?.tests ?? []).flatMap((test, index) => {
      if (ownerOf.has(test.id)) return [];
      ownerOf.set(test.id, blob);
      return {
        test,
        plan: plans.indexOf(blob.header?.planHash),
        position: blob.start?.shard?.positions?.[index] ?? index,
      };
    }),
  );
  placed.sort((a, b) => a.plan - b.plan || a.position - b.position);
  return { tests: placed.map(({ test }) => test), ownerOf };
}

function spanOf(blobs: readonly ScannedBlob[]): { startedAt: number; durationMs: number; workers: number } {
  const runs = blobs.flatMap(({ start, end }) =>
    start ? { ...start, endedAt: start.startedAt + (end?.durationMs ?? 0) } : [],
  );
  if (runs.length === 0) return { startedAt: Date.now(), durationMs: 0, workers: 0 };
  const startedAt = Math.min(...runs.map((run) => run.startedAt));
  const durationMs = Math.max(...runs.map((run) => run.endedAt)) - startedAt;
  return { startedAt, durationMs, workers: runs.reduce((sum, run) => sum + run.workers, 0) };
}

function statusOf(blobs: readonly ScannedBlob[], results: RunResults): RunStatus {
  if (blobs.some(({ end }) => end?.status === 'timedout')) return 'timedout';
  const allPassed = blobs.every(({ end }) => end?.status === 'passed');
  return allPassed && results.errors.length === 0 && results.stats().failed === 0 ? 'passed' : 'failed';
}

interface MergeState {
  emit(event: RunEvent): void;
  /** The errors and warnings of the blobs so far. Every shard loads every file, so all report the same ones. */
  told: Set<string>;
  rootDir: string;
  ownerOf: ReadonlyMap<string, ScannedBlob>;
}

/** Replays one blob's events, with the paths of its machine mapped to this one. */
class BlobReplay {
  private readonly retryOfRunning = new Map<string, number>();
  private readonly ownMessages: string[] = [];

  constructor(
    private readonly blob: ScannedBlob,
    private readonly merge: MergeState,
  ) {}

  async run(): Promise<void> {
    if (!this.blob.start) return;
    await readBlob(this.blob.file, (record) => {
      if (record.type !== 'datatestBlob' && record.type !== 'filePiece' && record.type !== 'blobEnd') this.pass(record);
    });
    for (const key of this.ownMessages) this.merge.told.add(key);
    for (const [testId, retry] of this.retryOfRunning) {
      const nothing = { durationMs: 0, errors: [], attachments: [], annotations: [], willRetry: false };
      this.merge.emit({ type: 'testEnd', testId, retry, status: 'interrupted', expectedStatus: 'passed', ...nothing });
    }
  }

  private pass(event: RunEvent): void {
    const { emit, ownerOf } = this.merge;
    if (event.type === 'runStart' || event.type === 'runEnd') return;
    if ('testId' in event && event.testId !== undefined && ownerOf.get(event.testId) !== this.blob) return;
    if (event.type === 'testStart') {
      this.retryOfRunning.set(event.testId, event.retry);
      emit({ ...event, shard: this.blob.header?.shard?.current ?? event.shard });
    } else if (event.type === 'testEnd') {
      this.retryOfRunning.delete(event.testId);
      emit(this.movedEnd(event));
    } else if (event.type === 'error') {
      if (this.isNews(`${event.error.location?.file} ${event.error.message}`))
        emit({ ...event, error: this.movedError(event.error) });
    } else if (event.type !== 'warning' || this.isNews(event.message)) emit(event);
  }

  private isNews(text: string): boolean {
    const key = text.replaceAll(this.blob.start?.rootDir ?? '', '');
    this.ownMessages.push(key);
    return !this.merge.told.has(key);
  }

  /** Drops the kept metastore, which stayed on the shard's machine. */
  private movedEnd({ keptMetastore, suggestedQuery, ...end }: TestEndEvent): TestEndEvent {
    const errors = end.errors.map((error) => this.movedError(error));
    return { ...end, errors, attachments: end.attachments.map((attachment) => this.movedAttachment(attachment)) };
  }

  private movedAttachment(attachment: Attachment): Attachment {
    if (attachment.path === undefined) return attachment;
    const { rootDir } = this.merge;
    const file = this.blob.unpacked.get(attachment.path);
    if (file) return { ...attachment, path: pathFromCwd(file, { rootDir, cwd: rootDir }) };
    const note = Buffer.from(`The blob does not hold ${attachment.path}.`).toString('base64');
    return { name: attachment.name, contentType: 'text/plain', body: note };
  }

  /** Maps the paths of stack frames only, as a path in the message may be the user's data. */
  private movedError(error: TestError): TestError {
    const from = this.blob.start?.rootDir;
    if (!error.stack || !from) return error;
    const messageEnd = error.stack.includes(error.message)
      ? error.stack.indexOf(error.message) + error.message.length
      : 0;
    const frames = error.stack
      .slice(messageEnd)
      .split('\n')
      .map((frame) => frame.replace(from, () => this.merge.rootDir));
    return { ...error, stack: error.stack.slice(0, messageEnd) + frames.join('\n') };
  }
}
