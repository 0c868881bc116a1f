// CI services obey commands in a job's log. Users' text must stay text there.
import type { ReporterContext } from '../context.ts';

const ZERO_WIDTH_SPACE = '\u200b';
/** Matches just before the last character of `::` at the start of a line, or of `##[`, `##vso[` or `##teamcity[`. */
const INSIDE_COMMAND = /(?=:)(?<=^[^\S\r\n]*:)|(?=\[)(?<=##(?:vso|teamcity)?)/gm;
const LONGEST_COMMAND = '##teamcity['.length;

/** Whether GitHub Actions, Azure Pipelines or TeamCity reads this process's output. */
export function logObeysCommands(env: ReporterContext['env']): boolean {
  return Boolean(env.GITHUB_ACTIONS || env.TF_BUILD || env.TEAMCITY_VERSION);
}

/** Breaks each command with a zero-width space. `lineSoFar` is what the log's last line holds already. */
export function defuseCommands(text: string, lineSoFar = ''): string {
  const insert = (_: string, at: number): string => (at < lineSoFar.length ? '' : ZERO_WIDTH_SPACE);
  return (lineSoFar + text).replace(INSIDE_COMMAND, insert).slice(lineSoFar.length);
}

/** As much of the last line as {@link defuseCommands} needs to know, once `text` follows `lineSoFar`. */
export function lineAfter(lineSoFar: string, text: string): string {
  const all = lineSoFar + text;
  const line = all.slice(Math.max(all.lastIndexOf('\n'), all.lastIndexOf('\r')) + 1).trimStart();
  return line.length > LONGEST_COMMAND ? `…${line.slice(-LONGEST_COMMAND)}` : line;
}

/** Breaks each command without changing the data, in a format that has an escape for any character. */
export function escapeCommands(text: string, escapeCode: (code: number) => string): string {
  const pieces = text.split(INSIDE_COMMAND);
  return pieces.map((piece, at) => (at === 0 ? piece : escapeCode(piece.charCodeAt(0)) + piece.slice(1))).join('');
}

/** JSON that a log may hold. */
export function jsonForLog(value: unknown, indent?: number): string {
  return escapeCommands(JSON.stringify(value, undefined, indent), (code) => `\\u00${code.toString(16)}`);
}
