// Comparisons run on the user's connection, where a macro or a mock may go by the name of any function.

/** A call of a built-in function or aggregate, which no macro can stand in for. */
export function fn(name: string, ...args: string[]): string {
  return `system.main.${name}(${args.join(', ')})`;
}

/** `count(*)` */
export const COUNT = fn('count_star');
