import type { JSX } from 'preact';
import type { TestOutcome } from '../../../outcome.ts';
import type { TestSummary } from '../../page-data.ts';
import { Icon } from '../ui/icon.tsx';

const SKIP_WORDS = { skipped: 'skipped', interrupted: 'interrupted', didNotRun: 'did not run' };

export function outcomeWords({ outcome, skipReason }: TestSummary): string {
  return skipReason ? SKIP_WORDS[skipReason] : outcome;
}

export function StatusMark({ outcome, label = outcome }: { outcome: TestOutcome; label?: string }): JSX.Element {
  return (
    <span class={`status ${outcome}`} role="img" aria-label={label} title={label}>
      <Icon name={outcome} />
    </span>
  );
}

/** Shows what distinguishes tests with the same title. */
export function Badges({ test }: { test: TestSummary }): JSX.Element {
  const engines = test.annotations.flatMap(({ type, description }) => (type === 'engine' && description) || []);
  const cutShort = test.skipReason && test.skipReason !== 'skipped' && outcomeWords(test);
  const repeat = test.repeatIndex > 0 && `repeat ${test.repeatIndex}`;
  return (
    <>
      {test.project && <span class="badge project">{test.project}</span>}
      {[...new Set([...test.tags, ...engines, repeat, cutShort])].map(
        (label) =>
          label && (
            <span key={label} class="badge">
              {label}
            </span>
          ),
      )}
    </>
  );
}
