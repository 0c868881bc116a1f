import { validateTableDefaults } from '@datatest/core/compare';
import { WARNING_NAMES } from '@datatest/core/table';
import {
  flag,
  isObject,
  isText,
  listOf,
  milliseconds,
  object,
  oneOf,
  oneOrMany,
  text,
  UsageError,
  type Validator,
  validator,
  wholeNumber,
} from '@datatest/system';
import { checkProjectLinks } from './project-links.ts';
import type { Config, DatatestOptions, ProjectConfig, SharedConfig } from './types.ts';

const paths = validator('a path or a list of paths', oneOrMany(isText));
const regExps = validator(
  'a regular expression or a list of them',
  oneOrMany((value) => value instanceof RegExp),
);
const filePatterns = validator(
  'a glob, a regular expression or a list of them',
  oneOrMany((value) => isText(value) || value instanceof RegExp),
);

export const OPTION_VALIDATORS: Record<keyof DatatestOptions, Validator> = {
  tables: paths,
  timeZone: text,
  metastoreScope: oneOf('test', 'file'),
  ignoreWarnings: listOf(oneOf(...WARNING_NAMES)),
};

const SHARED: Record<keyof SharedConfig, Validator> = {
  testDir: text,
  testMatch: filePatterns,
  testIgnore: filePatterns,
  timeout: milliseconds,
  retries: wholeNumber(0),
  repeatEach: wholeNumber(1),
  fullyParallel: flag,
  grep: regExps,
  grepInvert: regExps,
  expect: object({
    timeout: milliseconds,
    toPass: object({ timeout: milliseconds, intervals: listOf(milliseconds) }),
    table: (value) => validateTableDefaults(value),
  }),
  // Other keys may belong to the user's own fixtures, which are known once the tests are loaded.
  use: object(OPTION_VALIDATORS, true),
};

function isShard(value: unknown): boolean {
  if (!isObject(value) || Object.keys(value).length !== 2) return value === null;
  const { current, total } = value as { current: number; total: number };
  return Number.isSafeInteger(current) && Number.isSafeInteger(total) && current >= 1 && current <= total;
}

function isReporterEntry(entry: unknown): boolean {
  return (
    Array.isArray(entry) && isText(entry[0]) && entry.length <= 2 && (entry[1] === undefined || isObject(entry[1]))
  );
}

export const CONFIG_VALIDATORS: Record<keyof Config, Validator> = {
  ...SHARED,
  projects(value, path) {
    listOf(object({ ...SHARED, name: text, dependencies: listOf(text), teardown: text }))(value, path);
    const names = (value as { name?: string }[]).map((project, index) => {
      text(project.name, `${path}[${index}].name`);
      return project.name;
    });
    const twice = names.find((name, index) => names.indexOf(name) !== index);
    if (twice) throw new UsageError(`Two projects are named ${JSON.stringify(twice)}.`);
    checkProjectLinks(value as ProjectConfig[]);
  },
  workers: validator(`a whole number, 1 or more, or a share of the cores such as '50%'`, (value) =>
    typeof value === 'string' ? /^[1-9]\d*%?$/.test(value) : Number.isSafeInteger(value) && (value as number) >= 1,
  ),
  globalTimeout: milliseconds,
  maxFailures: wholeNumber(0),
  forbidOnly: flag,
  failOnFlakyTests: flag,
  passWithNoTests: flag,
  shard: validator('{ current, total }, with current from 1 to total', isShard),
  timings: text,
  reporter: validator(`a name, or a list such as [['list'], ['junit', { outputFile: 'junit.xml' }]]`, (value) =>
    Array.isArray(value) ? value.every(isReporterEntry) : isText(value),
  ),
  outputDir: text,
  updateSnapshots: oneOf('all', 'changed', 'missing', 'none'),
  globalSetup: paths,
  globalTeardown: paths,
};

export function checkConfig(config: unknown): asserts config is Config {
  object(CONFIG_VALIDATORS)(config, '');
}
