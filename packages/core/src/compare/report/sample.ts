import type { Cell } from '@datatest/core/table';
import type { DiffRow } from '../diff-data.ts';

/** Rows stop at about this much JSON, as a diff travels in events and reports. */
const MAX_CHARACTERS = 8_000_000;
const MAX_COPIED = { cells: 20_000, characters: 1_000_000 };

/** Up to `limit` rows: one for each column that differs, and then of each kind in turn. */
export function chooseSample<Entry extends { columns?: number[] }>(
  kinds: Entry[][],
  limit: number,
  draw: (entry: Entry) => DiffRow,
  order: (a: Entry, b: Entry) => number,
): DiffRow[] {
  const covered = new Set<number>();
  const turns = kinds.flatMap((entries, kind) =>
    entries.map((entry, place) => {
      const known = covered.size;
      for (const column of entry.columns ?? []) covered.add(column);
      return { entry, kind, turn: place > 0 && covered.size > known ? 0.5 : place };
    }),
  );
  turns.sort((a, b) => a.turn - b.turn);
  const chosen: { entry: Entry; kind: number; row: DiffRow }[] = [];
  let characters = 0;
  for (const { entry, kind } of turns.slice(0, limit)) {
    if (characters > MAX_CHARACTERS && chosen.length >= kinds.length) break;
    const row = draw(entry);
    characters += JSON.stringify(row).length;
    chosen.push({ entry, kind, row });
  }
  return chosen.sort((a, b) => order(a.entry, b.entry) || a.kind - b.kind).map(({ row }) => row);
}

/** As many first rows as are worth offering to copy. */
export function rowsToCopy<T>(rows: T[], limit: number, draw: (row: T) => Cell[]): Cell[][] {
  const kept: Cell[][] = [];
  const left = { ...MAX_COPIED };
  for (const row of rows.slice(0, limit)) {
    const cells = draw(row);
    left.cells -= cells.length;
    left.characters -= JSON.stringify(cells).length;
    if (left.cells < 0 || left.characters < 0) break;
    kept.push(cells);
  }
  return kept;
}
