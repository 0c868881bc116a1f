import type { PythonEnvironment } from '@datatest/system';
import type { EngineName } from '../engine.ts';
import { engineNameOf, loadEngine } from '../engines.ts';
import { refuseWindows } from '../prepare.ts';
import { pipCommand } from '../python/environment.ts';
import { findUsersPython } from '../python/find.ts';
import { installPrivateEnvironment } from '../python/private-environment.ts';
import type { SparkOptions } from '../types.ts';
import { loadProject } from './project.ts';
import { progressPrinter } from './terminal.ts';

export interface InstallFlags {
  config?: string;
  engine?: EngineName;
  pyspark?: string;
}

/** `datatest spark install`: all that a run would otherwise lack, or fetch as it starts. */
export async function install(flags: InstallFlags): Promise<void> {
  refuseWindows();
  const { rootDir, variants } = await loadProject(flags.config);
  // An install connects to no cluster, so it needs no address.
  const override =
    flags.engine === 'remote' ? { remote: '' } : flags.engine && { engine: flags.engine, remote: undefined };
  const chosen = variants.map((options) => ({ ...options, ...override }));
  for (const options of new Map(chosen.map((variant) => [JSON.stringify(variant), variant])).values()) {
    const engine = await loadEngine(engineNameOf(options));
    const python = await pythonFor(options, rootDir, flags.pyspark);
    const context = { python, options, rootDir, progress: progressPrinter() };
    const { spec } = await engine.prepare(context);
    await engine.optimise?.({ ...context, options: {} });
    console.log(`Ready: ${spec.description}\nPython: ${python.executable}`);
    console.log(`To add what your job imports: ${pipCommand(python, 'install')} <package>`);
  }
}

/** Gives the user's own environment if runs will use it and no version is asked for. Otherwise installs one. */
async function pythonFor(options: SparkOptions, rootDir: string, pyspark?: string): Promise<PythonEnvironment> {
  const name = engineNameOf(options);
  const engine = await loadEngine(name);
  const requirements = engine.requirements(pyspark);
  const own = await findUsersPython(options.python, rootDir, name).catch(() => undefined);
  if (own && !own.packages['databricks-connect']) {
    console.log(`Tests of this project run on ${own.executable}, which has a PySpark of its own.`);
    if (pyspark === undefined) return own;
  }
  await engine.checkMachine?.(requirements.version);
  console.log(`Installing ${requirements.packages.join(', ')}`);
  return installPrivateEnvironment(name, requirements, progressPrinter());
}
