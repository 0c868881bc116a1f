import { existsSync } from 'node:fs';
import { isAbsolute, relative, resolve, sep } from 'node:path';
import { isInside, UsageError } from '@datatest/system';
import picomatch from 'picomatch';
import { globSync } from 'tinyglobby';
import type { Project, ResolvedConfig } from '../config/resolve.ts';
import type { TestHost } from '../test-host.ts';

const IGNORED = ['**/node_modules/**', '**/site-packages/**'];

export interface Discovery {
  /** Each test file, in order, with the projects that it belongs to. */
  files: Map<string, Project[]>;
  /** The files in the snapshot folders of test files, present or gone. */
  snapshots: string[];
}

export function discover(config: ResolvedConfig, projects: readonly Project[], hosts: readonly TestHost[]): Discovery {
  const listings = new Map<string, string[]>();
  const files = new Map<string, Project[]>();
  for (const project of projects) {
    const { testDir } = project;
    if (!existsSync(testDir)) throw new UsageError(`testDir: ${testDir} does not exist.`);
    const listing = listings.get(testDir) ?? list(testDir, config.outputDir, hosts);
    listings.set(testDir, listing);
    const matches = matcher(project.testMatch, config.rootDir);
    const ignored = matcher(project.testIgnore, config.rootDir);
    for (const file of listing) {
      if (matches(file) && !ignored(file) && hosts.some((host) => host.matches(file)))
        files.set(file, [...(files.get(file) ?? []), project]);
    }
  }
  const snapshots = [...new Set([...listings.values()].flat())].filter(
    (file) => testFileOfSnapshot(file) !== undefined,
  );
  return { files: new Map([...files].sort(([a], [b]) => (a < b ? -1 : 1))), snapshots };
}

export function testFileOfSnapshot(path: string): string | undefined {
  return /^(.*\.[cm]?[jt]sx?)-snapshots[\\/]/.exec(path)?.[1];
}

function list(dir: string, outputDir: string, hosts: readonly TestHost[]): string[] {
  const patterns = [`**/*.@(${hosts.flatMap((host) => host.extensions).join('|')})`, '**/*-snapshots/**'];
  const found = globSync(patterns, { cwd: dir, ignore: IGNORED, expandDirectories: false }).map((file) =>
    resolve(dir, file),
  );
  return isInside(dir, outputDir) ? found : found.filter((file) => !isInside(file, outputDir));
}

/** As in Playwright, a regular expression is tried on the absolute path, and a glob matches at any depth. */
function matcher(patterns: readonly (string | RegExp)[], rootDir: string): (file: string) => boolean {
  const tests = patterns.map((pattern) => {
    if (pattern instanceof RegExp) return (file: string) => file.replaceAll(sep, '/').search(pattern) >= 0;
    const glob = picomatch([pattern, `**/${pattern.replace(/^\.\//, '')}`], { dot: true, nocase: true });
    // A glob gets the relative path, or a folder above the project could match and hide every test.
    return (file: string) =>
      glob((isAbsolute(pattern) ? file : relative(rootDir, file).replace(/^(\.\.[\\/])+/, '')).replaceAll(sep, '/'));
  });
  return (file) => tests.some((test) => test(file));
}
