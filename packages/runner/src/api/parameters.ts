import type { Location } from '@datatest/reporters';
import { errorAt } from './call-site.ts';

const PIECE =
  /\/\/.*|\/\*[^]*?\*\/|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|`(?:\\[^]|[^`\\])*`|\.\.\.|=>|[\p{ID_Continue}$]+|\S/gu;

/** The keys that a function's first parameter destructures. */
export function destructuredNames(fn: (...args: never[]) => unknown, location: Location): string[] {
  const names: string[] = [];
  let depth = 0;
  let previous = '';
  for (const [piece] of Function.prototype.toString.call(fn).matchAll(PIECE)) {
    if (/^\/[/*]/.test(piece)) continue;
    if (depth === 0 && (piece === '=>' || (previous === '(' && piece !== '{'))) break;
    if (depth === 1 && (previous === '{' || previous === ',') && piece !== '}') {
      if (piece === '...' || piece === '[') {
        throw errorAt(
          location,
          'Name each fixture that you need, as in ({ db }) => ...: a rest element or a computed key cannot be read.',
        );
      }
      names.push(/^["']/.test(piece) ? piece.slice(1, -1) : piece);
    }
    if (depth > 0 ? /^[{[(]$/.test(piece) : piece === '{') depth++;
    else if (/^[}\])]$/.test(piece) && --depth === 0) break;
    previous = piece;
  }
  return names;
}
