import { OUTPUT_BOUNDARY, type WorkerMessage } from '../protocol.ts';

type Stream = 'stdout' | 'stderr';

/**
 * Puts a worker's messages and its raw output, which come by three pipes, back in order at each test's
 * start and end. The worker writes a boundary mark to both output pipes with each of those messages.
 */
export class OutputOrder {
  private readonly messages: WorkerMessage[] = [];
  private readonly raw = { stdout: '', stderr: '' };
  private readonly closed = { stdout: false, stderr: false };

  constructor(
    private readonly deliver: (message: WorkerMessage) => void,
    private readonly deliverRaw: (stream: Stream, text: string) => void,
  ) {}

  addMessage(message: WorkerMessage): void {
    this.messages.push(message);
    this.drain();
  }

  addRaw(stream: Stream, text: string): void {
    this.raw[stream] += text;
    this.drain();
  }

  /** No more marks will come by this pipe. */
  close(stream: Stream): void {
    this.closed[stream] = true;
    this.drain();
  }

  private drain(): void {
    for (;;) {
      const atBoundary = (['stdout', 'stderr'] as const).map((stream) => this.drainRaw(stream));
      const [message] = this.messages;
      if (!message) return;
      if (message.type === 'testStart' || message.type === 'testEnd') {
        if (!atBoundary.every(Boolean)) return;
        this.raw.stdout = this.raw.stdout.slice(1);
        this.raw.stderr = this.raw.stderr.slice(1);
      }
      this.messages.shift();
      this.deliver(message);
    }
  }

  /** Delivers a pipe's text up to its next mark, and gives whether the pipe has reached a mark or its end. */
  private drainRaw(stream: Stream): boolean {
    const mark = this.raw[stream].indexOf(OUTPUT_BOUNDARY);
    const text = mark < 0 ? this.raw[stream] : this.raw[stream].slice(0, mark);
    this.raw[stream] = this.raw[stream].slice(text.length);
    if (text) this.deliverRaw(stream, text);
    return mark >= 0 || this.closed[stream];
  }
}
