/** What synchronous `work` gives, or nothing if it throws. It is for work whose failure needs no explanation. */
export function ignoringErrors<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
