import { isUtf8 } from 'node:buffer';
import type { Observer } from '@datatest/core/table';
import { shown, UsageError } from '@datatest/system';
import { refuseFile } from '../files.ts';

const MARKS: [mark: string, encoding: string][] = [
  ['efbbbf', 'utf-8'],
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
];

const SET_ENCODING = 'Save it as UTF-8, or set "encoding", such as "windows-1250", "windows-1251" or "shift_jis".';
/** Common letters and punctuation in UTF-8, which Western text in one byte a letter does not spell by chance. */
const UTF8_SEQUENCE = /[\xc2-\xc5\xd0\xd1][\x80-\xbf]|[\xe2-\xe9][\x80-\xbf]{2}|\xf0\x9f/;
/** Bytes that Windows-1252 lacks, or more accents in a row than a Western word has. */
const NOT_WESTERN =
  /[\x81\x8d\x8f\x90\x9d]|\x83[\x40-\xff]|[\xc0-\xff][\xa1-\xff]{2}[\xc0-\xff]|[\x81-\x9f\xa1-\xff]{5}|(?<![A-Za-z])[\xc0-\xff]{3}(?![A-Za-z])/;

/** A text file's bytes as UTF-8 without a byte-order mark: the same buffer if that is what they were. */
export async function toUtf8(
  path: string,
  bytes: Buffer,
  stated: string | undefined,
  observer: Observer,
): Promise<Buffer> {
  const start = bytes.toString('hex', 0, 4);
  const [mark = '', marked] = MARKS.find(([known]) => start.startsWith(known)) ?? [];
  const body = mark ? bytes.subarray(mark.length / 2) : bytes;
  const named = /^utf-?16$/i.test(stated ?? '') ? (unmarkedUtf16(body) ?? stated) : stated;
  const encoding = marked ?? named ?? unmarkedUtf16(body);
  const isUnicode = encoding === undefined || /^utf-?8(-sig)?$/i.test(encoding);
  if (isUnicode && isUtf8(body)) return body;
  if (isUnicode && encoding) refuseStrayByte(path, body);
  const { default: iconv } = await import('iconv-lite');
  if (encoding === undefined) checkWestern(path, body, observer);
  else if (!iconv.encodingExists(encoding)) refuseFile(path, `has the "encoding" "${encoding}", which is unknown.`);
  const text = iconv.decode(body, encoding ?? 'windows-1252', { stripBOM: false });
  const isWide = /^(utf|ucs)/i.test(encoding ?? '');
  const fault = text.search(isWide ? /\p{Surrogate}/u : /\ufffd/);
  if (fault >= 0) refuseAt(path, text, fault, `this is not ${encoding} text. Check "encoding".`);
  if (isWide && body.length % 2 === 1) refuseFile(path, 'is cut off in the middle of a character.');
  return Buffer.from(text);
}

/** In UTF-16 every other byte of ASCII is zero. */
function unmarkedUtf16(bytes: Buffer): string | undefined {
  if (!bytes.subarray(0, 512).includes(0)) return undefined;
  const zeros = [0, 1].map((side) => bytes.subarray(0, 512).filter((byte, at) => byte === 0 && at % 2 === side).length);
  const [even = 0, odd = 0] = zeros.map((count) => count / Math.min(bytes.length, 512));
  if (odd > 0.15 && even < odd / 4) return 'utf-16le';
  return even > 0.15 && odd < even / 4 ? 'utf-16be' : undefined;
}

function checkWestern(path: string, bytes: Buffer, observer: Observer): void {
  const text = bytes.toString('latin1');
  const foreign = text.search(NOT_WESTERN);
  const asUtf8 = bytes.toString();
  // Other scripts spell some UTF-8 by chance, but far more that is not.
  const isMostlyUtf8 = asUtf8.replace(/[^\ufffd]+/g, '').length <= asUtf8.replace(/[\0-\x7f\ufffd]+/g, '').length;
  if (UTF8_SEQUENCE.test(text) && (foreign < 0 || isMostlyUtf8)) refuseStrayByte(path, bytes);
  if (foreign >= 0) refuseAt(path, text, foreign, `the encoding is neither UTF-8 nor Windows-1252. ${SET_ENCODING}`);
  // Windows-1250 and its other neighbours spell other letters with the same bytes.
  observer.warn(
    `${shown(path)} is not UTF-8. It is read as Windows-1252, but may be in another code page. ` +
      'Set "encoding" to "windows-1252" to say so, or save the file as UTF-8.',
  );
}

function refuseStrayByte(path: string, bytes: Buffer): never {
  const text = bytes.toString();
  const fix = 'Save the file as UTF-8, or set "encoding" if all of it is in another.';
  return refuseAt(path, text, text.indexOf('\ufffd'), `this line has a byte that is not UTF-8. ${fix}`);
}

function refuseAt(path: string, text: string, offset: number, message: string): never {
  throw new UsageError(`${shown(path)}:${text.slice(0, offset).split(/\r\n?|\n/).length}: ${message}`);
}
