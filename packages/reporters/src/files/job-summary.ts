import { formatDuration } from '../durations.ts';
import type { Location } from '../events.ts';
import type { RunResults } from '../results.ts';

/** A failure, an error or a warning of the run. Its texts hold no control codes. */
export interface RunProblem {
  level: 'error' | 'warning';
  title: string;
  lines: string[];
  location: Location | undefined;
}

const LONGEST_FINDING = 50_000;
const CLOSING_NOTE_BYTES = 200;

/** Markdown of at most `bytes`. Users' text stands only in code, where no markup, link or mention is read. */
export function jobSummary(results: RunResults, findings: readonly RunProblem[], bytes: number): string {
  const { passed, failed, flaky, skipped, didNotRun, interrupted, durationMs } = results.stats();
  const { shard } = results.start;
  const unfinished = didNotRun + interrupted;
  const verdict = results.status === 'passed' ? '✅ datatest passed' : '❌ datatest failed';
  const sections = [
    `\n## ${verdict}${shard ? ` (shard ${shard.current} of ${shard.total})` : ''}\n\n` +
      '| Passed | Failed | Flaky | Skipped | Did not run | Time |\n| --: | --: | --: | --: | --: | --: |\n' +
      `| ${[passed, failed, flaky, skipped - unfinished, unfinished, formatDuration(durationMs)].join(' | ')} |\n`,
  ];
  let room = bytes - CLOSING_NOTE_BYTES - Buffer.byteLength(sections.join(''));
  if (room < 0) return '';
  for (const [index, finding] of findings.entries()) {
    const section = problemSection(finding);
    room -= Buffer.byteLength(section);
    if (room < 0) return `${sections.join('')}\n${findings.length - index} more did not fit here: see the log.\n`;
    sections.push(section);
  }
  return sections.join('');
}

function problemSection({ level, title, lines }: RunProblem): string {
  const whole = lines.join('\n');
  const text = whole.length > LONGEST_FINDING ? `${whole.slice(0, LONGEST_FINDING)}…` : whole;
  const quote = backticksAround(title, 1);
  const fence = backticksAround(text, 3);
  return `\n### ${level === 'error' ? '❌' : '⚠️'} ${quote} ${title} ${quote}\n\n${fence}text\n${text}\n${fence}\n`;
}

/** Gives a fence of backticks that is longer than any in the text, so that the text cannot close it. */
function backticksAround(text: string, fewest: number): string {
  return '`'.repeat((text.match(/`+/g) ?? []).reduce((length, run) => Math.max(length, run.length + 1), fewest));
}
