import { appendFileSync, statSync } from 'node:fs';
import type { Location } from '../events.ts';
import { errorsOf, unexplainedFailure } from '../failures.ts';
import type { ReporterSetup, RunReporter } from '../reporter.ts';
import type { RunResults } from '../results.ts';
import { pathFromCwd } from '../shell-commands.ts';
import { defuseCommands } from '../terminal/ci-commands.ts';
import { escapeLines } from '../terminal/escape.ts';
import { attemptsLines, errorLines } from '../terminal/failure-text.ts';
import { plainStyle, type TextStyle } from '../terminal/screen.ts';
import { summaryLines } from '../terminal/summary.ts';
import { testTitle } from '../terminal/titles.ts';
import { jobSummary, type RunProblem } from './job-summary.ts';
import { writeReportFile } from './report-target.ts';

/** GitHub drops a step's whole summary if it is over 1 MiB. */
const SUMMARY_BYTES = 1_000_000;
/** GitHub silently cuts an annotation at this length. */
const ANNOTATION_CHARACTERS = 4096;
const CUT_NOTE = '\n… The job summary and the log have the rest.';

/** Annotations on the failing lines, and the failures in full in the job summary. */
export function createGitHubReporter({ context, screen }: ReporterSetup): RunReporter {
  const { rootDir, cwd, env } = context;
  const textStyle = plainStyle(rootDir);
  // In a container, GitHub reads the output though its variables are not set.
  screen.defusesCommands = true;
  const annotate = (level: string, title: string, lines: readonly string[], location?: Location): void => {
    const file = location && pathFromCwd(location.file, { rootDir, cwd: env.GITHUB_WORKSPACE || cwd });
    const properties = { file, line: location?.line, col: location?.column, title };
    screen.printVerbatim(workflowCommand(level, properties, fitAnnotation(defuseCommands(lines.join('\n')))));
  };
  return {
    finish(results) {
      const findings = problemsOf(results, textStyle);
      for (const { level, title, lines, location } of findings) annotate(level, title, lines, location);
      for (const warning of results.warnings) annotate('warning', 'datatest', escapeLines(warning));
      annotate('notice', 'datatest', summaryLines(results, textStyle));
      if (!env.GITHUB_STEP_SUMMARY) return;
      writeReportFile(env.GITHUB_STEP_SUMMARY, context, (file) => {
        const used = statSync(file, { throwIfNoEntry: false })?.size ?? 0;
        appendFileSync(file, jobSummary(results, findings, SUMMARY_BYTES - used));
      });
    },
  };
}

/** Lists the most serious first, as GitHub shows only ten annotations of a level. */
function problemsOf(results: RunResults, textStyle: TextStyle): RunProblem[] {
  const reason = unexplainedFailure(results);
  const runErrors = [...results.errors, ...(reason ? [{ message: reason }] : [])].map(
    (error): RunProblem => ({
      level: 'error',
      title: 'Error outside any test',
      lines: errorLines(error, textStyle),
      location: error.location,
    }),
  );
  const testsThatAre = (outcome: 'failed' | 'flaky'): RunProblem[] =>
    results
      .notableTests()
      .filter((test) => test.outcome === outcome)
      .map((test) => ({
        level: outcome === 'failed' ? 'error' : 'warning',
        title: testTitle(test, textStyle) + (outcome === 'flaky' ? ' (flaky)' : ''),
        lines: attemptsLines(test, textStyle),
        location: test.attempts.flatMap(errorsOf)[0]?.location ?? test,
      }));
  return [...runErrors, ...testsThatAre('failed'), ...testsThatAre('flaky')];
}

function fitAnnotation(text: string): string {
  if (text.length <= ANNOTATION_CHARACTERS) return text;
  const start = text.slice(0, ANNOTATION_CHARACTERS - CUT_NOTE.length);
  const lastBreak = start.lastIndexOf('\n');
  return (lastBreak > start.length / 2 ? start.slice(0, lastBreak) : start.replace(/[\ud800-\udbff]$/, '')) + CUT_NOTE;
}

function workflowCommand(name: string, properties: Record<string, string | number | undefined>, text: string): string {
  const pairs = Object.entries(properties).flatMap(([key, value]) =>
    value === undefined ? [] : `${key}=${String(value).replace(/[%\r\n:,]/g, encodeURIComponent)}`,
  );
  return `::${defuseCommands(`${name} ${pairs.join(',')}::${text.replace(/[%\r\n]/g, encodeURIComponent)}`)}`;
}
