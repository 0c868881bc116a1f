import { messageOf } from '@datatest/system';

/** What DuckDB said, without the statement of ours that it quotes. */
export function duckdbReason(error: unknown): string {
  return messageOf(error).replace(/\n+LINE \d+:[^]*/, '');
}
