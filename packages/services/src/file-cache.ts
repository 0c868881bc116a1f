import { folderFingerprint } from '@datatest/core/formats';

const made = new Map<string, { fingerprint: string; value: Promise<unknown> }>();

/** Keeps what this worker made from these files or folders, until one of them changes. */
export function cachedByFiles<T>(paths: readonly string[], key: unknown[], make: () => Promise<T>): Promise<T> {
  const id = JSON.stringify([paths, key]);
  const fingerprint = paths.map(folderFingerprint).join();
  const known = made.get(id);
  if (known?.fingerprint === fingerprint) return known.value as Promise<T>;
  const value = make();
  made.set(id, { fingerprint, value });
  // The failure may have been the test's, such as its timeout, and not the file's.
  value.catch(() => made.delete(id));
  return value;
}
