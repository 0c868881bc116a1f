import picocolors from 'picocolors';
import type { OutputStream, ReporterContext } from '../context.ts';
import type { OutputChunk } from '../records.ts';
import type { Folders } from '../shell-commands.ts';
import { defuseCommands, lineAfter, logObeysCommands } from './ci-commands.ts';
import type { Colors } from './diff/layout.ts';
import { escapeOutput } from './escape.ts';

/** How text is laid out for a reader. */
export interface TextStyle extends Folders {
  colors: Colors;
  width: number;
}

const DEFAULT_WIDTH = 120;
/** Room for the terminal's `^C`, which would otherwise push the cursor off the status line. */
const ECHOED_CTRL_C = 3;
const ERASE_LINE = '\r\x1b[2K';
const WRAP_OFF = '\x1b[?7l';
const WRAP_ON = '\x1b[?7h';

/** Gives the style of reports that are files: no colour, and paths from the root folder. */
export function plainStyle(rootDir: string): TextStyle {
  return { rootDir, cwd: rootDir, colors: picocolors.createColors(false), width: DEFAULT_WIDTH };
}

/** As in Node, `FORCE_COLOR` wins over `NO_COLOR`. */
export function usesColor(stream: OutputStream, env: ReporterContext['env']): boolean {
  if (env.FORCE_COLOR) return env.FORCE_COLOR !== '0' && env.FORCE_COLOR !== 'false';
  return !env.NO_COLOR && stream.isTTY === true && env.TERM !== 'dumb';
}

/** The terminal of a run: lines that stay, and below them one status line that is redrawn. */
export class Screen implements TextStyle {
  readonly colors: Colors;
  readonly rootDir: string;
  readonly cwd: string;
  /** The terminal can redraw a line. */
  readonly isLive: boolean;
  /** The tests ran earlier, and `merge-reports` is replaying them. */
  readonly showsMerge: boolean;
  /** A CI service reads the output, so no text may look like one of its commands. */
  defusesCommands: boolean;
  private lineSoFar = '';
  private status = '';
  private statusShown = false;
  private endsWithGap = false;
  /** The stream whose last line has not been ended. */
  private unfinished: OutputStream | undefined;

  constructor(
    private readonly stream: OutputStream,
    private readonly context: ReporterContext,
  ) {
    this.colors = picocolors.createColors(usesColor(stream, context.env));
    this.defusesCommands = logObeysCommands(context.env);
    this.rootDir = context.rootDir;
    this.cwd = context.cwd;
    this.showsMerge = context.mergedFolder !== undefined;
    this.isLive = stream.isTTY === true && context.env.TERM !== 'dumb';
  }

  get width(): number {
    const columns = this.stream.columns || Number(this.context.env.COLUMNS);
    return columns > 0 ? columns : DEFAULT_WIDTH;
  }

  /** Prints whole lines, which have been escaped. */
  print(lines: readonly string[], to?: 'stderr'): void {
    if (lines.length === 0) return;
    this.endLine();
    this.write(to ? this.context.stderr : this.stream, `${lines.join('\n')}\n`);
  }

  /** Prints a line that a program will read, as it is. */
  printVerbatim(line: string): void {
    this.endLine();
    this.writeVerbatim(this.stream, `${line}\n`);
  }

  /** Goes on with the current line. */
  append(text: string): void {
    this.write(this.stream, text);
  }

  printOutput({ stream, text }: OutputChunk): void {
    const target = stream === 'stderr' ? this.context.stderr : this.stream;
    if (this.unfinished !== target) this.endLine();
    this.write(target, escapeOutput(text, this.colors.isColorSupported));
  }

  endLine(): void {
    if (this.unfinished) this.write(this.unfinished, '\n');
  }

  /** Leaves one empty line. */
  gap(): void {
    if (!this.endsWithGap) this.print(['']);
  }

  /** Hides the status line while `work`, which may print by itself, runs. */
  withoutStatus(work: () => void): void {
    if (this.statusShown) this.stream.write(this.eraseStatus());
    work();
    if (this.status) this.stream.write(this.drawStatus());
  }

  /** `''` removes the status line. */
  setStatus(status: string): void {
    if (!this.isLive || status === this.status) return;
    this.status = status;
    this.stream.write(this.eraseStatus() + this.drawStatus());
  }

  private write(target: OutputStream, text: string): void {
    const defused = this.defusesCommands ? defuseCommands(text, this.lineSoFar) : text;
    this.lineSoFar = lineAfter(this.lineSoFar, defused);
    this.writeVerbatim(target, defused);
  }

  private writeVerbatim(target: OutputStream, text: string): void {
    if (text === '') return;
    const erase = this.eraseStatus();
    const wasUnfinished = this.unfinished !== undefined;
    this.unfinished = text.endsWith('\n') ? undefined : target;
    this.endsWithGap = text === '\n' ? !wasUnfinished : text.endsWith('\n\n');
    if (target === this.stream) return void target.write(erase + text + this.drawStatus());
    if (erase) this.stream.write(erase);
    target.write(text);
    if (this.status) this.stream.write(this.drawStatus());
  }

  private eraseStatus(): string {
    const erase = this.statusShown ? ERASE_LINE : '';
    this.statusShown = false;
    return erase;
  }

  /** Turns wrapping off, so that the status takes one row however wide its characters are. */
  private drawStatus(): string {
    if (!this.status || this.unfinished) return '';
    this.statusShown = true;
    return WRAP_OFF + this.colors.dim(clipByEstimate(this.status, this.width - ECHOED_CTRL_C)) + WRAP_ON;
  }
}

/** Clips text by estimated widths, and may cut too early. Exact tables of widths would slow every run's start. */
function clipByEstimate(text: string, width: number): string {
  let clipped = '';
  let used = 0;
  for (const character of text) {
    used += character < '\u1100' || character === '›' ? 1 : 2;
    if (used >= width) return `${clipped}…`;
    clipped += character;
  }
  return text;
}
