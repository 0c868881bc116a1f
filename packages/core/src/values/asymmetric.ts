import { LIMITS } from '@datatest/core/schema';
import { asObject } from './raw-value.ts';

/** What Jest's `expect.any(Number)` and its kin give. */
export interface AsymmetricMatcher {
  asymmetricMatch(value: unknown): boolean;
  sample?: unknown;
  /** It came from `expect.not`. */
  inverse?: boolean;
  /** Of `closeTo`. */
  precision?: number;
}

export function isMatcher(value: unknown): value is AsymmetricMatcher {
  return typeof (value as Partial<AsymmetricMatcher> | null | undefined)?.asymmetricMatch === 'function';
}

/** Whether a raw value is a matcher or has one inside. `seen` guards against an object that holds itself. */
export function holdsMatcher(value: unknown, seen?: Set<unknown>): boolean {
  if (typeof value !== 'object' || value === null || seen?.has(value)) return false;
  if (isMatcher(value)) return true;
  const parts = Array.isArray(value) ? value : value instanceof Map ? [...value].flat() : asObject(value)?.values;
  const nested = parts?.filter((part) => typeof part === 'object' && part !== null) ?? [];
  if (nested.length === 0) return false;
  const known = (seen ?? new Set()).add(value);
  // The readers refuse what is nested too deep, so the search need not follow it.
  const found = known.size <= LIMITS.depth + 2 && nested.some((part) => holdsMatcher(part, known));
  known.delete(value);
  return found;
}
