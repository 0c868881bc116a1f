import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { silentObserver } from '../table/session.ts';
import type { Lease } from './lease.ts';
import { Metastore } from './metastore.ts';

/** A metastore for unit tests, with the fixture tables `orders` and `shop.raw.orders`. */
export function testMetastore(): { lease(): Promise<Lease>; remove(): void } {
  const dir = mkdtempSync(join(tmpdir(), 'datatest-metastore-'));
  for (const file of ['tables/orders.csv', 'tables/shop/raw/orders.csv']) {
    mkdirSync(dirname(join(dir, file)), { recursive: true });
    writeFileSync(join(dir, file), 'id\n1\n2\n');
  }
  const metastore = new Metastore({ workDir: dir, cacheDir: join(dir, 'cache'), threads: 1 });
  const settings = { timeZone: 'UTC', redact: [], baseDir: dir, observer: silentObserver, settle: async () => {} };
  return {
    async lease() {
      const fixtures = await metastore.fixtures.get([join(dir, 'tables')], settings, silentObserver);
      return metastore.lease(fixtures, { ...settings, watch: (_, run) => run() });
    },
    remove() {
      metastore.close();
      rmSync(dir, { recursive: true });
    },
  };
}
