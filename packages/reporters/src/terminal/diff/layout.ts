import picocolors from 'picocolors';
import stringWidth from 'string-width';

export interface RenderOptions {
  /** No line is wider than this many terminal columns. */
  width: number;
  colors: boolean;
}

export type Colors = ReturnType<typeof picocolors.createColors>;

/** The room and the colours that a part of the output has. */
export interface Canvas {
  width: number;
  colors: Colors;
}

export const GAP = '   ';
const MIN_WIDTH = 40;
const ASCII = /^[ -~]*$/;
let segmenter: Intl.Segmenter | undefined;

export function canvasOf({ width, colors }: RenderOptions): Canvas {
  return { width: Math.max(MIN_WIDTH, width || 80), colors: picocolors.createColors(colors) };
}

/** How many terminal columns text takes. Colour codes take none. */
export function widthOf(text: string): number {
  return ASCII.test(text) ? text.length : stringWidth(text);
}

export function padEnd(text: string, width: number): string {
  return text + ' '.repeat(Math.max(0, width - widthOf(text)));
}

export function padStart(text: string, width: number): string {
  return ' '.repeat(Math.max(0, width - widthOf(text))) + text;
}

/** Whether uncoloured text fits, without measuring all of a very long one. */
export function fits(text: string, width: number): boolean {
  return text.length <= width * 8 && widthOf(text) <= width;
}

/** Uncoloured text, cut at its end with `…` if it is too wide. */
export function clip(text: string, width: number): string {
  return fits(text, width) ? text : `${leading(graphemes(text.slice(0, width * 8)), width - 1).join('')}…`;
}

/** As {@link clip}, but it keeps the end. */
export function clipStart(text: string, width: number): string {
  if (fits(text, width)) return text;
  const fromEnd = graphemes(text.slice(-width * 8)).reverse();
  return `…${leading(fromEnd, width - 1)
    .reverse()
    .join('')}`;
}

/** Uncoloured text broken into lines, at spaces where it has them. Lines after the first start with `indent`. */
export function wrap(text: string, width: number, indent = ''): string[] {
  const lines: string[] = [];
  let rest = text;
  while (!fits(rest, width)) {
    const head = leading(graphemes(rest.slice(0, width * 8)), width).join('') || rest.slice(0, width);
    // An option to paste, such as `{ rtol: 1e-9 }`, stays on one line if it can.
    const brace = /^(.+?) \{ [^]*$/.exec(head)?.[1]?.length;
    const space = brace !== undefined && !head.includes(' }.') ? brace : rest.lastIndexOf(' ', head.length);
    const end = space > indent.length + 2 ? space : head.length;
    lines.push(rest.slice(0, end).trimEnd());
    rest = indent + rest.slice(end).trimStart();
  }
  return [...lines, rest];
}

function graphemes(text: string): string[] {
  if (ASCII.test(text)) return [...text];
  segmenter ??= new Intl.Segmenter();
  return Array.from(segmenter.segment(text), ({ segment }) => segment);
}

function leading(pieces: string[], width: number): string[] {
  let used = 0;
  const end = pieces.findIndex((piece) => {
    used += widthOf(piece);
    return used > width;
  });
  return end < 0 ? pieces : pieces.slice(0, end);
}
