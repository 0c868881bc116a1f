import { cpSync } from 'node:fs';
import { join } from 'node:path';

/** Ships the plug-in that `db.exec` gives to dbt. */
export default async function build(dist: string): Promise<void> {
  const file = 'python/dbt_datatest_guard.py';
  cpSync(new URL(file, import.meta.url), join(dist, file));
}
