import type { TestEntry } from '../events.ts';
import { type Step, userSteps } from '../records.ts';
import { type Folders, pathFromCwd } from '../shell-commands.ts';
import { escapeLine } from './escape.ts';

/** `[project] › orders.test.ts:12 › suite › title › step @tag`, escaped. */
export function testTitle(test: TestEntry, folders: Folders, stepTitles: readonly string[] = []): string {
  const place = `${pathFromCwd(test.file, folders)}:${test.line}`;
  const title = [...(test.project ? [`[${test.project}]`] : []), place, ...test.titlePath, ...stepTitles].join(' › ');
  const words = title.split(' ');
  const repeat = test.repeatIndex > 0 ? [`(repeat #${test.repeatIndex})`] : [];
  return escapeLine([title, ...test.tags.filter((tag) => !words.includes(tag)), ...repeat].join(' '));
}

/** The titles down to the last `test.step` that fits, outermost first. */
export function stepPath(steps: readonly Step[], fits: (step: Step) => boolean): string[] {
  const all = userSteps(steps);
  const pathTo = (step: Step | undefined): string[] =>
    step ? [...pathTo(all.find(({ stepId }) => stepId === step.parentId)), step.title] : [];
  return pathTo(all.findLast(fits));
}

export function retrySuffix(retry: number): string {
  return retry > 0 ? ` (retry #${retry})` : '';
}
