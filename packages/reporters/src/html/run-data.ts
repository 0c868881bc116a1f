import { basename } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import type { TestError } from '../events.ts';
import { headlineOf, unexplainedFailure } from '../failures.ts';
import { isUnexpected } from '../outcome.ts';
import type { Attempt, OutputChunk, TestRecord } from '../records.ts';
import type { RunResults } from '../results.ts';
import { type Folders, inspectCommand } from '../shell-commands.ts';
import { stackFrames } from '../stack-frames.ts';
import { AttachmentEmbedder } from './attachments.ts';
import type { DataChunks } from './data-chunks.ts';
import type { AttemptDetails, AttemptSummary, PageError, RunPageData, TestSummary } from './page-data.ts';
import { rerunCommands } from './rerun-command.ts';

const LONGEST_PROBLEM = 300;

/** Gives what the list of tests needs, and stores everything else in `chunks`. */
export function runPageData(results: RunResults, rootDir: string, chunks: DataChunks): RunPageData {
  // Whoever reads the report may be on another machine, so its commands are for the project's root.
  const folders = { rootDir, cwd: rootDir };
  const embedder = new AttachmentEmbedder(rootDir, chunks);
  const rerunCommand = rerunCommands(results.start, folders);
  const summaryOf = (test: TestRecord): TestSummary => {
    const { column, attempts, ...entry } = test;
    const details = attempts.map((attempt) => detailsOf(attempt, embedder, folders));
    return {
      ...entry,
      ...problemOf(test),
      attempts: attempts.map(attemptSummary),
      details: chunks.store({ rerunCommand: rerunCommand(test), attempts: details }),
    };
  };
  return {
    kind: 'run',
    name: basename(rootDir),
    status: results.status,
    reason: results.status === 'failed' ? unexplainedFailure(results) : undefined,
    startedAt: results.start.startedAt,
    durationMs: results.durationMs,
    tests: results.allTests().map(summaryOf),
    errors: results.errors.map((error) => pageError(error, folders)),
    warnings: results.warnings,
    output: results.output.length > 0 ? chunks.store(plainOutput(results.output)) : undefined,
  };
}

function problemOf({ attempts }: TestRecord): Pick<TestSummary, 'problem' | 'cause'> {
  const error = attempts.findLast(isUnexpected)?.errors[0];
  if (!error) return {};
  return {
    problem: stripVTControlCharacters(headlineOf(error)).slice(0, LONGEST_PROBLEM),
    cause: error.diff?.causes[0]?.message,
  };
}

function attemptSummary(attempt: Attempt): AttemptSummary {
  const { status, startedAt, durationMs, workerIndex, parallelIndex, shard } = attempt;
  return { status, startedAt, durationMs, workerIndex, parallelIndex, shard, failed: isUnexpected(attempt) };
}

function detailsOf(attempt: Attempt, embedder: AttachmentEmbedder, folders: Folders): AttemptDetails {
  return {
    errors: attempt.errors.map((error) => pageError(error, folders)),
    steps: attempt.steps,
    output: plainOutput(attempt.output),
    attachments: attempt.attachments.map((attachment) => embedder.embed(attachment)),
    fixturePreviews: attempt.fixturePreviews,
    queryCommand: inspectCommand(attempt, folders),
  };
}

function pageError(error: TestError, folders: Folders): PageError {
  const { stack, ...shown } = error;
  return { ...shown, message: stripVTControlCharacters(error.message), frames: stackFrames(error, folders) };
}

/** Joins the chunks of a stream first, as a colour code may lie across two. */
function plainOutput(chunks: readonly OutputChunk[]): OutputChunk[] {
  const runs: OutputChunk[] = [];
  for (const chunk of chunks) {
    const last = runs.at(-1);
    if (last?.stream === chunk.stream) last.text += chunk.text;
    else runs.push({ ...chunk });
  }
  return runs.map(({ stream, text }) => ({ stream, text: stripVTControlCharacters(text) }));
}
