// Loaded only when something has failed, as the diff's renderer is slow to load.

import type { Attachment, TestError } from '../events.ts';
import { errorsOf } from '../failures.ts';
import type { Attempt, TestRecord } from '../records.ts';
import { inspectCommand, pathFromCwd } from '../shell-commands.ts';
import { stackFrames } from '../stack-frames.ts';
import { renderDiff } from './diff/render-diff.ts';
import { escapeLine, escapeLines, stripColors } from './escape.ts';
import type { TextStyle } from './screen.ts';
import { stepPath, testTitle } from './titles.ts';

const INDENT = '    ';
const LINES_AROUND = 2;
const ATTACHMENT_PREVIEW_LENGTH = 300;

/** A numbered title, and under it what went wrong. */
export function failureLines(test: TestRecord, number: number, textStyle: TextStyle): string[] {
  const { colors } = textStyle;
  const failed = test.attempts.find((attempt) => errorsOf(attempt).length > 0);
  const steps = stepPath(failed?.steps ?? [], ({ stepId }) => stepId === failed?.failedStepId);
  const color = test.outcome === 'failed' ? colors.red : colors.yellow;
  const title = color(`  ${number}) ${testTitle(test, textStyle, steps)}${test.outcome === 'flaky' ? ' (flaky)' : ''}`);
  return [title, '', ...indent(attemptsLines(test, indented(textStyle))), ''];
}

/** Gives the lines for an error outside any test. */
export function runErrorLines(error: TestError, textStyle: TextStyle): string[] {
  return [textStyle.colors.red('  Error outside any test'), '', ...indent(errorLines(error, indented(textStyle))), ''];
}

/** Each failed attempt of a test. A retry that adds nothing new takes one line. */
export function attemptsLines(test: TestRecord, textStyle: TextStyle): string[] {
  let previous = '';
  const blocks = test.attempts.flatMap((attempt) => {
    const faults = errorsOf(attempt);
    if (faults.length === 0) return [];
    const errors = paragraphs(faults.map((error) => errorLines(error, textStyle)));
    const isRepeat = errors.join('\n') === previous;
    previous = errors.join('\n');
    const heading = attempt.retry > 0 ? [`Retry #${attempt.retry}${isRepeat ? ' failed in the same way.' : ':'}`] : [];
    return [
      heading.map((line) => textStyle.colors.yellow(line)),
      isRepeat ? [] : errors,
      artifactLines(attempt, textStyle),
    ];
  });
  return paragraphs(blocks);
}

/** The message or the diff, the source around it, and the user's stack. */
export function errorLines(error: TestError, textStyle: TextStyle): string[] {
  const frames = stackFrames(error, textStyle).map((frame) => textStyle.colors.dim(escapeLine(frame)));
  const { location } = error;
  if (frames.length === 0 && location) {
    const place = `${pathFromCwd(location.file, textStyle)}:${location.line}:${location.column}`;
    frames.push(textStyle.colors.dim(`at ${escapeLine(place)}`));
  }
  return paragraphs([messageLines(error, textStyle), sourceLines(error, textStyle), frames]);
}

function messageLines({ message, headline, diff }: TestError, { width, colors }: TextStyle): string[] {
  if (!diff) return escapeLines(stripColors(message).trimEnd());
  const drawn = renderDiff(diff, { width, colors: colors.isColorSupported }).split('\n');
  return paragraphs([headline ? escapeLines(headline) : [], drawn]);
}

export function sourceLines({ source, location }: TestError, { colors, width }: TextStyle): string[] {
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

function artifactLines(attempt: Attempt, textStyle: TextStyle): string[] {
  const command = inspectCommand(attempt, textStyle);
  return paragraphs([
    attempt.attachments.flatMap((attachment) => attachmentLines(attachment, attempt.errors, textStyle)),
    command ? [`Inspect: ${textStyle.colors.cyan(escapeLine(command))}`] : [],
  ]);
}

/** Shows the end of a long text, as that is where a log tells what went wrong. */
function attachmentLines(
  { name, contentType, path, body }: Attachment,
  errors: readonly TestError[],
  textStyle: TextStyle,
): string[] {
  const label = escapeLine(`Attachment ${name} (${contentType})`);
  if (path !== undefined) return [`${label}: ${escapeLine(pathFromCwd(path, textStyle))}`];
  if (!/^text\/|json/.test(contentType)) return [label];
  const text = stripColors(Buffer.from(body ?? '', 'base64').toString()).trimEnd();
  const isCut = text.length > ATTACHMENT_PREVIEW_LENGTH;
  const end = isCut ? text.slice(-ATTACHMENT_PREVIEW_LENGTH).replace(/^.*\n|^\p{Cs}/u, '') : text;
  const squeezed = (lines: string): string => stripColors(lines).replace(/\s+/g, ' ').trim();
  if (errors.some(({ message }) => squeezed(message).includes(squeezed(end)))) return [label];
  return [`${label}:`, ...escapeLines(isCut ? `… ${end}` : end).map((line) => `  ${textStyle.colors.dim(line)}`)];
}

function paragraphs(blocks: readonly string[][]): string[] {
  return blocks.filter((block) => block.length > 0).flatMap((block, index) => (index > 0 ? ['', ...block] : block));
}

function indent(lines: readonly string[]): string[] {
  return lines.map((line) => line && INDENT + line);
}

function indented({ rootDir, cwd, colors, width }: TextStyle): TextStyle {
  return { rootDir, cwd, colors, width: width - INDENT.length };
}
