import { inspect } from 'node:util';
import { nearest, unknownName } from '@datatest/core/errors/spelling';
import { Misuse } from '@datatest/core/errors/usage-error';

/** Throws if `value` is not right for the option at `path`. */
export type Rule = (value: unknown, path: string) => void;

export function rule(expected: string, holds: (value: unknown) => boolean): Rule {
  return (value, path) => {
    if (!holds(value)) throw new Misuse(`${path} must be ${expected}, not ${inspect(value, { depth: 1 })}.`);
  };
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export const isText = (value: unknown): value is string => typeof value === 'string' && value !== '';

export const oneOrMany = (holds: (item: unknown) => boolean) => (value: unknown) => [value].flat().every(holds);

export const text = rule('text', isText);
export const flag = rule('true or false', (value) => typeof value === 'boolean');
export const milliseconds = rule(
  'a number of milliseconds, 0 or more',
  (value) => typeof value === 'number' && value >= 0,
);

export function wholeNumber(least: number): Rule {
  return rule(`a whole number, ${least} or more`, (value) => Number.isSafeInteger(value) && (value as number) >= least);
}

export function oneOf(...choices: string[]): Rule {
  return (value, path) => {
    if (choices.includes(value as string)) return;
    const guess = typeof value === 'string' ? nearest(value, choices) : undefined;
    const hint = guess ? ` Did you mean '${guess}'?` : '';
    throw new Misuse(`${path} must be one of '${choices.join("', '")}', not ${inspect(value)}.${hint}`);
  };
}

/** An object with only these keys, of which any may be absent or undefined. `open` allows others. */
export function object(rules: Record<string, Rule>, open = false): Rule {
  return (value, path) => {
    rule('an object', isObject)(value, path || 'The default export');
    for (const [key, item] of Object.entries(value as object)) {
      if (Object.hasOwn(rules, key)) {
        if (item !== undefined) rules[key]?.(item, path ? `${path}.${key}` : key);
      } else if (!open) throw new Misuse(`${path && `${path}: `}${unknownName('key', key, Object.keys(rules))}`);
    }
  };
}

export function listOf(item: Rule): Rule {
  return (value, path) => {
    rule('a list', Array.isArray)(value, path);
    for (const [index, element] of (value as unknown[]).entries()) item(element, `${path}[${index}]`);
  };
}

export const checkFunction = rule('a function', (value) => typeof value === 'function');

/** Unlike `text`, it may be empty. */
export const checkTitle = rule('text', (value) => typeof value === 'string');
