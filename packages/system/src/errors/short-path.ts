import { isAbsolute, relative, sep } from 'node:path';

/** For messages: a path relative to `folder` if it lies inside it, and otherwise whole. */
export function shortPath(folder: string, path: string): string {
  const inside = relative(folder, path);
  return inside === '' || inside.split(sep)[0] === '..' || isAbsolute(inside) ? path : inside;
}

/** A path as messages show it. */
export function shown(path: string): string {
  return shortPath(process.cwd(), path);
}
