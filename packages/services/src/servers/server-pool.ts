import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, realpathSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { stateOfRun } from '../namespace/names.ts';
import type { ServerPlace, ServerPlan } from '../store.ts';
import { LocalServer } from './local-server.ts';

const PORT_ATTEMPTS = 3;

/** The servers of one run, at most one for each store. It lives in the parent, and workers ask it for them. */
export class ServerPool {
  private readonly servers = new Map<string, Promise<LocalServer>>();
  private readonly attempts = new Map<string, number>();
  private readonly cleanups: Promise<unknown>[] = [];

  constructor(private readonly run: string) {}

  /** Gives every worker the same folder and ports, so that all make the same plan. */
  async place(store: string): Promise<ServerPlace> {
    const server = this.servers.get(store) ?? this.reserve(store);
    this.servers.set(store, server);
    return (await server).place;
  }

  /** False if `dir` is no longer the store's place, because another program took the port first. */
  async start(store: string, dir: string, plan: ServerPlan): Promise<boolean> {
    const reserved = this.servers.get(store);
    const server = await reserved;
    if (server?.place.dir !== dir) return false;
    try {
      await server.start(plan);
      return true;
    } catch (error) {
      const lostPort = /(address|port) (is )?(already )?in use|failed to bind/i.test(server.failure?.message ?? '');
      if (!lostPort || (this.attempts.get(store) ?? 0) >= PORT_ATTEMPTS) throw error;
      if (this.servers.get(store) === reserved) this.servers.delete(store);
      this.cleanups.push(server.stop());
      return false;
    }
  }

  async stopAll(): Promise<void> {
    const stops = [...this.servers.values()].map(async (server) => (await server).stop());
    await Promise.allSettled([...stops, ...this.cleanups]);
  }

  private async reserve(store: string): Promise<LocalServer> {
    if (this.attempts.size === 0) this.cleanups.push(removeAbandonedFolders());
    this.attempts.set(store, (this.attempts.get(store) ?? 0) + 1);
    const [port = 0, secondPort = 0] = await freePorts(2);
    // The folder lies outside the run's own, which a server that runs as another user could not enter.
    const dir = realpathSync(mkdtempSync(join(tmpdir(), `datatest-server-${this.run}-`)));
    return new LocalServer(store, { dir, port, secondPort, password: randomBytes(16).toString('hex') });
  }
}

/** Removes the folders of servers whose run was killed. */
export async function removeAbandonedFolders(): Promise<void> {
  for (const name of readdirSync(tmpdir())) {
    const run = /^datatest-server-(\w+)-\w{6}$/.exec(name)?.[1];
    // Another user's folder is not ours to remove, and stays.
    if (run && stateOfRun(run) === 'ended') await rm(join(tmpdir(), name), { recursive: true }).catch(() => {});
  }
}

async function freePorts(count: number): Promise<number[]> {
  const holders = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(holders.map((holder) => once(holder, 'listening')));
  const ports = holders.map((holder) => (holder.address() as AddressInfo).port);
  await Promise.all(holders.map((holder) => new Promise((resolve) => holder.close(resolve))));
  return ports;
}
