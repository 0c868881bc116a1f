/** A name that a module takes from another. */
export interface NamedImport {
  specifier: string;
  name: string;
  /** The names under which the importer exports it again. */
  exportedAs: string[];
}

const NAME = String.raw`[^\s,{}"]+|"(?:[^"\\]|\\.)*"`;
const IMPORT = /^import (?!["*])(?<clause>(?:[^";]|"(?:[^"\\]|\\.)*")+?) from (?<specifier>"(?:[^"\\]|\\.)*")/gm;
const EXPORT = /^export \{(?<list>[^}]*)\}(?: from (?<specifier>"(?:[^"\\]|\\.)*"))?/gm;
const ALIAS = new RegExp(`(${NAME})(?: as (${NAME}))?`, 'g');

/** Reads the imports of an ES module as esbuild prints it: with no types, no templates and each statement at a line's start. */
export function namedImportsOf(code: string): NamedImport[] {
  const exports = [...code.matchAll(EXPORT)].flatMap(({ groups: { list = '', specifier } = {} }) =>
    aliasesIn(list).map(([name, alias]) => ({ name, alias, specifier })),
  );
  const imported = [...code.matchAll(IMPORT)].flatMap(({ groups: { clause = '', specifier = '' } = {} }) => {
    const [, defaultLocal, list = ''] = /^([^\s,{]+)?,? ?(?:\{([^]*)\})?/.exec(clause) ?? [];
    const names: [string, string][] = defaultLocal ? [['default', defaultLocal]] : [];
    return [...names, ...aliasesIn(list)].map(([name, local]) => ({
      specifier: unquote(specifier),
      name,
      exportedAs: exports.flatMap((entry) => (!entry.specifier && entry.name === local ? entry.alias : [])),
    }));
  });
  const passedOn = exports.flatMap(({ name, alias, specifier }) =>
    specifier ? { specifier: unquote(specifier), name, exportedAs: [alias] } : [],
  );
  return [...imported, ...passedOn];
}

function aliasesIn(list: string): [name: string, alias: string][] {
  return [...list.matchAll(ALIAS)].map(([, name = '', alias = name]) => [unquote(name), unquote(alias)]);
}

function unquote(text: string): string {
  return text.startsWith('"') ? text.slice(1, -1).replace(/\\(.)/g, '$1') : text;
}
