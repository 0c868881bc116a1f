// Comparisons run on the user's connection, where a macro or a mock may go by the name of any function.

/** A call of a built-in function or aggregate, which no macro can stand in for. */
export function fn(name: string, ...args: string[]): string {
  return `system.main.${name}(${args.join(', ')})`;
}

/** Arithmetic, from left to right. An operator is a function too, so a macro may go by its name. */
export function op(operator: '+' | '-' | '*' | '/' | '//', ...operands: (string | number | bigint)[]): string {
  return operands.map(String).reduce((left, right) => fn(`"${operator}"`, left, right));
}

/** How far apart two values are. */
export function distance(a: string, b: string): string {
  return fn('abs', op('-', a, b));
}

/** Each row's number, from 0. */
export const ROW_PLACE = op('-', 'row_number() OVER ()', 1);

/** `count(*)` */
export const COUNT = fn('count_star');
