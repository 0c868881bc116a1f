import type { Json } from '@datatest/core/schema';
import { findPlugin, type PluginResources } from '../plugin.ts';

/** The once-per-run resources of the plug-ins that a worker has asked for. */
export class Plugins {
  private readonly started = new Map<string, Promise<PluginResources>>();

  constructor(private readonly rootDir: string) {}

  async handle(name: string, request: Json, workerIndex: number): Promise<Json> {
    const plugin = findPlugin((candidate) => candidate.name === name);
    if (!plugin) throw new Error(`No plug-in is named ${name}.`);
    const resources =
      this.started.get(name) ?? plugin.loadParent().then((parent) => parent.createResources(this.rootDir));
    this.started.set(name, resources);
    return (await resources).handle(request, workerIndex);
  }

  workerExited(workerIndex: number): void {
    for (const resources of this.started.values())
      void resources.then(
        (ready) => ready.workerExited?.(workerIndex),
        () => {},
      );
  }

  /** Gives the errors of those that failed to end. */
  async dispose(): Promise<unknown[]> {
    const all = [...this.started.values()];
    this.started.clear();
    const ends = await Promise.allSettled(
      all.map((resources) =>
        resources.then(
          (ready) => ready.dispose(),
          () => {},
        ),
      ),
    );
    return ends.flatMap((end) => (end.status === 'rejected' ? [end.reason] : []));
  }
}
