import type { JSX } from 'preact';
import type { RunPageData, TestDetails, TestSummary } from '../../page-data.ts';
import { formatDuration } from '../format.ts';
import { hrefTo, hrefToTest, type Route, runRoute } from '../route.ts';
import { Badges, outcomeWords, StatusMark } from '../run/badges.tsx';
import { OUTCOMES, selectTests, titleOf, withOutcome } from '../run/selection.ts';
import { useStored } from '../stored.ts';
import { CopyButton } from '../ui/copy-button.tsx';
import { Icon } from '../ui/icon.tsx';
import { usePageTitle } from '../ui/page-title.ts';
import { Empty } from '../ui/panel.tsx';
import { AttemptView } from './attempt-view.tsx';

export function TestPage({ run, route }: { run: RunPageData; route: Route }): JSX.Element {
  const test = run.tests.find(({ id }) => id === route.test);
  const details = useStored(test?.details);
  usePageTitle(test ? titleOf(test) : 'No such test');
  if (!test) {
    return (
      <Empty>
        This report has no such test. <a href="#view=tests">See all tests</a>
      </Empty>
    );
  }
  const retry = chosenRetry(test, route);
  return (
    <>
      <Trail run={run} test={test} route={route} />
      <Heading test={test} details={details} retry={retry} />
      {test.attempts.length === 0 && <Empty>The run ended before this test started.</Empty>}
      {details && <AttemptView test={test} details={details} retry={retry} route={route} />}
    </>
  );
}

/** Chooses the attempt that the URL names, or else the last one that failed. */
function chosenRetry({ attempts }: TestSummary, route: Route): number {
  if (route.retry && attempts[Number(route.retry)]) return Number(route.retry);
  const lastFailed = attempts.findLastIndex((attempt) => attempt.failed);
  return lastFailed >= 0 ? lastFailed : attempts.length - 1;
}

function Trail({ run, test, route }: { run: RunPageData; test: TestSummary; route: Route }): JSX.Element {
  const selected = selectTests(run.tests, route);
  const listed = OUTCOMES.flatMap((outcome) => withOutcome(selected, outcome));
  const peers = withOutcome(selected, test.outcome);
  const neighbour = (step: number, label: string): JSX.Element | undefined => {
    const other = listed[listed.indexOf(test) + step];
    return (
      other && (
        <a class="button quiet square" href={hrefToTest(route, other.id)} aria-label={label} title={titleOf(other)}>
          <Icon name={step < 0 ? 'left' : 'right'} />
        </a>
      )
    );
  };
  return (
    <nav class="trail" aria-label="Tests">
      <a href={hrefTo({ ...runRoute(route), view: route.view ?? 'tests' })}>
        <Icon name="left" /> All tests
      </a>
      {peers.includes(test) && (
        <span class="note">
          {peers.indexOf(test) + 1} of {peers.length} {test.outcome}
          {neighbour(-1, 'Previous test')}
          {neighbour(1, 'Next test')}
        </span>
      )}
    </nav>
  );
}

function Heading({ test, details, retry }: { test: TestSummary; details?: TestDetails; retry: number }): JSX.Element {
  const attempt = test.attempts[retry];
  const query = details?.attempts[retry]?.queryCommand;
  return (
    <section class="test-heading">
      <StatusMark outcome={test.outcome} label={outcomeWords(test)} />
      <div>
        <h1>
          <span class="note">{test.titlePath.slice(0, -1).map((suite) => `${suite} › `)}</span>
          {test.titlePath.at(-1)}
        </h1>
        <p class="facts">
          <span class="place">
            {test.file}:{test.line}
          </span>
          {attempt && <span>{formatDuration(attempt.durationMs)}</span>}
          {attempt && attempt.parallelIndex >= 0 && (
            <span>
              {attempt.shard !== undefined && `shard ${attempt.shard}, `}worker {attempt.parallelIndex + 1}
            </span>
          )}
          <Badges test={{ ...test, annotations: [] }} />
          {test.annotations.map(({ type, description }, index) => (
            <span key={index} class="badge">
              <b>{type}</b> {description}
            </span>
          ))}
        </p>
      </div>
      <div class="actions">
        {details && (
          <CopyButton icon="terminal" hint={details.rerunCommand} text={() => details.rerunCommand}>
            Copy rerun command
          </CopyButton>
        )}
        {query && (
          <CopyButton icon="table" hint={query} text={() => query}>
            Copy query command
          </CopyButton>
        )}
      </div>
    </section>
  );
}
