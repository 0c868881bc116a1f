import { distance } from 'fastest-levenshtein';

/** The known word that `word` most likely misspells, if any is near enough. */
export function nearest(word: string, known: Iterable<string>): string | undefined {
  let best: string | undefined;
  let bestDistance = Math.max(2, Math.floor(word.length / 3)) + 1;
  for (const candidate of known) {
    const apart = distance(word.toLowerCase(), candidate.toLowerCase());
    if (apart < bestDistance && apart < Math.max(word.length, candidate.length)) {
      best = candidate;
      bestDistance = apart;
    }
  }
  return best;
}

/** `Unknown option "x". Did you mean "y"?`, or the list of known words where none is near. */
export function unknownName(what: string, word: string, known: Iterable<string>): string {
  const choices = [...known];
  const guess = nearest(word, choices);
  const unknown = `Unknown ${what} ${JSON.stringify(word)}.`;
  if (guess !== undefined) return `${unknown} Did you mean ${JSON.stringify(guess)}?`;
  return choices.length > 0 ? `${unknown} Known: ${choices.join(', ')}.` : unknown;
}
