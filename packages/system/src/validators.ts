import { inspect } from 'node:util';
import { nearest, unknownName } from './errors/spelling.ts';
import { Misuse } from './errors/usage-error.ts';

/** Throws a `Misuse` unless `value` is right for the option that `path` names. `show` writes it for the message. */
export type Validator = (value: unknown, path: string, show?: (value: unknown) => string) => void;

const inspectBriefly = (value: unknown): string => inspect(value, { depth: 1 });

export function validator(expected: string, holds: (value: unknown) => boolean): Validator {
  return (value, path, show = inspectBriefly) => {
    if (!holds(value)) throw new Misuse(`${path} must be ${expected}, not ${show(value)}.`);
  };
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export const isText = (value: unknown): value is string => typeof value === 'string' && value !== '';

export const oneOrMany = (holds: (item: unknown) => boolean) => (value: unknown) => [value].flat().every(holds);

export const text = validator('text', isText);
export const flag = validator('true or false', (value) => typeof value === 'boolean');
export const milliseconds = validator(
  'a number of milliseconds, 0 or more',
  (value) => typeof value === 'number' && value >= 0,
);

export function wholeNumber(least: number): Validator {
  return validator(
    `a whole number, ${least} or more`,
    (value) => Number.isSafeInteger(value) && (value as number) >= least,
  );
}

export function oneOf(...choices: string[]): Validator {
  return (value, path) => {
    if (choices.includes(value as string)) return;
    const guess = typeof value === 'string' ? nearest(value, choices) : undefined;
    const hint = guess ? ` Did you mean '${guess}'?` : '';
    throw new Misuse(`${path} must be one of '${choices.join("', '")}', not ${inspect(value)}.${hint}`);
  };
}

/** How the messages about one object of options read. */
interface Wording {
  /** Gives what a message calls the option. */
  path(name: string): string;
  /** Gives the message for an unknown option. Without it, unknown options are allowed. */
  unknown?(name: string): string;
  show?(value: unknown): string;
}

/** Checks each option that is set. */
export function validateEach(options: object, validators: Record<string, Validator>, wording: Wording): void {
  for (const [name, value] of Object.entries(options)) {
    if (Object.hasOwn(validators, name)) {
      if (value !== undefined) validators[name]?.(value, wording.path(name), wording.show);
    } else if (wording.unknown) throw new Misuse(wording.unknown(name));
  }
}

/** Checks the options of a call, a file or a reporter. `origin` starts each message. */
export function validateOptionsOf(
  origin: string,
  options: object,
  validators: Record<string, Validator>,
  show: Wording['show'],
): void {
  const unknown = (name: string): string => `${origin}: ${unknownName('option', name, Object.keys(validators))}`;
  validateEach(options, validators, { path: (name) => `${origin}: "${name}"`, unknown, show });
}

/** An object with only these keys, of which any may be absent or undefined. `open` allows others. */
export function object(validators: Record<string, Validator>, open = false): Validator {
  return (value, path) => {
    validator('an object', isObject)(value, path || 'The default export');
    validateEach(value as object, validators, {
      path: (key) => (path ? `${path}.${key}` : key),
      unknown: open ? undefined : (key) => `${path && `${path}: `}${unknownName('key', key, Object.keys(validators))}`,
    });
  };
}

export function listOf(item: Validator): Validator {
  return (value, path) => {
    validator('a list', Array.isArray)(value, path);
    for (const [index, element] of (value as unknown[]).entries()) item(element, `${path}[${index}]`);
  };
}

export const checkFunction = validator('a function', (value) => typeof value === 'function');

/** Unlike `text`, it may be empty. */
export const checkTitle = validator('text', (value) => typeof value === 'string');
