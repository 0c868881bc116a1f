import { expect, test } from 'vitest';
import { runCases } from '../harness/cases.ts';

const LOST = /^The test read writes to orders that were never committed: .* when the test ended\./;

const suite = runCases(new URL('cases', import.meta.url), {
  'lost: read by a matcher': LOST,
  'lost: read as rows, through a view': LOST,
  'lost: written by prepared statements': LOST,
  'lost: written by an appender': LOST,
  'lost: the second of two transactions': LOST,
  'lost: aborted afterwards': LOST,
  'aborted, and ended with COMMIT': /never committed: .* its COMMIT rolled them back/,
  'lost: closed afterwards': /never committed: .* when db\.connection was closed\./,
  'lost: at the end of a file': LOST,
  'an await is missing in forEach': /still running when its test ended.*forEach does not wait/,
});

test('uncommitted writes that the test did not read are a warning', () => {
  expect(JSON.stringify(suite.result.report).match(/A transaction on .*? were lost/g)).toEqual([
    'A transaction on db.connection was still open when the test ended, so its writes to shop.raw.orders were lost',
    'A transaction on a connection from db.connect() was still open when the test ended, so its writes to orders were lost',
  ]);
});
