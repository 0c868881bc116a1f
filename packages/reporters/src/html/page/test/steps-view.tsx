import type { JSX } from 'preact';
import type { Step } from '../../../records.ts';
import type { AttemptSummary } from '../../page-data.ts';
import { formatDuration } from '../format.ts';
import { StatusMark } from '../run/badges.tsx';
import { Code } from '../ui/code.tsx';
import { LongList } from '../ui/long-list.tsx';
import { Meter, Panel } from '../ui/panel.tsx';

interface NestedStep {
  step: Step;
  depth: number;
}

/** Each step under its parent, though steps that ran at once started in mixed order. */
function inTreeOrder(steps: Step[]): NestedStep[] {
  const children = new Map<number | undefined, Step[]>([[undefined, []]]);
  for (const step of steps) {
    (children.get(step.parentId) ?? children.get(undefined))?.push(step);
    children.set(step.stepId, []);
  }
  const below = (parent: number | undefined, depth: number): NestedStep[] =>
    (children.get(parent) ?? []).flatMap((step) => [{ step, depth }, ...below(step.stepId, depth + 1)]);
  return below(undefined, 0);
}

export function StepsView({ steps, attempt }: { steps: Step[]; attempt: AttemptSummary }): JSX.Element {
  const start = Math.min(attempt.startedAt, steps[0]?.startedAt ?? Number.POSITIVE_INFINITY);
  const end = steps.reduce(
    (latest, step) => Math.max(latest, step.startedAt + (step.durationMs ?? 0)),
    attempt.startedAt + attempt.durationMs,
  );
  const row = ({ step, depth }: NestedStep): JSX.Element => (
    <div key={step.stepId} class="step" style={{ '--depth': depth }}>
      <StatusMark
        outcome={step.error !== undefined ? 'failed' : step.durationMs === undefined ? 'skipped' : 'passed'}
      />
      <div class="title">
        {!isBareSql(step) && step.title}{' '}
        {(step.category === 'hook' || step.category === 'fixture') && <span class="badge">{step.category}</span>}{' '}
        {step.location && !isBareSql(step) && (
          <span class="place">{`${step.location.file}:${step.location.line}`}</span>
        )}
        {step.sql !== undefined && (
          <pre>
            <Code text={withoutIndent(step.sql)} language="sql" />
          </pre>
        )}
      </div>
      <Meter start={step.startedAt - start} part={step.durationMs ?? end - step.startedAt} whole={end - start} />
      <span class="time">{step.durationMs === undefined ? 'unfinished' : formatDuration(step.durationMs)}</span>
      {step.error && <p class="problem">{step.error}</p>}
    </div>
  );
  return (
    <Panel title="Steps" note={formatDuration(end - start)}>
      <LongList items={inTreeOrder(steps)} itemHeight={64} render={row} />
    </Panel>
  );
}

/** SQL in a template literal carries the indent of the code around it. */
function withoutIndent(sql: string): string {
  const indent = [...sql.matchAll(/\n( *)\S/g)].reduce((least, [, spaces = '']) => Math.min(least, spaces.length), 99);
  return sql.replaceAll(`\n${' '.repeat(indent)}`, '\n').trim();
}

/** Whether the step's title only repeats the start of its SQL. */
function isBareSql({ title, sql }: Step): boolean {
  const squeezed = (text: string): string => text.replace(/[\s…]+/g, '');
  return sql !== undefined && squeezed(sql).startsWith(squeezed(title));
}
