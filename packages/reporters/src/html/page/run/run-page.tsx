import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { counted, withCommas } from '../../../counts.ts';
import type { RunPageData } from '../../page-data.ts';
import { formatDuration } from '../format.ts';
import { adjustRoute, hrefTo, type Route, runRoute } from '../route.ts';
import { useStored } from '../stored.ts';
import { ErrorView } from '../test/error-view.tsx';
import { OutputView } from '../test/output-view.tsx';
import { Tabs, Toggle } from '../ui/controls.tsx';
import { Icon } from '../ui/icon.tsx';
import { usePageTitle } from '../ui/page-title.ts';
import { Empty, ShareBar } from '../ui/panel.tsx';
import { Filters } from './filters.tsx';
import { lanesOf } from './lanes.ts';
import { OUTCOMES, selectTests, withOutcome } from './selection.ts';
import { SlowestTests, TestList } from './test-list.tsx';
import { Timeline } from './timeline.tsx';

interface RunProps {
  run: RunPageData;
  route: Route;
}

const VIEWS = { tests: 'Tests', slowest: 'Slowest', timeline: 'Timeline', output: 'Output' };

/** Words the run's result. Only a run that passed gets a positive wording. */
function verdictOf({ tests, status, errors, reason }: RunPageData): string {
  const failed = withOutcome(tests, 'failed').length;
  if (status === 'interrupted') return 'The run was interrupted';
  if (status === 'timedout') return 'The run timed out';
  if (failed > 0) return `${withCommas(failed)} of ${counted(tests.length, 'test')} failed`;
  if (reason) return reason.replace(/\.$/, '');
  if (status === 'failed')
    return `The run failed${errors.length > 0 ? ` with ${counted(errors.length, 'error')}` : ''}`;
  const passed = tests.length - withOutcome(tests, 'skipped').length;
  return passed > 0 ? `${counted(passed, 'test')} passed` : 'No test ran';
}

export function RunPage({ run, route }: RunProps): JSX.Element {
  const view = route.view && Object.hasOwn(VIEWS, route.view) ? route.view : 'tests';
  const tabs = Object.entries(VIEWS)
    .filter(([name]) => name !== 'output' || run.output)
    .map(([name, label]) => ({ label, href: hrefTo({ ...runRoute(route), view: name }), current: name === view }));
  return (
    <>
      <Totals run={run} route={route} />
      {run.warnings.map((warning) => (
        <p key={warning} class="callout">
          <Icon name="warning" />
          <span>
            <b>Warning</b> {warning}
          </span>
        </p>
      ))}
      {run.errors.map((error, index) => (
        <ErrorView key={index} error={error} title="Error outside any test" />
      ))}
      <div class="tab-bar">
        <Tabs label="Views of the run" tabs={tabs} />
        {view !== 'output' && <Filters tests={run.tests} route={route} />}
      </div>
      {view === 'output' ? <RunOutput run={run} /> : <SelectedTests run={run} route={route} />}
    </>
  );
}

function RunOutput({ run }: { run: RunPageData }): JSX.Element | null {
  const output = useStored(run.output);
  return output ? <OutputView title="Output outside any test" output={output} /> : null;
}

function SelectedTests({ run, route }: RunProps): JSX.Element {
  const tests = selectTests(run.tests, route);
  if (run.tests.length === 0) return <Empty>This run has no tests.</Empty>;
  if (tests.length === 0) {
    return (
      <Empty>
        No test matches. <a href={hrefTo({ view: route.view ?? 'tests' })}>Clear the filters</a>
      </Empty>
    );
  }
  if (route.view === 'slowest') return <SlowestTests tests={tests} route={route} />;
  if (route.view === 'timeline') return <Timeline all={run.tests} selected={tests} route={route} />;
  return <TestList tests={tests} route={route} />;
}

function extentOf(run: RunPageData): string {
  const lanes = lanesOf(run.tests);
  const shards = new Set(lanes.map((lane) => lane.shard)).size;
  const files = new Set(run.tests.map((test) => test.file)).size;
  const facts = [counted(files, 'file'), counted(lanes.length, 'worker'), shards > 1 && counted(shards, 'shard')];
  const unrun = run.tests.filter(({ skipReason }) => skipReason === 'didNotRun').length;
  return [formatDuration(run.durationMs), ...facts, unrun > 0 && `${withCommas(unrun)} of the skipped did not run`]
    .filter(Boolean)
    .join(' · ');
}

function Totals({ run, route }: RunProps): JSX.Element {
  const verdict = verdictOf(run);
  const extent = useMemo(() => extentOf(run), [run]);
  const counts = OUTCOMES.map((outcome) => ({ outcome, count: withOutcome(run.tests, outcome).length }));
  usePageTitle(verdict);
  return (
    <section class="totals">
      <div>
        <h1>{verdict}</h1>
        <p class="note">{extent}</p>
      </div>
      <fieldset class="tallies" aria-label="Filter by status">
        {counts.map(({ outcome, count }) => (
          <Toggle
            key={outcome}
            class={`tally ${count > 0 ? outcome : 'none'}`}
            pressed={route.status === outcome}
            onClick={() => adjustRoute({ status: route.status === outcome ? undefined : outcome })}
          >
            <b>{withCommas(count)}</b>{' '}
            <span>
              <Icon name={outcome} />
              {outcome}
            </span>
          </Toggle>
        ))}
      </fieldset>
      <ShareBar parts={counts.map(({ outcome, count }) => [outcome, count])} />
    </section>
  );
}
