import { expect, test } from 'vitest';
import { runCases } from '../harness/cases.ts';

const OWN_ERROR = /^TypeError: the handler broke$/;

const suite = runCases(new URL('cases', import.meta.url), {
  'a handler that nobody reads': OWN_ERROR,
  'a promise': OWN_ERROR,
  'an iterable': OWN_ERROR,
  'an unread Node stream': OWN_ERROR,
  'an unread Web stream': OWN_ERROR,
  'an unread transform': OWN_ERROR,
  'a stream whose own work times out': /operation was aborted/,
  'a stream whose own source is cut off': /Premature close/,
  'a tracked wait': OWN_ERROR,
  'an error that a read swallowed': OWN_ERROR,
  'an error that a retry swallowed': OWN_ERROR,
  'a negated matcher': OWN_ERROR,
  'rows from a hook': OWN_ERROR,
  'a misspelt source': /Table with name evnts does not exist[^]*Fixture tables, from tables: events/,
  'a timeout':
    /promise tracked at failing\/verdicts.spec.ts:\d+ has not ended.\nThe stream on "events" is in batch 1, of 1 row. It has committed 1 row in 1 batch, and has 1 row waiting/,
});

test("a failure has the handler's own stack, and is reported once", () => {
  const { tests } = suite.result.report;
  const { errors } = tests.find(({ titlePath }) => titlePath[0] === 'a negated matcher').attempts[0];
  expect(errors).toHaveLength(1);
  expect(errors[0].stack).toMatch(/at .*explode.*verdicts\.spec\.ts/);
});
