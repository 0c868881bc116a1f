import type { Json } from '@datatest/core/schema';
import type { TableSource } from '@datatest/core/table';
import type { Command } from 'commander';

/** A package that adds fixtures, such as `datatest/spark`. The runner knows only those that are registered. */
export interface Plugin {
  /** Its entry is `datatest/<name>`, and its settings are the key of this name in `use`. */
  name: string;
  /** Lets the runner name the entry when a test that did not import it asks for one of these. */
  fixtures: readonly string[];
  loadParent(): Promise<ParentPlugin>;
}

const registered: Plugin[] = [];

/** Each process calls this before it reads the config. */
export function registerPlugins(plugins: readonly Plugin[]): void {
  registered.push(...plugins);
}

export function findPlugin(matches: (plugin: Plugin) => boolean): Plugin | undefined {
  return registered.find(matches);
}

export function pluginNames(): string[] {
  return registered.map(({ name }) => name);
}

/** The part of a plug-in that runs in the parent process. It is loaded on first use. */
export interface ParentPlugin {
  /** Fills in `datatest <plugin>` with its subcommands. */
  defineCommand(command: Command): void;
  /** Called on a worker's first `askParent`. The resources last for the run, or for all the runs of `--watch`. */
  createResources(rootDir: string): PluginResources;
  /** Connects to a cluster, for `datatest diff --remote`. */
  openRemote?(address: string, timeZone: string): Promise<RemoteSession>;
}

export interface RemoteSession {
  source(table: string, version?: number): TableSource;
  /** Interrupts what is still running there. */
  close(): Promise<void>;
}

export interface PluginResources {
  /** Answers a worker's `askParent`. A rejection is thrown there. */
  handle(request: Json, workerIndex: number): Promise<Json>;
  /** That worker's process is gone, cleanly or not. */
  workerExited?(workerIndex: number): void;
  /** After the last worker has exited. */
  dispose(): Promise<void>;
}

/** One place's value of a plug-in's settings, and the folder where its relative paths start. */
export interface SettingLayer {
  value: unknown;
  dir: string;
}
