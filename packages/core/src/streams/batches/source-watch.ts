import { clearInterval, setInterval } from 'node:timers';
import type { Statement } from '@datatest/core/sql';
import type { SourceUpdate, StreamSource } from './stream-source.ts';

/** Only wakes a stream that nobody waits for. One that is waited for looks at once. */
const EXTERNAL_POLL_MS = 50;

/** Knows whether a stream's source may have changed since the stream last looked. */
export class SourceWatch {
  change: SourceUpdate = 'any';
  /** What a prepared statement or an appender may do at any time. */
  private unseen: SourceUpdate = 'none';
  private readonly poll: NodeJS.Timeout | undefined;

  constructor(
    private readonly source: StreamSource,
    private readonly onChange: () => void,
  ) {
    if (source.isExternal) this.poll = setInterval(() => this.check(), EXTERNAL_POLL_MS).unref();
  }

  note(change: SourceUpdate): void {
    if (change === 'none') return;
    this.change = wider(this.change, change);
    this.onChange();
  }

  mayRunUnseen(statements: readonly Statement[]): void {
    this.unseen = wider(this.unseen, this.source.updateBy(statements));
  }

  /** Notes all that may have happened with no event. */
  check(): void {
    this.note(this.unseen);
    try {
      this.note(this.source.externalUpdate());
    } catch {
      // The next fetch meets the same fault, and reports it.
      this.note('any');
    }
  }

  take(): SourceUpdate {
    const { change } = this;
    this.change = 'none';
    return change;
  }

  end(): void {
    clearInterval(this.poll);
  }
}

function wider(a: SourceUpdate, b: SourceUpdate): SourceUpdate {
  return a === 'any' || b === 'none' ? a : b;
}
