import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { silentObserver } from '@datatest/core/table';
import type { TestMetastore } from '../test-metastore.ts';
import { WorkerMetastore } from '../worker-metastore.ts';

/** A metastore for unit tests, with the fixture tables `orders` and `shop.raw.orders`. */
export function sampleMetastore(): { open(): Promise<TestMetastore>; remove(): void } {
  const dir = mkdtempSync(join(tmpdir(), 'datatest-metastore-'));
  for (const file of ['tables/orders.csv', 'tables/shop/raw/orders.csv']) {
    mkdirSync(dirname(join(dir, file)), { recursive: true });
    writeFileSync(join(dir, file), 'id\n1\n2\n');
  }
  const worker = new WorkerMetastore({ workDir: dir, cacheDir: join(dir, 'cache'), threads: 1 });
  const settings = { timeZone: 'UTC', redact: [], baseDir: dir, observer: silentObserver, settle: async () => {} };
  return {
    async open() {
      const fixtures = await worker.fixtures.get([join(dir, 'tables')], settings, silentObserver);
      return worker.open(fixtures, settings);
    },
    remove() {
      worker.close();
      rmSync(dir, { recursive: true });
    },
  };
}
