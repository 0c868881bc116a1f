// Loaded only when something has failed, as the diff's renderer is slow to load.
import { inspectCommand, pathFromCwd } from '../commands.ts';
import type { Attachment, TestError } from '../events.ts';
import { faultsOf } from '../faults.ts';
import type { Attempt, TestRecord } from '../records.ts';
import { stackFrames } from '../stack-frames.ts';
import { renderDiff } from './diff/render-diff.ts';
import { escapeLine, escapeLines, stripColors } from './escape.ts';
import type { Look } from './screen.ts';
import { stepPath, testTitle } from './titles.ts';

const INDENT = '    ';
const LINES_AROUND = 2;
const ATTACHMENT_PREVIEW_LENGTH = 300;

/** A numbered title, and under it what went wrong. */
export function failureLines(test: TestRecord, number: number, look: Look): string[] {
  const { colors } = look;
  const failed = test.attempts.find((attempt) => faultsOf(attempt).length > 0);
  const steps = stepPath(failed?.steps ?? [], ({ stepId }) => stepId === failed?.failedStepId);
  const paint = test.outcome === 'failed' ? colors.red : colors.yellow;
  const title = paint(`  ${number}) ${testTitle(test, look, steps)}${test.outcome === 'flaky' ? ' (flaky)' : ''}`);
  return [title, '', ...indent(attemptsLines(test, indented(look))), ''];
}

/** A fault outside any test. */
export function runErrorLines(error: TestError, look: Look): string[] {
  return [look.colors.red('  Error outside any test'), '', ...indent(errorLines(error, indented(look))), ''];
}

/** Each failed attempt of a test. A retry that adds nothing new takes one line. */
export function attemptsLines(test: TestRecord, look: Look): string[] {
  let previous = '';
  const blocks = test.attempts.flatMap((attempt) => {
    const faults = faultsOf(attempt);
    if (faults.length === 0) return [];
    const errors = paragraphs(faults.map((error) => errorLines(error, look)));
    const isRepeat = errors.join('\n') === previous;
    previous = errors.join('\n');
    const heading = attempt.retry > 0 ? [`Retry #${attempt.retry}${isRepeat ? ' failed in the same way.' : ':'}`] : [];
    return [heading.map((line) => look.colors.yellow(line)), isRepeat ? [] : errors, leftBehind(attempt, look)];
  });
  return paragraphs(blocks);
}

/** The message or the diff, the source around it, and the user's stack. */
export function errorLines(error: TestError, look: Look): string[] {
  const frames = stackFrames(error, look).map((frame) => look.colors.dim(escapeLine(frame)));
  const { location } = error;
  if (frames.length === 0 && location) {
    const place = `${pathFromCwd(location.file, look)}:${location.line}:${location.column}`;
    frames.push(look.colors.dim(`at ${escapeLine(place)}`));
  }
  return paragraphs([messageLines(error, look), sourceLines(error, look), frames]);
}

function messageLines({ message, headline, diff }: TestError, { width, colors }: Look): string[] {
  if (!diff) return escapeLines(stripColors(message).trimEnd());
  const drawn = renderDiff(diff, { width, colors: colors.isColorSupported }).split('\n');
  return paragraphs([headline ? escapeLines(headline) : [], drawn]);
}

export function sourceLines({ source, location }: TestError, { colors, width }: Look): string[] {
  if (!source) return [];
  const digits = String(source.firstLine + source.lines.length - 1).length;
  const room = Math.max(20, width - digits - 5);
  const shown = (code: string): string => escapeLine(code.replaceAll('\t', '  '));
  return source.lines.flatMap((code, index) => {
    const number = source.firstLine + index;
    if (location && Math.abs(number - location.line) > LINES_AROUND) return [];
    const gutter = `${String(number).padStart(digits)} |`;
    const text = shown(code.trimEnd());
    const fitted = text && ` ${text.length > room ? `${text.slice(0, room - 1)}…` : text}`;
    if (number !== location?.line) return [colors.dim(`  ${gutter}${fitted}`)];
    const line = `${colors.red('>')} ${gutter}${fitted}`;
    const offset = shown(code.slice(0, Math.max(0, location.column - 1))).length;
    if (offset >= room) return [line];
    return [line, `  ${colors.dim(`${' '.repeat(digits)} |`)} ${' '.repeat(offset)}${colors.red('^')}`];
  });
}

function leftBehind(attempt: Attempt, look: Look): string[] {
  const command = inspectCommand(attempt, look);
  return paragraphs([
    attempt.attachments.flatMap((attachment) => attachmentLines(attachment, attempt.errors, look)),
    command ? [`Inspect: ${look.colors.cyan(escapeLine(command))}`] : [],
  ]);
}

/** Of a long text its end is shown, which is where a log tells what went wrong. */
function attachmentLines(
  { name, contentType, path, body }: Attachment,
  errors: readonly TestError[],
  look: Look,
): string[] {
  const label = escapeLine(`Attachment ${name} (${contentType})`);
  if (path !== undefined) return [`${label}: ${escapeLine(pathFromCwd(path, look))}`];
  if (!/^text\/|json/.test(contentType)) return [label];
  const text = stripColors(Buffer.from(body ?? '', 'base64').toString()).trimEnd();
  const isCut = text.length > ATTACHMENT_PREVIEW_LENGTH;
  const end = isCut ? text.slice(-ATTACHMENT_PREVIEW_LENGTH).replace(/^.*\n|^\p{Cs}/u, '') : text;
  const squeezed = (lines: string): string => stripColors(lines).replace(/\s+/g, ' ').trim();
  if (errors.some(({ message }) => squeezed(message).includes(squeezed(end)))) return [label];
  return [`${label}:`, ...escapeLines(isCut ? `… ${end}` : end).map((line) => `  ${look.colors.dim(line)}`)];
}

function paragraphs(blocks: readonly string[][]): string[] {
  return blocks.filter((block) => block.length > 0).flatMap((block, index) => (index > 0 ? ['', ...block] : block));
}

function indent(lines: readonly string[]): string[] {
  return lines.map((line) => line && INDENT + line);
}

function indented({ rootDir, cwd, colors, width }: Look): Look {
  return { rootDir, cwd, colors, width: width - INDENT.length };
}
