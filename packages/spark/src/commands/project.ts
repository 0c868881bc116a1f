import { findConfig, loadConfig } from '@datatest/runner';
import { mergeOptions } from '../options.ts';
import type { SparkOptions } from '../types.ts';

/** The option `spark` of each of the config's projects. */
export async function loadProject(config: string | undefined): Promise<{ rootDir: string; variants: SparkOptions[] }> {
  const { rootDir, projects } = await loadConfig(findConfig(config, {}));
  return { rootDir, variants: projects.map((project) => mergeOptions(project.settings.spark ?? [])) };
}
