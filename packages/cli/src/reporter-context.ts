import { type ReporterContext, type ReporterSpec, reserveStdout } from '@datatest/reporters';
import { type ConfigSource, loadConfig, loadModule, type ResolvedConfig, resolveReporter } from '@datatest/runner';
import { claimFolder, reserveIfClaimed } from '@datatest/system';

/** What reporters need of the process that they run in. */
export function reporterContext({ rootDir }: { rootDir: string }): ReporterContext {
  return {
    rootDir,
    cwd: process.cwd(),
    stdout: process.stdout,
    stderr: process.stderr,
    env: process.env,
    loadModule,
    claimFolder: (dir, what) => claimFolder(dir, { rootDir, what }),
    willWrite: reserveIfClaimed,
  };
}

/** The value of `--reporter`: names or paths, with commas between them. */
export function parseReporters(value: string): ReporterSpec[] {
  return value.split(',').map((name) => resolveReporter([name.trim()], process.cwd()));
}

/** What the config prints goes to standard error, as standard output may belong to a JSON report. */
export async function loadQuietly(source: ConfigSource): Promise<ResolvedConfig> {
  const { release } = reserveStdout(process);
  return loadConfig(source).finally(release);
}
