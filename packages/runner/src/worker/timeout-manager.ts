import { performance } from 'node:perf_hooks';
import { clearTimeout, setTimeout } from 'node:timers';
import { queue, send } from './channel.ts';

/** A time limit that several phases may share. A `timeout` of 0 is no limit. */
export interface Budget {
  timeout: number;
  spent: number;
  /** As in `Test timeout of 100ms exceeded`. */
  name: string;
}

interface Phase {
  budget: Budget;
  /** As in `exceeded while running the test`. */
  activity: string;
}

interface Stage {
  phases: Phase[];
  since: number;
  /** The stage runs none of the user's code. */
  isInternal: boolean;
  stop(reason: StageAborted): void;
}

/** Ends a stage whose code has not finished, and may still be running. */
export class StageAborted extends Error {}

const MAX_TIMER_MS = 2 ** 31 - 1;
/** If the parent's last known deadline is this far off, an internal stage queues its own and does not wait to send it. */
const SAFE_MARGIN_MS = 10_000;

/** Milliseconds since the epoch, whatever a test has done to `Date`. */
export function now(): number {
  return performance.timeOrigin + performance.now();
}

export function budget(name: string, timeout: number): Budget {
  return { name, timeout, spent: 0 };
}

/**
 * Enforces a test's time limits. A stage, such as the body or one hook, is a stack of phases, and the time that passes
 * is charged to the innermost phase's budget. A timer cannot stop a synchronous loop, so each deadline is also sent to
 * the parent, which kills a worker that stays silent past it.
 */
export class TimeoutManager {
  private stage: Stage | undefined;
  private timer: NodeJS.Timeout | undefined;
  private lastDeadline = 0;

  constructor(
    private readonly unlimited: boolean,
    private readonly onTimeout: (message: string) => void,
  ) {}

  /** The budget that time is being taken from. */
  get budget(): Budget | undefined {
    return this.stage?.phases.at(-1)?.budget;
  }

  /** Runs `work`, but throws {@link StageAborted} as soon as its time is up or {@link stop} is called. */
  async run<T>(budget: Budget, activity: string, work: () => Promise<T>, isInternal = false): Promise<T> {
    let stop: Stage['stop'] = () => {};
    const stopped = new Promise<never>((_, reject) => (stop = reject));
    const stage: Stage = { phases: [], since: now(), isInternal, stop };
    this.stage = stage;
    try {
      return await Promise.race([stopped, this.phase(activity, work, budget)]);
    } finally {
      if (this.stage === stage) this.close();
    }
  }

  /** Names a part of the running stage, which may have a budget of its own. */
  async phase<T>(activity: string, work: () => Promise<T>, budget = this.budget): Promise<T> {
    const { stage } = this;
    if (!stage || !budget) return work();
    const phase = { budget, activity };
    await this.update(stage, () => stage.phases.push(phase));
    try {
      if (this.stage !== stage) throw new StageAborted();
      return await work();
    } finally {
      void this.update(stage, () => stage.phases.splice(stage.phases.indexOf(phase), 1));
    }
  }

  /** Changes a budget's limit, counted from its start. */
  setTimeout(budget: Budget, timeout: number): void {
    budget.timeout = timeout;
    if (this.stage) void this.update(this.stage, () => {});
  }

  stop(): void {
    this.stage?.stop(new StageAborted());
    this.close();
  }

  private close(): void {
    this.charge();
    clearTimeout(this.timer);
    this.stage = undefined;
  }

  private charge(): void {
    const { stage, budget } = this;
    if (!stage) return;
    if (budget) budget.spent += now() - stage.since;
    stage.since = now();
  }

  private async update(stage: Stage, change: () => void): Promise<void> {
    if (this.stage !== stage) return;
    this.charge();
    clearTimeout(this.timer);
    // Synchronous code can overrun its limit and finish before any timer fires.
    const ending = stage.phases.at(-1);
    if (ending && this.timeLeft(ending) <= 0) {
      this.onTimeout(timeoutMessage(ending));
      return this.stop();
    }
    change();
    const phase = stage.phases.at(-1);
    if (!phase) return;
    const left = this.timeLeft(phase);
    if (left < MAX_TIMER_MS) this.timer = setTimeout(() => this.update(stage, () => {}), Math.ceil(left));
    const deadline = {
      type: 'deadline',
      inMs: left < MAX_TIMER_MS ? left : null,
      message: timeoutMessage(phase),
    } as const;
    if (stage.isInternal && this.lastDeadline - stage.since > SAFE_MARGIN_MS) return queue(deadline);
    this.lastDeadline = stage.since + left;
    await send(deadline);
  }

  private timeLeft({ budget }: Phase): number {
    return this.unlimited || budget.timeout === 0 ? Number.POSITIVE_INFINITY : budget.timeout - budget.spent;
  }
}

function timeoutMessage({ budget, activity }: Phase): string {
  return `${budget.name} timeout of ${budget.timeout}ms exceeded while ${activity}.`;
}
