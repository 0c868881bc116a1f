// The HTML report's page uses this file too, so it imports nothing of Node.
import type { Cell } from '@datatest/core/compare';

const SHORT_ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };
const UNSEEN = /(?! )[\p{C}\p{Z}\p{Default_Ignorable_Code_Point}\u2800]/gu;
const LIKE_LATIN = '[аеорсухіјѕАВЕКМНОРСТХІЈЅοΑΒΕΖΗΙΚΜΝΟΡΤΥΧ]';
const AMONG_LATIN = new RegExp(`(?<=[A-Za-z])${LIKE_LATIN}|${LIKE_LATIN}(?=[A-Za-z])`, 'gu');

/** A character as a JavaScript escape. */
export function escapeCharacter(character: string): string {
  const hex = (character.codePointAt(0) as number).toString(16);
  return SHORT_ESCAPES[character] ?? (hex.length > 4 ? `\\u{${hex}}` : `\\u${hex.padStart(4, '0')}`);
}

/** Text with its control codes and invisible characters spelt out, so that it is one line and moves no cursor. */
export function escapeText(text: string): string {
  return text.replace(UNSEEN, escapeCharacter);
}

/** Text as it stands between quotes. Characters that pass for others are spelt out too. */
function escapeData(text: string): string {
  const escaped = escapeText(text.replace(/["\\]/g, '\\$&').replace(AMONG_LATIN, escapeCharacter));
  return text === text.normalize('NFC') ? escaped : escaped.replace(/[\p{M}\u1160-\u11ff]/gu, escapeCharacter);
}

/** A value on one line. NULL, `"NULL"`, `""` and trailing spaces all look different. */
export function cellText(cell: Cell): string {
  if (cell === null) return 'NULL';
  if (typeof cell === 'string') return `"${escapeData(cell)}"`;
  if (typeof cell !== 'object') return String(cell);
  if (Array.isArray(cell)) return `[${cell.map(cellText).join(', ')}]`;
  if ('number' in cell) return cell.number;
  if ('literal' in cell) return escapeText(cell.literal);
  if ('bytes' in cell) return `0x${cell.bytes}`;
  if ('json' in cell) return jsonText(cell.json);
  if ('map' in cell) return `{${cell.map.map(([key, value]) => `${cellText(key)} => ${cellText(value)}`).join(', ')}}`;
  if ('struct' in cell) {
    return `{${cell.struct.map(([name, value]) => `${nameText(name)}: ${cellText(value)}`).join(', ')}}`;
  }
  return '<redacted>';
}

/** A column's or a field's name, in quotes if it is empty or has space at an end or something unseen in it. */
export function nameText(name: string): string {
  const escaped = escapeData(name);
  return escaped === name && name !== '' && name === name.trim() ? name : `"${escaped}"`;
}

function jsonText(cell: Cell): string {
  if (cell === null) return 'null';
  if (Array.isArray(cell)) return `[${cell.map(jsonText).join(', ')}]`;
  if (typeof cell !== 'object' || !('struct' in cell)) return cellText(cell);
  return `{${cell.struct.map(([key, value]) => `${cellText(key)}: ${jsonText(value)}`).join(', ')}}`;
}
