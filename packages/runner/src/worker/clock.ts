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
  doing: string;
}

interface Stage {
  phases: Phase[];
  since: number;
  /** It runs none of the user's code. */
  isOurs: boolean;
  stop(reason: Stopped): void;
}

/** Ends a stage whose code has not finished, and may still be running. */
export class Stopped extends Error {}

const LONGEST_TIMER = 2 ** 31 - 1;
/** With this long until the deadline that the parent knows, our own code need not wait to tell it the next. */
const AMPLE_MS = 10_000;

/** Milliseconds since the epoch, whatever a test has done to `Date`. */
export function now(): number {
  return performance.timeOrigin + performance.now();
}

export function budget(name: string, timeout: number): Budget {
  return { name, timeout, spent: 0 };
}

/** Holds a test's phases to their time limits, and tells the parent of each, as a timer cannot stop a synchronous loop. */
export class Clock {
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

  /** Runs `work`, but throws {@link Stopped} as soon as its time is up or {@link stop} is called. */
  async run<T>(budget: Budget, doing: string, work: () => Promise<T>, isOurs = false): Promise<T> {
    let stop: Stage['stop'] = () => {};
    const stopped = new Promise<never>((_, reject) => (stop = reject));
    const stage: Stage = { phases: [], since: now(), isOurs, stop };
    this.stage = stage;
    try {
      return await Promise.race([stopped, this.phase(doing, work, budget)]);
    } finally {
      if (this.stage === stage) this.close();
    }
  }

  /** Names a part of the running stage, which may have a budget of its own. */
  async phase<T>(doing: string, work: () => Promise<T>, budget = this.budget): Promise<T> {
    const { stage } = this;
    if (!stage || !budget) return work();
    const phase = { budget, doing };
    await this.update(stage, () => stage.phases.push(phase));
    try {
      if (this.stage !== stage) throw new Stopped();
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
    this.stage?.stop(new Stopped());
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
    if (left < LONGEST_TIMER) this.timer = setTimeout(() => this.update(stage, () => {}), Math.ceil(left));
    const deadline = {
      type: 'deadline',
      inMs: left < LONGEST_TIMER ? left : null,
      message: timeoutMessage(phase),
    } as const;
    if (stage.isOurs && this.lastDeadline - stage.since > AMPLE_MS) return queue(deadline);
    this.lastDeadline = stage.since + left;
    await send(deadline);
  }

  private timeLeft({ budget }: Phase): number {
    return this.unlimited || budget.timeout === 0 ? Number.POSITIVE_INFINITY : budget.timeout - budget.spent;
  }
}

function timeoutMessage({ budget, doing }: Phase): string {
  return `${budget.name} timeout of ${budget.timeout}ms exceeded while ${doing}.`;
}
