import { resolve } from 'node:path';
import type { Location, TestEntry } from '../events.ts';
import type { RunResults } from '../results.ts';
import type { Suite, TestCase } from './api.ts';

const OUTCOMES = { passed: 'expected', failed: 'unexpected', flaky: 'flaky', skipped: 'skipped' } as const;

class SuiteNode implements Suite {
  readonly suites: SuiteNode[] = [];
  readonly tests: TestCase[] = [];
  location?: Location;
  readonly #entries: (SuiteNode | TestCase)[] = [];
  readonly #childByTitle = new Map<string, SuiteNode>();

  constructor(
    readonly type: Suite['type'],
    readonly title: string,
    readonly parent?: SuiteNode,
  ) {}

  entries(): (Suite | TestCase)[] {
    return [...this.#entries];
  }

  allTests(): TestCase[] {
    return this.#entries.flatMap((entry) => (entry.type === 'test' ? entry : entry.allTests()));
  }

  titlePath(): string[] {
    return [...(this.parent?.titlePath() ?? []), this.title];
  }

  project(): { name: string } | undefined {
    return this.type === 'project' ? { name: this.title } : this.parent?.project();
  }

  child(type: Suite['type'], title: string): SuiteNode {
    const known = this.#childByTitle.get(title);
    if (known) return known;
    const child = new SuiteNode(type, title, this);
    this.#childByTitle.set(title, child);
    this.suites.push(child);
    this.#entries.push(child);
    return child;
  }

  add(test: TestCase): void {
    this.tests.push(test);
    this.#entries.push(test);
  }
}

/** The planned tests as Playwright's tree of suites. */
export function buildSuiteTree(results: RunResults): Suite {
  const { tests, rootDir } = results.start;
  const root = new SuiteNode('root', '');
  for (const test of tests) {
    const file = root.child('project', test.project).child('file', test.file);
    file.location ??= { file: resolve(rootDir, test.file), line: 0, column: 0 };
    const parent = test.titlePath.slice(0, -1).reduce((suite, title) => suite.child('describe', title), file);
    parent.add(testCase(test, parent, { ...file.location, line: test.line, column: test.column }, results));
  }
  return root;
}

function testCase(test: TestEntry, parent: Suite, location: Location, results: RunResults): TestCase {
  const title = test.titlePath.at(-1) ?? '';
  return {
    type: 'test',
    id: test.id,
    title,
    parent,
    location,
    tags: [...test.tags],
    annotations: structuredClone(test.annotations),
    expectedStatus: declaredStatus(test),
    repeatEachIndex: test.repeatIndex,
    retries: test.retries ?? 0,
    timeout: test.timeout ?? 0,
    results: [],
    titlePath: () => [...parent.titlePath(), title],
    outcome: () => OUTCOMES[results.test(test.id).outcome],
    ok: () => results.test(test.id).outcome !== 'failed',
  };
}

function declaredStatus({ annotations }: TestEntry): TestCase['expectedStatus'] {
  const has = (wanted: string): boolean => annotations.some(({ type }) => type === wanted);
  if (has('skip') || has('fixme')) return 'skipped';
  return has('fail') ? 'failed' : 'passed';
}
