// Maximum bipartite matching, for items whose equality is not transitive. It pairs identical items, then greedily,
// then follows augmenting paths until none is left. Edges are never listed: items are sorted along their most selective
// coordinate, and an item's candidates are the window within its tolerance.
import type { Both } from '../both.ts';
import type { Coordinate } from '../equality/keys.ts';

export interface Point<T> {
  item: T;
  /** Points with the same key are equal. */
  key: string;
  coordinates: Coordinate[];
}

/** How many more pairs may be tried. Below 0, the matching was cut short. */
export interface Budget {
  left: number;
}

const FREE = -1;

/**
 * The items that a largest possible pairing leaves over. Identical items start as pairs, so that the ones
 * left over are those that really changed, but any pair is broken up if that makes room for another.
 */
export function maximumMatching<T>(
  actual: Point<T>[],
  expected: Point<T>[],
  equal: (actual: T, expected: T) => boolean,
  budget: Budget,
): Both<T[]> {
  const axis = mostSelectiveAxis(actual, expected);
  const onAxis = (a: Point<T>, b: Point<T>): number => placeOn(axis, a).at - placeOn(axis, b).at;
  const matching = new Matching(actual.toSorted(onAxis), expected.toSorted(onAxis), axis, equal, budget);
  matching.pairIdentical();
  matching.pairGreedily();
  while (budget.left >= 0 && matching.augment());
  return matching.leftOver();
}

class Matching<T> {
  private readonly partnerOfActual: Int32Array;
  private readonly partnerOfExpected: Int32Array;

  constructor(
    private readonly actual: Point<T>[],
    private readonly expected: Point<T>[],
    private readonly axis: number,
    private readonly equal: (actual: T, expected: T) => boolean,
    private readonly budget: Budget,
  ) {
    this.partnerOfActual = new Int32Array(actual.length).fill(FREE);
    this.partnerOfExpected = new Int32Array(expected.length).fill(FREE);
  }

  pairIdentical(): void {
    const byKey = new Map<string, number[]>();
    for (const [e, { key }] of this.expected.entries()) {
      if (!byKey.get(key)?.push(e)) byKey.set(key, [e]);
    }
    for (const [a, { key }] of this.actual.entries()) {
      const e = byKey.get(key)?.pop();
      if (e !== undefined) this.pair(a, e);
    }
  }

  pairGreedily(): void {
    const open = new OpenPlaces(this.expected.length);
    for (const [e, partner] of this.partnerOfExpected.entries()) if (partner !== FREE) open.close(e);
    for (const a of this.freeActual()) {
      this.visitEqual(a, open, (e) => {
        this.pair(a, e);
        return true;
      });
    }
  }

  /** Searches from all free items at once for paths that end in another, and swaps the pairs along them. */
  augment(): boolean {
    const open = new OpenPlaces(this.expected.length);
    const reachedFrom = new Int32Array(this.expected.length);
    const queue = this.freeActual().map((a) => ({ a, root: a }));
    let grew = false;
    this.budget.left -= this.expected.length;
    for (const { a, root } of queue) {
      if (this.partnerOfActual[root] !== FREE) continue;
      this.visitEqual(a, open, (e) => {
        reachedFrom[e] = a;
        const partner = this.partnerOfExpected[e] as number;
        if (partner !== FREE) {
          queue.push({ a: partner, root });
          return false;
        }
        this.swapAlong(e, reachedFrom);
        grew = true;
        return true;
      });
    }
    return grew;
  }

  leftOver(): Both<T[]> {
    return {
      actual: this.actual.filter((_, a) => this.partnerOfActual[a] === FREE).map((point) => point.item),
      expected: this.expected.filter((_, e) => this.partnerOfExpected[e] === FREE).map((point) => point.item),
    };
  }

  private swapAlong(end: number, reachedFrom: Int32Array): void {
    for (let e = end; e !== FREE; ) {
      const a = reachedFrom[e] as number;
      const former = this.partnerOfActual[a] as number;
      this.pair(a, e);
      e = former;
    }
  }

  /** Closes and visits each open item that equals `a`, until `visit` gives true. */
  private visitEqual(a: number, open: OpenPlaces, visit: (e: number) => boolean): void {
    const point = this.actual[a] as Point<T>;
    const [start, end] = windowOf(point, this.axis, this.expected);
    for (let e = open.from(start); e < end && --this.budget.left >= 0; e = open.from(e + 1)) {
      const other = this.expected[e] as Point<T>;
      if (!inReach(point, other) || !this.equal(point.item, other.item)) continue;
      open.close(e);
      if (visit(e)) return;
    }
  }

  private freeActual(): number[] {
    return [...this.actual.keys()].filter((a) => this.partnerOfActual[a] === FREE);
  }

  private pair(a: number, e: number): void {
    this.partnerOfActual[a] = e;
    this.partnerOfExpected[e] = a;
  }
}

/** Skips closed places in next to no time, so that a crowded window is walked once and not once for each item. */
class OpenPlaces {
  private readonly next: Int32Array;

  constructor(count: number) {
    this.next = Int32Array.from({ length: count + 1 }, (_, place) => place);
  }

  close(place: number): void {
    this.next[place] = place + 1;
  }

  from(start: number): number {
    let place = start;
    while (this.next[place] !== place) {
      this.next[place] = this.next[this.next[place] as number] as number;
      place = this.next[place] as number;
    }
    return place;
  }
}

function placeOn<T>(axis: number, point: Point<T>): Coordinate {
  return point.coordinates[axis] ?? { at: 0, radius: 0 };
}

function inReach<T>(a: Point<T>, b: Point<T>): boolean {
  return a.coordinates.every(({ at, radius }, axis) => Math.abs(at - placeOn(axis, b).at) <= radius);
}

/** The range of `sorted` that is within reach of `point` on the axis. */
function windowOf<T>(point: Point<T>, axis: number, sorted: Point<T>[]): [number, number] {
  const { at, radius } = placeOn(axis, point);
  const firstWhere = (test: (place: number) => boolean): number => {
    let [low, high] = [0, sorted.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (test(placeOn(axis, sorted[middle] as Point<T>).at)) high = middle;
      else low = middle + 1;
    }
    return low;
  };
  return [firstWhere((place) => place >= at - radius), firstWhere((place) => place > at + radius)];
}

/** The axis with the fewest candidates, judged by a few points. */
function mostSelectiveAxis<T>(actual: Point<T>[], expected: Point<T>[]): number {
  const spread = (points: Point<T>[], count: number): Point<T>[] =>
    points.filter((_, index) => index % Math.ceil(points.length / count) === 0);
  const [probes, others] = [spread(actual, 16), spread(expected, 2048)];
  const crowds = (actual[0]?.coordinates.slice(0, 64) ?? []).map((_, axis) =>
    probes.reduce((sum, probe) => {
      const { at, radius } = placeOn(axis, probe);
      return sum + others.filter((other) => Math.abs(placeOn(axis, other).at - at) <= radius).length;
    }, 0),
  );
  return Math.max(0, crowds.indexOf(Math.min(...crowds)));
}
