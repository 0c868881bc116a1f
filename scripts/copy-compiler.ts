// esbuild's package has an install script, which makes pnpm fail and npm warn, though esbuild works without it. So
// dist/ gets a copy of its JavaScript, and datatest itself depends on the packages that hold its binaries.
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

interface PackageJson {
  version: string;
  optionalDependencies: Record<string, string>;
}

/** Writes dist/esbuild, with esbuild-register in it, as that would otherwise have esbuild installed as its peer. */
export function copyCompiler(root: string, dist: string): void {
  const [from, to] = [join(root, 'node_modules'), join(dist, 'esbuild')];
  const packageIn = (dir: string): PackageJson => JSON.parse(readFileSync(join(dir, 'package.json'), 'utf8'));
  const { version } = packageIn(join(from, 'esbuild'));
  for (const [name, wanted] of Object.entries(packageIn(root).optionalDependencies)) {
    if (name.startsWith('@esbuild/') && wanted !== version)
      throw new Error(`package.json must pin ${name} to ${version}, as esbuild runs no binary of another version.`);
  }
  cpSync(join(from, 'esbuild/lib/main.js'), join(to, 'lib/main.js'));
  cpSync(join(from, 'esbuild/LICENSE.md'), join(to, 'LICENSE.md'));
  cpSync(join(from, 'esbuild-register/LICENSE'), join(to, 'register/LICENSE'));
  const register = readFileSync(join(from, 'esbuild-register/dist/node.js'), 'utf8');
  writeFileSync(join(to, 'register/node.js'), register.replace(`require('esbuild')`, `require('../lib/main.js')`));
  const manifest = { version, type: 'commonjs' };
  writeFileSync(join(to, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`);
}
