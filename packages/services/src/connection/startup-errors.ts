// Which failures to connect go away by themselves while a server starts.
import { errorCode, messageOf } from '@datatest/system';
import { describeError } from '../error-context.ts';

const NETWORK_CODES = /^(ECONNREFUSED|ECONNRESET|ECONNABORTED|EPIPE|ETIMEDOUT)$/;
const REFUSED_LOGIN = /access denied|authentication failed|(wrong|invalid|incorrect).*password|NOAUTH|certificate/i;

/** Whether the error, or one of its causes, has a network error's code or one that `codes` matches. */
export function isNetworkError(error: unknown, codes?: RegExp): boolean {
  const code = errorCode(error) ?? '';
  if (NETWORK_CODES.test(code) || codes?.test(code)) return true;
  const { errors, cause } = (error ?? {}) as { errors?: unknown; cause?: unknown };
  const inner = [...(Array.isArray(errors) ? errors : []), ...(cause ? [cause] : [])];
  return inner.some((part) => isNetworkError(part, codes));
}

/** The default of `Store.isStarting`. An unknown server may say anything while it starts, so few errors are final. */
export function mayBeStarting(error: unknown): boolean {
  const isBug = error instanceof ReferenceError || / is not a (function|constructor)$/.test(messageOf(error));
  return !isBug && !REFUSED_LOGIN.test(describeError(error));
}
