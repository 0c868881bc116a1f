import { existsSync, realpathSync } from 'node:fs';
import { isInside, relativePath, tryOrUndefined, UsageError, unknownName } from '@datatest/system';
import type { Project } from '../config/resolve.ts';
import type { PlannedTest } from './planned-test.ts';

/** Which tests a run is asked for. */
export interface Selection {
  /** Each is a path or a regular expression for paths, with an optional `:line`. */
  filters: string[];
  grep?: RegExp;
  grepInvert?: RegExp;
  projects?: string[];
  /** Projects' dependencies and teardowns are ignored. */
  noDeps?: boolean;
  lastFailed?: boolean;
  /** Only these tests run, with the rest of their serial groups. */
  testIds?: ReadonlySet<string>;
  /** Absolute paths. Only tests that one of them may affect are run. */
  changedFiles?: readonly string[];
  listOnly?: boolean;
}

export interface FileFilter {
  matches(file: string): boolean;
  line?: number;
}

export function parseFilter(filter: string, rootDir: string): FileFilter {
  const [, pattern = filter, line] = /^(.*?)(?::(\d+)(?::\d+)?)?$/s.exec(filter) ?? [];
  const path = existsSync(pattern) ? realpathSync(pattern) : undefined;
  const regExp =
    /^\.\.?([\\/]|$)/.test(pattern) && path ? undefined : (tryOrUndefined(() => new RegExp(pattern, 'i')) ?? /(?!)/);
  const matches = (file: string): boolean => {
    const shown = relativePath(rootDir, file);
    return (
      (path !== undefined && isInside(file, path)) ||
      (regExp !== undefined && (shown.includes(pattern) || regExp.test(shown)))
    );
  };
  return { matches, line: line ? Number(line) : undefined };
}

/** `names` may hold `*`. */
export function selectProjects(projects: readonly Project[], names: readonly string[] | undefined): Project[] {
  if (!names) return [...projects];
  const chosen = names.flatMap((name) => {
    const pattern = new RegExp(`^${name.replace(/[^\w*]/g, '\\$&').replaceAll('*', '.*')}$`, 'i');
    const found = projects.filter((project) => pattern.test(project.name));
    const known = projects.flatMap((project) => project.name || []);
    if (found.length === 0) throw new UsageError(unknownName('project', name, known));
    return found;
  });
  return projects.filter((project) => chosen.includes(project));
}

export function matchesFilters({ file, entry, traits }: PlannedTest, filters: readonly FileFilter[]): boolean {
  const atLine = (line: number): boolean => entry.line === line || traits.suiteLines.includes(line);
  return (
    filters.length === 0 ||
    filters.some((filter) => filter.matches(file) && (filter.line === undefined || atLine(filter.line)))
  );
}

export function matchesGrep({ entry, project }: PlannedTest, { grep, grepInvert }: Partial<Selection>): boolean {
  if (!grep && !grepInvert && project.grep.length + project.grepInvert.length === 0) return true;
  const titles = [entry.project, entry.file, ...entry.titlePath].join(' ').trim();
  const text = [titles, ...entry.tags.filter((tag) => !titles.split(' ').includes(tag))].join(' ');
  // `search` ignores a global expression's `lastIndex`.
  const found = (pattern: RegExp): boolean => text.search(pattern) >= 0;
  if ([...project.grepInvert, ...(grepInvert ? [grepInvert] : [])].some(found)) return false;
  return (project.grep.length === 0 || project.grep.some(found)) && (!grep || found(grep));
}

/** The tests marked `only`, if there are any. A marked group counts whole unless something in it is marked too. */
export function focus(tests: PlannedTest[]): PlannedTest[] {
  const marksOf = ({ file, traits }: PlannedTest): string[] =>
    traits.only.map(({ line, column }) => `${file}:${line}:${column}`);
  const marked = tests.filter((test) => test.traits.only.length > 0);
  const outer = new Set(marked.flatMap((test) => marksOf(test).slice(0, -1)));
  return marked.length === 0 ? tests : marked.filter((test) => !outer.has(marksOf(test).at(-1) as string));
}
