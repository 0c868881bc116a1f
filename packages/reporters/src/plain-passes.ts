import type { Attempt } from './records.ts';

const FIELDS = ['startedAt', 'durationMs', 'workerIndex', 'parallelIndex', 'shard'] as const;

/** A first attempt that passed, and of which there is nothing to tell but when and where it ran. */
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

/** Plain passes as five numbers each, by their test's place in the plan. As objects they would take a kilobyte. */
export class PlainPasses {
  private readonly numbers: Float64Array;

  constructor(tests: number) {
    this.numbers = new Float64Array(tests * FIELDS.length).fill(Number.NaN);
  }

  has(place: number): boolean {
    return !Number.isNaN(this.numbers[place * FIELDS.length]);
  }

  set(place: number, attempt: Attempt): void {
    this.numbers.set(
      FIELDS.map((field) => attempt[field] ?? Number.NaN),
      place * FIELDS.length,
    );
  }

  get(place: number): Attempt | undefined {
    if (!this.has(place)) return undefined;
    const read = (field: (typeof FIELDS)[number]): number =>
      this.numbers[place * FIELDS.length + FIELDS.indexOf(field)] as number;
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
