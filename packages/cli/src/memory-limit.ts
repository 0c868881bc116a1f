import type { Session } from '@datatest/core/table';
import { messageOf, UsageError } from '@datatest/system';

/** In MiB: what Node takes, and what DuckDB's allocator holds beyond its own count. */
const OVERHEAD = 430;
/** In MiB. DuckDB is left this much, or all of a smaller limit, as it cannot spill everything. */
const LEAST = 512;
const MIB_PER_UNIT: Record<string, number> = { MiB: 1, GiB: 1024 };

/** Makes DuckDB spill soon enough for the whole process to stay near `limit`, a size such as `1GB`. */
export async function limitMemory({ connection }: Session, limit: string): Promise<void> {
  await connection.run('SET memory_limit = $1', [limit]).catch((error: unknown) => {
    throw new UsageError(`--memory-limit: ${messageOf(error)}`);
  });
  const setting = await connection.runAndReadAll(`SELECT current_setting('memory_limit')`);
  const [amount, unit = ''] = String(setting.value(0, 0)).split(' ');
  const given = Number(amount) * (MIB_PER_UNIT[unit] ?? 0);
  if (given > LEAST) await connection.run(`SET memory_limit = '${Math.max(LEAST, Math.floor(given - OVERHEAD))}MiB'`);
  await connection.run(
    `SET allocator_flush_threshold = '32MB'; SET allocator_bulk_deallocation_flush_threshold = '32MB'`,
  );
}
