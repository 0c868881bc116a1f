/** The same thing for each table. */
export interface Both<T> {
  actual: T;
  expected: T;
}

export const SIDES = ['actual', 'expected'] as const;
export type SideName = (typeof SIDES)[number];

export function both<T>(make: (side: SideName) => T): Both<T> {
  return { actual: make('actual'), expected: make('expected') };
}

export function otherSide(side: SideName): SideName {
  return side === 'actual' ? 'expected' : 'actual';
}
