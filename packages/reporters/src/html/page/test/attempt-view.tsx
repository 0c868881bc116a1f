import { type ComponentChildren, Fragment, type JSX } from 'preact';
import type { AttemptSummary, PageError, TestDetails, TestSummary } from '../../page-data.ts';
import { DiffView } from '../diff/diff-view.tsx';
import { hrefToTest, type Route } from '../route.ts';
import { StatusMark } from '../run/badges.tsx';
import { Tabs } from '../ui/controls.tsx';
import { Empty } from '../ui/panel.tsx';
import { PreviewPanel } from '../values/preview-panel.tsx';
import { AttachmentView } from './attachment-view.tsx';
import { ErrorView, SourceView } from './error-view.tsx';
import { OutputView } from './output-view.tsx';
import { StepsView } from './steps-view.tsx';

const HELD_BACK = 'This test did not run, as a beforeAll hook or an earlier test that it depends on failed.';
const NOTHING_RECORDED = 'This attempt has no errors, and nothing else of it was recorded.';

interface AttemptProps {
  test: TestSummary;
  details: TestDetails;
  retry: number;
  route: Route;
}

interface Section {
  label: string;
  count?: number;
  present: boolean;
  content(): ComponentChildren;
}

function sectionsOf({ test, details, retry, route }: AttemptProps): Record<string, Section> {
  const attempt = details.attempts[retry];
  if (!attempt) return {};
  const { errors, steps, output, attachments, fixturePreviews = [] } = attempt;
  const listOf = (label: string, items: unknown[], content: Section['content']): Section => ({
    label,
    content,
    count: items.length,
    present: items.length > 0,
  });
  const hrefOfError = (index: number): string => hrefToTest(route, test.id, { retry: `${retry}`, error: `${index}` });
  return {
    failure: {
      label: errors.length > 1 ? 'Errors' : errors[0]?.diff ? 'Diff' : 'Error',
      count: errors.length > 1 ? errors.length : undefined,
      present: errors.length > 0,
      content: () => <Errors errors={errors} route={route} hrefOf={hrefOfError} />,
    },
    steps: listOf('Steps', steps, () => <StepsView steps={steps} attempt={test.attempts[retry] as AttemptSummary} />),
    output: {
      label: 'Output',
      present: output.length > 0,
      content: () => <OutputView title="Output" output={output} />,
    },
    attachments: listOf('Attachments', attachments, () =>
      attachments.map((attachment, index) => <AttachmentView key={index} attachment={attachment} />),
    ),
    fixtures: listOf('Fixtures', fixturePreviews, () =>
      fixturePreviews.map((preview) => <PreviewPanel key={preview.name} preview={preview} />),
    ),
  };
}

export function AttemptView(props: AttemptProps): JSX.Element | null {
  const { test, retry, route } = props;
  if (!test.attempts[retry]) return null;
  const sections = Object.entries(sectionsOf(props)).filter(([, section]) => section.present);
  const [chosen, section] = sections.find(([name]) => name === route.tab) ?? sections[0] ?? [];
  const tabs = sections.map(([tab, { label, count }]) => ({
    label,
    count,
    href: hrefToTest(route, test.id, { retry: route.retry, tab }),
    current: tab === chosen,
  }));
  const attempts = test.attempts.map((attempt, index) => ({
    label: <AttemptLabel attempt={attempt} retry={index} />,
    href: hrefToTest(route, test.id, { retry: `${index}`, tab: route.tab }),
    current: index === retry,
  }));
  return (
    <>
      <div class="tab-bar">
        {tabs.length > 0 && <Tabs label="Views of the test" tabs={tabs} />}
        {attempts.length > 1 && <Tabs label="Attempts" look="segments" tabs={attempts} />}
      </div>
      {section ? (
        <Fragment key={retry}>{section.content()}</Fragment>
      ) : (
        <Empty>{test.skipReason === 'didNotRun' ? HELD_BACK : NOTHING_RECORDED}</Empty>
      )}
    </>
  );
}

function AttemptLabel({ attempt, retry }: { attempt: AttemptSummary; retry: number }): JSX.Element {
  const cutShort = attempt.status === 'skipped' || attempt.status === 'interrupted';
  return (
    <>
      <StatusMark outcome={attempt.failed ? 'failed' : cutShort ? 'skipped' : 'passed'} label={attempt.status} />
      {retry === 0 ? 'First run' : `Retry ${retry}`}
    </>
  );
}

function Errors({
  errors,
  route,
  hrefOf,
}: {
  errors: PageError[];
  route: Route;
  hrefOf(index: number): string;
}): JSX.Element {
  const error = errors[Number(route.error)] ?? (errors[0] as PageError);
  const choices = errors.map((each, index) => ({
    label: `${index + 1}. ${each.diff?.summary ?? each.message.split('\n', 1)[0]}`,
    href: hrefOf(index),
    current: each === error,
  }));
  return (
    <>
      {errors.length > 1 && <Tabs label="Errors" look="error-choices" tabs={choices} />}
      {error.diff ? (
        <>
          <DiffView key={errors.indexOf(error)} diff={error.diff} headline={error.headline} route={route} />
          <SourceView error={error} />
        </>
      ) : (
        <ErrorView error={error} title="Error" />
      )}
    </>
  );
}
