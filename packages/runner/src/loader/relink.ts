// Lets a mock reach the modules that have already imported the mocked module, by running their imports again.

/** An import as it was written, and a function that runs it again. */
type Relink = [specifier: string, again: () => void];
type Relinkable = NodeJS.Module & { [RELINKS]?: Relink[] };

const RELINKS = '__datatestRelinks';
const COMPILED_IMPORT =
  /^var (?<target>[\w$]+) = (?<value>(?:__toESM\()?require\((?<specifier>"[^"\n]*")\)(?:, 1)?\)?);$/gm;
const WRITTEN_REQUIRE =
  /^(?:const|let|var) (?<target>[\w$]+|\{[\w$\s,:]*\}) = (?<value>require\((?<specifier>'[^'\n]*'|"[^"\n]*")\)(?:\.[\w$]+)*)(?=;|\r?$(?!\s*[.(,[]))/gm;

const modules = new Set<WeakRef<Relinkable>>();

/** The code that esbuild wrote for `module`, with exports that can be replaced and imports that can be run again. */
export function relinkableCompiled(module: NodeJS.Module, code: string): string {
  const replaceable = code.replace(
    '{ get: () => from[key], enumerable:',
    '{ get: () => from[key], configurable: true, enumerable:',
  );
  return withRelinks(module, replaceable, [...code.matchAll(COMPILED_IMPORT)]);
}

/** Makes the top-level `require` lines of handwritten CommonJS repeatable. Every token keeps its line and column. */
export function relinkableCommonJs(module: NodeJS.Module, source: string): string {
  const isInTemplate = (offset: number): boolean => source.slice(0, offset).split('`').length % 2 === 0;
  const requires = [...source.matchAll(WRITTEN_REQUIRE)].filter(({ index }) => !isInTemplate(index));
  let code = source;
  for (const { index } of requires) code = code.slice(0, index) + code.slice(index).replace(/^const/, 'let  ');
  return withRelinks(module, code, requires);
}

function withRelinks(module: NodeJS.Module, code: string, imports: RegExpMatchArray[]): string {
  if (imports.length === 0) return code;
  modules.add(new WeakRef(module));
  // The `try` is for a match inside a comment or a string, whose variable does not exist.
  const relinks = imports.map(({ groups: { target, value, specifier } = {} }) => {
    return `[${specifier}, function () { "use strict"; try { (${target} = ${value}); } catch {} }]`;
  });
  return `${code}\n;if (typeof module === "object") module.${RELINKS} = [${relinks.join(', ')}];`;
}

/** Runs again each import for which `matches` holds. */
export function relinkImports(matches: (specifier: string, importer: NodeJS.Module) => boolean): void {
  for (const reference of modules) {
    const module = reference.deref();
    if (!module) modules.delete(reference);
    else for (const [specifier, again] of module[RELINKS] ?? []) if (matches(specifier, module)) again();
  }
}
