import { escapeCharacter } from './diff/cell-text.ts';

// Control codes, and the marks that reorder text or break a line, could forge or hide what a terminal shows.
const CONTROL = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
// biome-ignore lint/suspicious/noControlCharactersInRegex: it matches colour codes
const COLOR = /(\x1b\[[\d;:]*m)/g;

/** Escapes text that must stay on one line, such as a title. */
export function escapeLine(text: string): string {
  return text.replace(CONTROL, escapeCharacter);
}

/** Escapes a message, and keeps its lines and tabs. */
export function escapeLines(text: string): string[] {
  return text
    .split(/\r?\n/)
    .map((line) => line.replace(CONTROL, (code) => (code === '\t' ? code : escapeCharacter(code))));
}

export function stripColors(text: string): string {
  return text.replace(COLOR, '');
}

/** Escapes a test's output, which may colour its text and go back on its own line, but not move around the screen. */
export function escapeOutput(text: string, keepColors: boolean): string {
  const escapePlain = (plain: string): string =>
    plain.replace(CONTROL, (code) => ('\n\r\t'.includes(code) ? code : escapeCharacter(code)));
  if (!keepColors) return escapePlain(stripColors(text));
  return text
    .split(COLOR)
    .map((part, index) => (index % 2 === 1 ? part : escapePlain(part)))
    .join('');
}
