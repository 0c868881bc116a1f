import type { Attempt } from './records.ts';

const FIELDS = ['startedAt', 'durationMs', 'workerIndex', 'parallelIndex', 'shard'] as const;

/** Whether a first attempt passed and left nothing to report but when and where it ran. */
export function isPlainPass(attempt: Attempt): boolean {
  const { status, expectedStatus, retry, willRetry, keptMetastore, fixturePreviews } = attempt;
  const { errors, steps, output, attachments, annotations } = attempt;
  return (
    status === 'passed' &&
    expectedStatus === 'passed' &&
    retry === 0 &&
    !willRetry &&
    !keptMetastore &&
    !fixturePreviews &&
    errors.length + steps.length + output.length + attachments.length + annotations.length === 0
  );
}

/**
 * Stores each plain pass as five numbers, by its test's index in the plan. With objects instead, the parent peaks at
 * 145 MB and not 123 MB on the 20,000 tests of the `scale` benchmark.
 */
export class PlainPasses {
  private readonly numbers: Float64Array;

  constructor(tests: number) {
    this.numbers = new Float64Array(tests * FIELDS.length).fill(Number.NaN);
  }

  has(index: number): boolean {
    return !Number.isNaN(this.numbers[index * FIELDS.length]);
  }

  set(index: number, attempt: Attempt): void {
    this.numbers.set(
      FIELDS.map((field) => attempt[field] ?? Number.NaN),
      index * FIELDS.length,
    );
  }

  get(index: number): Attempt | undefined {
    if (!this.has(index)) return undefined;
    const read = (field: (typeof FIELDS)[number]): number =>
      this.numbers[index * FIELDS.length + FIELDS.indexOf(field)] as number;
    return {
      status: 'passed',
      expectedStatus: 'passed',
      retry: 0,
      willRetry: false,
      startedAt: read('startedAt'),
      durationMs: read('durationMs'),
      workerIndex: read('workerIndex'),
      parallelIndex: read('parallelIndex'),
      shard: read('shard') || undefined,
      errors: [],
      steps: [],
      output: [],
      attachments: [],
      annotations: [],
    };
  }
}
