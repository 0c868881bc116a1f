// Projects' `dependencies` and `teardown`: which projects a run needs, and in what order.
import { UsageError, unknownName } from '@datatest/system';

interface Linked {
  name: string;
  dependencies?: readonly string[];
  teardown?: string;
}

export function checkProjectLinks(projects: readonly Linked[]): void {
  const names = projects.map(({ name }) => name);
  for (const project of projects) {
    const refuse = (why: string): never => {
      throw new UsageError(`The project ${JSON.stringify(project.name)}${why}`);
    };
    const unknown = linksOf(project).find((name) => !names.includes(name));
    if (unknown !== undefined) refuse(`: ${unknownName('project', unknown, names)}`);
    if (dependenciesOf(project, projects).includes(project)) refuse(' depends on itself, directly or through others.');
    if (!projects.some(({ teardown }) => teardown === project.name)) continue;
    if (linksOf(project).length > 0) refuse(' is a teardown, so it can have no dependencies or teardown of its own.');
    if (projects.some(({ dependencies }) => dependencies?.includes(project.name))) {
      refuse(' is a teardown, so no project can depend on it.');
    }
  }
}

/** The projects that must pass before this one, at any depth. */
export function dependenciesOf<P extends Linked>(project: Linked, all: readonly P[]): P[] {
  return reach([project], all, ({ dependencies = [] }) => dependencies);
}

/** The dependencies and the teardowns that these projects bring into a run. */
export function supportOf<P extends Linked>(projects: Iterable<Linked>, all: readonly P[]): P[] {
  return reach([...projects], all, linksOf);
}

/** The projects of a phase may run side by side, once the phases before it have ended. */
export function inPhases<P extends Linked>(projects: readonly P[]): P[][] {
  const waitsFor = (project: P, other: P): boolean => {
    if (dependenciesOf(project, projects).includes(other)) return true;
    const tornDown = projects.filter(({ teardown }) => teardown === project.name);
    const users = projects.filter((user) =>
      [user, ...dependenciesOf(user, projects)].some((used) => tornDown.includes(used)),
    );
    return other !== project && users.some((user) => user === other || user.teardown === other.name);
  };
  const phases: P[][] = [];
  let left = [...projects];
  while (left.length > 0) {
    const ready = left.filter((project) => !left.some((other) => waitsFor(project, other)));
    // Only teardowns that are shared along one chain can wait for each other.
    const phase = ready.length > 0 ? ready : left;
    phases.push(phase);
    left = left.filter((project) => !phase.includes(project));
  }
  return phases;
}

function linksOf({ dependencies = [], teardown }: Linked): readonly string[] {
  return teardown === undefined ? dependencies : [...dependencies, teardown];
}

function reach<P extends Linked>(
  from: readonly Linked[],
  all: readonly P[],
  next: (project: Linked) => readonly string[],
): P[] {
  const names = new Set(from.flatMap(next));
  for (const name of names)
    for (const further of all.filter((project) => project.name === name).flatMap(next)) names.add(further);
  return all.filter(({ name }) => names.has(name));
}
