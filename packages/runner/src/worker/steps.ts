import { messageOf, relativePath } from '@datatest/system';
import { queue } from './channel.ts';
import type { StepDetails } from './context.ts';
import { type OwningAttempt, owner } from './owner.ts';
import { now } from './timeout-manager.ts';

/** A pipeline may run a statement per row, and a report has no use for them all. */
const MAX_AUTOMATIC_STEPS = 500;
const MAX_SQL_LENGTH = 5000;

/** One attempt's steps. */
export class Steps {
  readonly open = new Set<StepDetails>();
  /** The innermost `test.step` of the first error that failed the attempt inside one. */
  failedStepId: number | undefined;
  private count = 0;
  private readonly userStepIds = new WeakMap<StepDetails, number>();
  /** The innermost `test.step` that each error came out of. */
  private readonly origins = new Map<unknown, number>();
  /** The first error of each open step that a soft failure has marked. */
  private readonly softErrors = new Map<StepDetails, string>();

  constructor(private readonly attempt: OwningAttempt) {}

  async run<T>(step: StepDetails, body: () => Promise<T>): Promise<T> {
    const { attempt } = this;
    if (attempt.ended) return body();
    const stepId = ++this.count;
    const reported = stepId <= MAX_AUTOMATIC_STEPS || step.category === 'test.step';
    const outer = owner.getStore()?.attempt === attempt ? owner.getStore() : undefined;
    const startedAt = now();
    if (reported)
      queue({ type: 'stepStart', ...attempt.ref, ...this.shown(step), stepId, parentId: outer?.stepId, startedAt });
    this.open.add(step);
    if (step.category === 'test.step') this.userStepIds.set(step, stepId);
    const steps = [...(outer?.steps ?? []), step];
    let error: string | undefined;
    try {
      return await owner.run({ ...outer, attempt, stepId: reported ? stepId : outer?.stepId, steps }, body);
    } catch (thrown) {
      error = this.firstLine(thrown);
      if (step.category === 'test.step' && !this.origins.has(thrown)) this.origins.set(thrown, stepId);
      throw thrown;
    } finally {
      this.open.delete(step);
      error ??= this.softErrors.get(step);
      if (reported && !attempt.ended)
        queue({ type: 'stepEnd', ...attempt.ref, stepId, durationMs: now() - startedAt, error });
    }
  }

  /** Notes an error that fails the attempt, and marks the steps around one that does not end them. */
  markFailed(thrown: unknown): void {
    const around = (owner.getStore()?.steps ?? []).filter((step) => this.open.has(step));
    for (const step of around) if (!this.softErrors.has(step)) this.softErrors.set(step, this.firstLine(thrown));
    this.failedStepId ??= this.origins.get(thrown) ?? around.flatMap((step) => this.userStepIds.get(step) ?? []).at(-1);
  }

  /** What was under way, for a timeout's message. */
  describeOpen(): string[] {
    return [...this.open].flatMap(({ category, title, sql }) => {
      if (category === 'hook' || category === 'fixture') return [];
      return sql === undefined ? `In: ${title}` : describeRunningSql(this.attempt.redacted ? undefined : sql);
    });
  }

  private firstLine(thrown: unknown): string {
    return this.attempt.redacted ? 'Failed' : (messageOf(thrown).split('\n', 1)[0] ?? '');
  }

  private shown({ title, category, sql, location }: StepDetails): StepDetails {
    const hidden = this.attempt.redacted && sql !== undefined;
    return {
      title: hidden ? 'SQL' : title,
      category,
      sql: hidden ? undefined : sql?.slice(0, MAX_SQL_LENGTH),
      location: location && { ...location, file: relativePath(this.attempt.info.config.rootDir, location.file) },
    };
  }
}

export function describeRunningSql(sql: string | undefined): string {
  return sql === undefined
    ? 'A SQL statement was running.'
    : `This SQL was running:\n${sql.trim().slice(0, MAX_SQL_LENGTH).replace(/^/gm, '  ')}`;
}
