import { copyFileSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { extname, join, resolve } from 'node:path';
import type { Annotation, Attachment, AttemptStatus, TestError } from '@datatest/reporters';
import { isInside, milliseconds, relativePath, reservePath, UsageError } from '@datatest/system';
import { type ModifierKind, suitesOf, type TestCase } from '../api/suite.ts';
import type { AttachOptions, TestInfo, WorkerInfo } from '../api/test-info.ts';
import type { ScheduledTest, TestGroup } from '../test-host.ts';
import type { RunningTest } from './context.ts';
import { type Budget, now, type TimeoutManager } from './timeout-manager.ts';

/** Thrown by `test.skip()` to leave the test. */
export class Skipped extends Error {}

const CONTENT_TYPES: Record<string, string> = {
  '.json': 'application/json',
  '.ndjson': 'application/x-ndjson',
  '.csv': 'text/csv',
  '.txt': 'text/plain',
  '.log': 'text/plain',
  '.sql': 'text/plain',
  '.html': 'text/html',
  '.png': 'image/png',
  '.jpg': 'image/jpeg',
  '.svg': 'image/svg+xml',
};

/** A larger body goes to a file, to keep events small. */
const MAX_INLINE_BODY = 256 * 1024;

interface AttemptTiming extends Pick<RunningTest, 'allHook'> {
  readonly startedAt: number;
  readonly budget: Budget;
  readonly timeouts: TimeoutManager;
}

/** The `testInfo` of one attempt. */
export class AttemptInfo implements TestInfo {
  readonly workerIndex: number;
  readonly parallelIndex: number;
  readonly project: WorkerInfo['project'];
  readonly config: WorkerInfo['config'];
  readonly testId: string;
  readonly title: string;
  readonly titlePath: readonly string[];
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly tags: readonly string[];
  readonly retry: number;
  readonly repeatEachIndex: number;
  readonly outputDir: string;
  readonly annotations: Annotation[] = [];
  readonly attachments: TestInfo['attachments'][number][] = [];
  readonly errors: TestError[] = [];
  status: AttemptStatus = 'passed';
  expectedStatus: TestInfo['expectedStatus'] = 'passed';
  readonly #attempt: AttemptTiming;
  #slow = false;

  constructor(
    attempt: AttemptTiming,
    worker: WorkerInfo,
    group: TestGroup,
    planned: ScheduledTest,
    test: TestCase | undefined,
  ) {
    this.#attempt = attempt;
    ({
      workerIndex: this.workerIndex,
      parallelIndex: this.parallelIndex,
      project: this.project,
      config: this.config,
    } = worker);
    ({ testId: this.testId, retry: this.retry } = planned);
    ({ line: this.line, column: this.column } = test?.location ?? { line: 1, column: 1 });
    this.title = planned.titlePath.at(-1) ?? '';
    this.titlePath = [relativePath(worker.config.rootDir, group.file), ...planned.titlePath];
    this.file = group.file;
    this.tags = test ? [...new Set([...suitesOf(test), test].flatMap((entry) => entry.tags))] : [];
    this.repeatEachIndex = group.repeatIndex;
    this.outputDir = join(worker.project.outputDir, planned.outputName);
  }

  get timeout(): number {
    return this.#attempt.budget.timeout;
  }

  get duration(): number {
    return now() - this.#attempt.startedAt;
  }

  get error(): TestError | undefined {
    return this.errors[0];
  }

  outputPath(...segments: string[]): string {
    const path = resolve(this.outputDir, ...segments);
    if (!isInside(path, this.outputDir))
      throw new UsageError(`outputPath() must stay inside the test's own folder, and ${segments.join('/')} does not.`);
    mkdirSync(path === this.outputDir ? path : join(path, '..'), { recursive: true });
    reservePath(this.project.outputDir, path);
    return path;
  }

  async attach(name: string, { path, body, contentType }: AttachOptions = {}): Promise<void> {
    if ((path === undefined) === (body === undefined))
      throw new UsageError(`attach(${JSON.stringify(name)}) needs either a path or a body.`);
    const byBody = typeof body === 'string' ? 'text/plain' : undefined;
    const type =
      contentType ?? byBody ?? CONTENT_TYPES[extname(path ?? '').toLowerCase()] ?? 'application/octet-stream';
    if (body !== undefined && body.length <= MAX_INLINE_BODY) {
      this.attachments.push({ name, contentType: type, body: Buffer.from(body) });
      return;
    }
    const safeName = String(name)
      .replace(/[^\w.-]+/g, '-')
      .slice(0, 80);
    const copy = this.outputPath('attachments', `${this.attachments.length + 1}-${safeName}${extname(path ?? '')}`);
    if (path === undefined) writeFileSync(copy, body ?? '');
    else copyFileSync([resolve(this.file, '..', path)].find((beside) => existsSync(beside)) ?? path, copy);
    this.attachments.push({ name, contentType: type, path: copy });
  }

  skip(...args: [boolean?, string?]): void {
    this.#modify('skip', args);
  }

  fixme(...args: [boolean?, string?]): void {
    this.#modify('fixme', args);
  }

  fail(...args: [boolean?, string?]): void {
    this.#modify('fail', args);
  }

  slow(...args: [boolean?, string?]): void {
    this.#modify('slow', args);
  }

  setTimeout(timeout: number): void {
    milliseconds(timeout, 'The timeout');
    const { timeouts, budget } = this.#attempt;
    timeouts.setTimeout(timeouts.budget ?? budget, timeout);
  }

  /** Adds an annotation, with its effect if it is a modifier's. */
  annotate(annotation: Annotation): void {
    this.annotations.push(annotation);
    if (annotation.type === 'skip' || annotation.type === 'fixme') this.expectedStatus = 'skipped';
    else if (annotation.type === 'fail' && this.expectedStatus !== 'skipped') this.expectedStatus = 'failed';
    else if (annotation.type === 'slow' && !this.#slow) {
      this.#slow = !this.#attempt.allHook;
      this.setTimeout((this.#attempt.timeouts.budget ?? this.#attempt.budget).timeout * 3);
    }
  }

  /** The attachments as events have them. */
  reportedAttachments(): Attachment[] {
    return this.attachments.map(({ name, contentType, path, body }) => ({
      name: String(name),
      contentType,
      path: path && relativePath(this.config.rootDir, path),
      body: body && Buffer.from(body).toString('base64'),
    }));
  }

  #modify(type: ModifierKind, args: [boolean?, string?]): void {
    if (args.length > 0 && !args[0]) return;
    this.annotate({ type, description: args[1] });
    if (type === 'skip' || type === 'fixme') throw new Skipped(`Skipped: ${args[1] ?? 'no reason given'}`);
  }
}
