import { findConfig } from '@datatest/runner';
import { counted } from '@datatest/system';
import { shortHash } from '../assets.ts';
import type { SparkHostSpec } from '../engine.ts';
import { launchHost, stateOf } from '../host/launch.ts';
import { hostLimit } from '../host/pool.ts';
import { stopHost, warmHosts } from '../host/registry.ts';
import { warmUp } from '../host/warm-up.ts';
import { prepareHost } from '../prepare.ts';
import { loadProject } from './project.ts';
import { progressPrinter } from './terminal.ts';

interface Flags {
  config?: string;
  workers?: number;
  all?: boolean;
}

/** Starts what is missing, and ends the idle hosts whose settings the project no longer has. */
export async function up({ config, workers = 1 }: Flags): Promise<void> {
  const { rootDir, variants } = await loadProject(config);
  const specs = new Map<string, SparkHostSpec>();
  for (const options of variants) {
    const { spec } = await prepareHost(options, rootDir, progressPrinter());
    specs.set(shortHash(spec), spec);
  }
  for (const host of warmHosts(rootDir)) {
    const state = await stateOf(host);
    if (state === 'not answering' || (state === 'idle' && !specs.has(host.key))) stopHost(host);
  }
  const started = [...specs].flatMap(([key, spec]) => {
    const running = warmHosts(rootDir).filter((host) => host.key === key).length;
    const missing = Math.min(workers, hostLimit(spec.memoryBytes)) - running;
    if (missing > 0) console.log(`Starting ${spec.description}`);
    return Array.from({ length: missing }, () => launchHost(spec, rootDir, true));
  });
  await Promise.all(started.map((host) => warmUp(host)));
  await status({ config });
}

export function down({ config, all }: Flags): void {
  const hosts = warmHosts(all ? undefined : findConfig(config, {}).rootDir);
  for (const host of hosts) stopHost(host);
  console.log(hosts.length === 0 ? 'Spark is not up.' : `Spark is down: ended ${counted(hosts.length, 'host')}.`);
}

export async function refresh({ config, workers }: Flags): Promise<void> {
  const hosts = warmHosts(findConfig(config, {}).rootDir);
  const most = Math.max(1, ...hosts.map(({ key }) => hosts.filter((other) => other.key === key).length));
  for (const host of hosts) stopHost(host);
  await up({ config, workers: workers ?? most });
}

export async function status({ config, all }: Flags): Promise<void> {
  const hosts = warmHosts(all ? undefined : findConfig(config, {}).rootDir);
  if (hosts.length === 0) return console.log('Spark is not up. To start it: npx datatest spark up');
  console.log(`Spark is up: ${counted(hosts.length, 'host')}.`);
  for (const host of hosts) {
    const age = `up for ${Math.round((Date.now() - host.startedAt) / 60_000)} min`;
    const facts = [`pid ${host.pid}`, await stateOf(host), age, host.description, ...(all ? [host.rootDir] : [])];
    console.log(`  ${facts.join('  ')}`);
  }
}
