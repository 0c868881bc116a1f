import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseAst } from 'rolldown/parseAst';
import { expect, test } from 'vitest';
import { repoRoot } from '../harness/project.ts';

/** What this test reads of a syntax tree. */
interface Node {
  type: string;
  start: number;
  id?: { name: string };
  key?: { name: string };
  body?: { body: Node[] };
  members?: Node[];
  types?: Node[];
  typeAnnotation?: Node;
  declaration?: Node;
  declarations?: Node[];
}

/** The members that a declaration spells out itself, also in the branches of a union. */
function membersOf(node: Node): Node[] {
  if (node.typeAnnotation) return membersOf(node.typeAnnotation);
  return node.body?.body ?? node.members ?? node.types?.flatMap(membersOf) ?? [];
}

const nameOf = (node: Node) => (node.id ?? node.key ?? node.declarations?.[0]?.id)?.name ?? '()';

/** The declarations, and their members, that no doc comment stands right before. An index signature needs none. */
function undocumented(source: string): string[] {
  const lacksDoc = ({ type, start }: Node) => {
    const [comment = '', after] = source.slice(Math.max(0, source.lastIndexOf('/**', start)), start).split(/\*\/(.*)/s);
    return type !== 'TSIndexSignature' && !(/\w/.test(comment) && after?.trim() === '');
  };
  return (parseAst(source, { lang: 'dts' }).body as Node[]).flatMap((statement) => {
    const node = /^(Import|Export)/.test(statement.type) ? statement.declaration : statement;
    if (!node) return [];
    const members = membersOf(node)
      .filter(lacksDoc)
      .map((member) => `${nameOf(node)}.${nameOf(member)}`);
    return lacksDoc(statement) ? [nameOf(node), ...members] : members;
  });
}

test('a missing or empty doc comment is found', () => {
  const source = `
    /** A. */ interface A { /** One. */ one: 1; two(): void; /** */ three: 3; (call: 1): void }
    // No doc comment.
    export type B = { /** Left. */ left: 1 } | ({ right: 2 } & A);
    declare const c: A;
    export { A };`;
  expect(undocumented(source)).toEqual(['A.two', 'A.three', 'A.()', 'B', 'B.right', 'c']);
});

// Types that are not exported count too: they are there because an exported one leads to them.
test('every public type and member has a doc comment', () => {
  const dir = join(repoRoot, 'dist/types');
  const files = readdirSync(dir).filter((file) => file.endsWith('.d.ts'));
  expect(files).toEqual(expect.arrayContaining(['index.d.ts', 'spark.d.ts', 'services.d.ts']));
  expect(files.flatMap((file) => undocumented(readFileSync(join(dir, file), 'utf8')))).toEqual([]);
});
