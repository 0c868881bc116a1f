import { resolve } from 'node:path';
import type { ReporterContext } from '../context.ts';
import type { TestError } from '../events.ts';
import { errorsOf } from '../failures.ts';
import type { JsonReporterOptions } from '../options.ts';
import { type Attempt, outputText, type Step, type TestRecord, userSteps } from '../records.ts';
import type { RunReporter } from '../reporter.ts';
import type { RunResults } from '../results.ts';
import { jsonForLog } from '../terminal/ci-commands.ts';
import { ReportTarget } from './report-target.ts';

const JSON_REPORT_VERSION = 1;

/** The whole run as one JSON document. docs/reporters.md describes it, and a field that is there stays. */
export function createJsonReporter({ outputFile }: JsonReporterOptions, context: ReporterContext): RunReporter {
  const target = new ReportTarget(outputFile, context);
  return {
    lists: true,
    keeps: { userSteps: true, output: true, attachments: true },
    onEvent: (event) => target.onEvent(event),
    finish: (results) => target.write(`${jsonForLog(runJson(results), 2)}\n`),
  };
}

function runJson(results: RunResults): object {
  const { passed, failed, flaky, skipped, durationMs } = results.stats();
  const { rootDir, startedAt, shard } = results.start;
  return {
    version: JSON_REPORT_VERSION,
    status: results.status,
    rootDir,
    startTime: new Date(startedAt).toISOString(),
    shard: shard && { current: shard.current, total: shard.total },
    stats: { passed, failed, flaky, skipped, durationMs },
    errors: results.errors.map(errorJson),
    warnings: results.warnings,
    stdout: outputText(results.output, 'stdout'),
    stderr: outputText(results.output, 'stderr'),
    tests: results.allTests().map((test) => testJson(test, rootDir)),
  };
}

function testJson(test: TestRecord, rootDir: string): object {
  const { id, file, line, column, titlePath, tags, project, repeatIndex, annotations, skipReason } = test;
  const attempts = test.attempts.map((attempt) => attemptJson(attempt, rootDir));
  const entry = { id, file, line, column, titlePath, tags, project, repeatIndex, annotations };
  return { ...entry, status: test.outcome, skipReason, attempts };
}

function attemptJson(attempt: Attempt, rootDir: string): object {
  const { status, expectedStatus, retry, durationMs, workerIndex, parallelIndex, shard, keptMetastore } = attempt;
  const errors = attempt.errors.length > 0 ? attempt.errors : errorsOf(attempt);
  return {
    status,
    expectedStatus,
    retry,
    startTime: new Date(attempt.startedAt).toISOString(),
    durationMs,
    workerIndex,
    parallelIndex,
    shard,
    errors: errors.map(errorJson),
    steps: stepsJson(userSteps(attempt.steps)),
    stdout: outputText(attempt.output, 'stdout'),
    stderr: outputText(attempt.output, 'stderr'),
    attachments: attempt.attachments.map((file) => ({ ...file, path: file.path && resolve(rootDir, file.path) })),
    metastore: keptMetastore && resolve(rootDir, keptMetastore),
  };
}

function errorJson({ message, stack = '', location, diff }: TestError): object {
  return { message, stack, location, diff };
}

function stepsJson(steps: readonly Step[]): object[] {
  const top: object[] = [];
  const childrenById = new Map<number | undefined, object[]>();
  for (const { stepId, parentId, title, durationMs, error } of steps) {
    const children: object[] = [];
    childrenById.set(stepId, children);
    (childrenById.get(parentId) ?? top).push({ title, durationMs, error, steps: children });
  }
  return top;
}
