import { withStandaloneSession } from '@datatest/core/table';
import { expect, test } from 'vitest';
import { limitMemory } from './memory-limit.ts';

test.each([
  ['2GiB', '1.5 GiB'],
  ['1GB', '523.0 MiB'],
  ['600MiB', '512.0 MiB'],
  ['100MiB', '100.0 MiB'],
])('of a limit of %s, DuckDB gets %s', (limit, share) =>
  withStandaloneSession({}, async (session) => {
    await limitMemory(session, limit);
    const setting = await session.connection.runAndReadAll(`SELECT current_setting('memory_limit')`);
    expect(setting.value(0, 0)).toBe(share);
  }),
);
