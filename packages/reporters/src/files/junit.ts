import { dirname } from 'node:path';
import type { ReporterContext } from '../context.ts';
import type { TestError } from '../events.ts';
import { errorsOf, headlineOf, unexplainedFailure } from '../failures.ts';
import type { JUnitReporterOptions } from '../options.ts';
import { type OutputChunk, outputText, type TestRecord } from '../records.ts';
import type { RunReporter } from '../reporter.ts';
import type { RunResults } from '../results.ts';
import { type Folders, pathFromCwd } from '../shell-commands.ts';
import { attemptsLines, errorLines } from '../terminal/failure-text.ts';
import { plainStyle, type TextStyle } from '../terminal/screen.ts';
import { ReportTarget } from './report-target.ts';
import { element, fitForXml, type XmlAttributes } from './xml.ts';

/** libxml2, which GitLab parses with, refuses a text of over 10 MB. */
const LONGEST_TEXT = 1_000_000;
/** GitLab refuses a larger file. Texts are cut to fit, but not below `SHORTEST_TEXT`. */
const LARGEST_REPORT_BYTES = 29_000_000;
const SHORTEST_TEXT = 200;
const SKIP_MESSAGES = { didNotRun: 'Did not run', interrupted: 'Interrupted' };

interface JUnitCase {
  verdict: 'failure' | 'error' | 'skipped' | undefined;
  durationMs: number;
  xml: string;
}

interface Layout {
  textStyle: TextStyle;
  /** How many characters of each failure and each stream of output are kept. */
  longestText: number;
  /** Attachments' paths start at GitLab's project folder, or else at the report's. */
  attachmentFolders: Folders;
  namesProjects: boolean;
}

/** JUnit XML, laid out as Playwright's: a suite for each file of each project. */
export function createJUnitReporter(options: JUnitReporterOptions, context: ReporterContext): RunReporter {
  const target = new ReportTarget(options.outputFile, context);
  const { rootDir } = context;
  return {
    keeps: { output: true, attachments: true },
    onEvent: (event) => target.onEvent(event),
    finish(results) {
      // GitLab shows only the first of the tests that share a name, which could hide a failure.
      const severalProjects = new Set(results.start.tests.map(({ project }) => project)).size > 1;
      const layout = {
        textStyle: plainStyle(rootDir),
        attachmentFolders: {
          rootDir,
          cwd: context.env.CI_PROJECT_DIR || (target.file ? dirname(target.file) : rootDir),
        },
        namesProjects: options.includeProjectInTestName ?? severalProjects,
      };
      let xml = '';
      for (let longestText = LONGEST_TEXT; longestText >= SHORTEST_TEXT; longestText = Math.floor(longestText / 4)) {
        xml = runXml(results, { ...layout, longestText });
        if (Buffer.byteLength(xml) <= LARGEST_REPORT_BYTES) break;
      }
      target.write(`<?xml version="1.0" encoding="UTF-8"?>\n${xml}\n`);
    },
  };
}

function runXml(results: RunResults, layout: Layout): string {
  const suites = new Map<string, { name: string; hostname?: string; cases: JUnitCase[] }>();
  for (const test of results.allTests()) {
    const key = JSON.stringify([test.project, test.file]);
    if (!suites.has(key)) suites.set(key, { name: test.file, hostname: test.project || undefined, cases: [] });
    suites.get(key)?.cases.push(testCase(test, layout));
  }
  const reason = unexplainedFailure(results);
  const faults = [...results.errors, ...(reason ? [{ message: reason }] : [])];
  if (faults.length > 0) {
    suites.set('', { name: 'datatest', cases: faults.map((error, index) => runErrorCase(error, index + 1, layout)) });
  }
  const timestamp = new Date(results.start.startedAt).toISOString();
  const children = [...suites.values()].map(({ cases, ...names }) =>
    element(
      'testsuite',
      { ...names, timestamp, ...totals(cases) },
      cases.map(({ xml }) => xml),
    ),
  );
  const all = [...suites.values()].flatMap(({ cases }) => cases);
  return element('testsuites', { name: 'datatest', ...totals(all), time: seconds(results.durationMs) }, children);
}

function totals(cases: readonly JUnitCase[]): XmlAttributes {
  const count = (wanted: JUnitCase['verdict']): number => cases.filter(({ verdict }) => verdict === wanted).length;
  const time = seconds(cases.reduce((sum, { durationMs }) => sum + durationMs, 0));
  return { tests: cases.length, failures: count('failure'), errors: count('error'), skipped: count('skipped'), time };
}

function testCase(test: TestRecord, layout: Layout): JUnitCase {
  const project = layout.namesProjects && test.project ? `[${test.project}] ` : '';
  const repeat = test.repeatIndex > 0 ? ` (repeat #${test.repeatIndex})` : '';
  const durationMs = test.attempts.reduce((sum, attempt) => sum + attempt.durationMs, 0);
  const name = project + test.titlePath.join(' › ') + repeat;
  const attributes = { name, classname: test.file, file: test.file, line: test.line, time: seconds(durationMs) };
  const children = [...propertiesXml(test), ...verdictXml(test, layout), ...outputXml(test, layout)];
  const verdict = test.outcome === 'failed' ? 'failure' : test.outcome === 'skipped' ? 'skipped' : undefined;
  return { verdict, durationMs, xml: element('testcase', attributes, children) };
}

/** CI systems look only at test cases, so a fault outside any test becomes one. */
function runErrorCase(error: TestError, number: number, { textStyle }: Layout): JUnitCase {
  const details = element(
    'error',
    { message: asText(headlineOf(error)), type: 'Error' },
    asText(errorLines(error, textStyle).join('\n')),
  );
  const attributes = {
    name: `Error ${number} outside any test`,
    classname: error.location?.file ?? 'datatest',
    time: 0,
  };
  return { verdict: 'error', durationMs: 0, xml: element('testcase', attributes, [details]) };
}

function propertiesXml({ annotations, tags }: TestRecord): string[] {
  const properties = [
    ...annotations.map(({ type, description = '' }) => element('property', { name: type, value: description })),
    ...tags.map((tag) => element('property', { name: 'tag', value: tag })),
  ];
  return properties.length > 0 ? [element('properties', {}, properties)] : [];
}

function verdictXml(test: TestRecord, { textStyle, longestText }: Layout): string[] {
  if (test.skipReason === 'skipped') {
    const reason = test.annotations.find(({ type }) => type === 'skip' || type === 'fixme');
    return [element('skipped', { message: reason?.description })];
  }
  if (test.skipReason) return [element('skipped', { message: SKIP_MESSAGES[test.skipReason] })];
  const [first] = test.attempts.flatMap(errorsOf);
  if (!first) return [];
  const attributes = {
    message: asText(beginning(headlineOf(first), longestText)),
    type: first.diff ? 'TableDiff' : 'FAILURE',
  };
  const text = asText(beginning(attemptsLines(test, textStyle).join('\n'), longestText));
  // Surefire uses this element for a failure whose retry passed. Readers that do not know it see a pass.
  if (test.outcome === 'flaky') return [element('flakyFailure', attributes, [element('stackTrace', {}, text)])];
  return [element('failure', attributes, text)];
}

function outputXml({ attempts }: TestRecord, { attachmentFolders, longestText }: Layout): string[] {
  const output = attempts.flatMap((attempt) => attempt.output);
  const printed = (stream: OutputChunk['stream']): string => asText(ending(outputText(output, stream), longestText));
  const attached = attempts
    .flatMap(({ attachments }) => attachments.flatMap(({ path }) => path ?? []))
    .map((path) => `\n[[ATTACHMENT|${asText(pathFromCwd(path, attachmentFolders))}]]\n`);
  const texts = { 'system-out': printed('stdout') + attached.join(''), 'system-err': printed('stderr') };
  return Object.entries(texts).flatMap(([name, text]) => (text ? element(name, {}, text) : []));
}

/** CI services publish any file that `[[ATTACHMENT|path]]` names. A zero-width space keeps users' text as text. */
function asText(text: string): string {
  return fitForXml(text).replace(/\[(?=\[(ATTACHMENT|PROPERTY)\|)/gi, '[\u200b');
}

function beginning(text: string, length: number): string {
  const excess = text.length - length;
  return excess > 0 ? `${text.slice(0, length)}\n[The last ${excess} characters are left out.]` : text;
}

function ending(text: string, length: number): string {
  const excess = text.length - length;
  return excess > 0 ? `[The first ${excess} characters are left out.]\n${text.slice(excess)}` : text;
}

function seconds(milliseconds: number): string {
  return (milliseconds / 1000).toFixed(3);
}
