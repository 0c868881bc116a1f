import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { readTimings, writeTimings } from './timings.ts';

const dir = mkdtempSync(join(tmpdir(), 'datatest-timings-'));
const file = join(dir, 'timings.json');
const sample = join(import.meta.dirname, 'samples/timings-v1.json');
afterAll(() => rmSync(dir, { recursive: true }));

test('opens the stored sample of version 1, and writes the same', () => {
  const timings = new Map(Object.entries({ f0e1d2c3b4a596877869: 0, '0a1b2c3d4e5f60718293': 1520 }));
  expect(readTimings(sample)).toEqual(timings);
  writeTimings(file, timings);
  expect(readFileSync(file, 'utf8')).toBe(readFileSync(sample, 'utf8'));
});

test('an absent file holds no timings', () => {
  expect(readTimings(join(dir, 'absent.json'))).toBeUndefined();
});

test.each([
  ['{ "version": 1, "tests": {', /JSON/],
  ['null', /not of the form/],
  ['{ "version": 1, "tests": [1] }', /not of the form/],
  ['{ "version": 2 }', /version 2, which needs a newer datatest/],
  ['{ "version": 1, "tests": { "a": "5" } }', /the time of test a is "5"/],
  ['{ "version": 1, "tests": { "a": -1 } }', /the time of test a is -1/],
])('refuses %s', (text, message) => {
  writeFileSync(file, text);
  expect(() => readTimings(file)).toThrow(message);
  expect(() => readTimings(file)).toThrow(file);
});
