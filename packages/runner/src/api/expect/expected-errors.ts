const expected = new WeakSet<object>();

/** Gives `actual` back for `.rejects`, and remembers the error that it rejects with. */
export function noteExpectedRejection(actual: Promise<unknown>): Promise<unknown> {
  return actual.catch((error) => {
    if (typeof error === 'object' && error !== null) expected.add(error);
    throw error;
  });
}

/** Whether a test has asserted on this error with `.rejects`. A stream that failed with it then fails no test. */
export function isExpectedError(error: object): boolean {
  return expected.has(error);
}
