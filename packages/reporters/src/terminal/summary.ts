import { counted } from '../counts.ts';
import { formatDuration } from '../durations.ts';
import type { RunStartEvent } from '../events.ts';
import { unexplainedFailure } from '../failures.ts';
import type { TestRecord } from '../records.ts';
import type { RunResults } from '../results.ts';
import { escapeLine } from './escape.ts';
import type { TextStyle } from './screen.ts';
import { testTitle } from './titles.ts';

export function openingLines({ tests, workers, shard }: RunStartEvent, isMerge: boolean): string[] {
  if (tests.length === 0) return [];
  if (isMerge) return ['', `Merging the results of ${counted(tests.length, 'test')}`, ''];
  const part = shard ? `, shard ${shard.current} of ${shard.total}` : '';
  return ['', `Running ${counted(tests.length, 'test')} using ${counted(workers, 'worker')}${part}`, ''];
}

/** The totals, with the titles of the tests that need a look. */
export function summaryLines(results: RunResults, textStyle: TextStyle): string[] {
  const { red, yellow, green, dim } = textStyle.colors;
  const { passed, skipped, didNotRun, interrupted, durationMs } = results.stats();
  const total = (count: number, label: string): string[] => (count > 0 ? [`  ${count} ${label}`] : []);
  const named = (label: string, fits: (test: TestRecord) => boolean): string[] => {
    const tests = results.notableTests().filter(fits);
    return [...total(tests.length, label), ...tests.map((test) => `    ${testTitle(test, textStyle)}`)];
  };
  const notes = [
    ...named('interrupted', ({ skipReason }) => skipReason === 'interrupted'),
    ...named('flaky', ({ outcome }) => outcome === 'flaky'),
    ...total(skipped - didNotRun - interrupted, 'skipped'),
    ...total(didNotRun, 'did not run'),
    ...reasonsNotRun(results).map((reason) => `    ${escapeLine(reason)}`),
  ];
  const reason = unexplainedFailure(results);
  const { length: errors } = results.errors;
  return [
    ...named('failed', ({ outcome }) => outcome === 'failed').map((line) => red(line)),
    ...notes.map((line) => yellow(line)),
    ...total(passed, 'passed').map((line) => `${green(line)} ${dim(`(${formatDuration(durationMs)})`)}`),
    ...(errors > 0 ? [red(`  ${counted(errors, 'error')} outside any test`)] : []),
    ...(reason ? [red(`  ${reason}`)] : []),
  ];
}

function reasonsNotRun(results: RunResults): string[] {
  const notes = results.notableTests().flatMap((test) => (test.skipReason === 'didNotRun' ? test.annotations : []));
  return [...new Set(notes.flatMap(({ type, description }) => (type === 'did not run' && description) || []))];
}

/** What `--list` prints. */
export function listingLines({ tests }: RunStartEvent, textStyle: TextStyle): string[] {
  const files = new Set(tests.map(({ file }) => file));
  return [
    'Listing tests:',
    ...tests.map((test) => `  ${testTitle(test, textStyle)}`),
    `Total: ${counted(tests.length, 'test')} in ${counted(files.size, 'file')}`,
  ];
}
