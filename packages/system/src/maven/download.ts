import { createHash, randomUUID } from 'node:crypto';
import { createWriteStream, existsSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, UsageError } from '../errors/usage-error.ts';
import { userCachePath } from '../folders/user-cache.ts';
import { type Artifact, repositoryPath } from './artifact.ts';
import type { Repository } from './repository.ts';

const ATTEMPTS = 4;
const MAX_CONCURRENT = 6;
const IDLE_TIMEOUT_MS = 120_000;
const MIRROR_HINT = 'To use a mirror of Maven Central, set DATATEST_MAVEN_MIRROR.';

/** Fetches artifacts into the user's cache. A file gets its name there only once its checksum has matched. */
export class Downloader {
  bytesReceived = 0;
  private readonly waiting: (() => void)[] = [];
  private running = 0;
  private failure: unknown;

  constructor(
    private readonly repository: Repository,
    private readonly onProgress: () => void = () => {},
  ) {}

  /** The artifact's path in the cache. One that is there already needs no network. */
  async fetch(artifact: Artifact): Promise<string> {
    const path = repositoryPath(artifact);
    const file = userCachePath('maven', path);
    if (existsSync(file)) return file;
    if (this.running++ >= MAX_CONCURRENT) await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      // One failed download fails the whole fetch, so the queued ones are skipped.
      if (this.failure) throw this.failure;
      await this.downloadWithRetries(`${this.repository.url}/${path}`, file);
      return file;
    } catch (error) {
      this.failure = error;
      throw error;
    } finally {
      this.running--;
      this.waiting.shift()?.();
    }
  }

  private async downloadWithRetries(url: string, file: string): Promise<void> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.download(url, file);
      } catch (error) {
        if (error instanceof UsageError) throw error;
        const reason = messageOf((error as Error).cause ?? error);
        if (attempt === ATTEMPTS) throw new UsageError(`Could not download ${url}: ${reason}\n${MIRROR_HINT}`);
        await sleep(100 * 3 ** attempt);
      }
    }
  }

  private async download(url: string, file: string): Promise<void> {
    // SHA-1 is the strongest sum that every artifact has.
    let published = '';
    for await (const chunk of this.get(`${url}.sha1`)) published += Buffer.from(chunk).toString('latin1');
    const expected = /\b[0-9a-f]{40}\b/.exec(published.toLowerCase())?.[0];
    if (!expected) throw new UsageError(`${url}.sha1 holds no checksum.\n${MIRROR_HINT}`);
    const hash = createHash('sha1');
    const partFile = `${file}.${randomUUID()}.part`;
    mkdirSync(dirname(file), { recursive: true });
    try {
      await pipeline(
        this.get(url, (chunk) => hash.update(chunk)),
        createWriteStream(partFile),
      );
      const actual = hash.digest('hex');
      if (actual !== expected) throw new Error(`its checksum is ${actual}, but the repository lists ${expected}.`);
      renameSync(partFile, file);
    } finally {
      rmSync(partFile, { force: true });
    }
  }

  private async *get(url: string, onChunk?: (chunk: Uint8Array) => void): AsyncGenerator<Uint8Array> {
    const { authorization } = this.repository;
    const stalled = new AbortController();
    const timer = setTimeout(() => stalled.abort(new Error('the repository stopped answering.')), IDLE_TIMEOUT_MS);
    try {
      const response = await fetch(url, { headers: authorization ? { authorization } : {}, signal: stalled.signal });
      if (!response.ok || !response.body) {
        await response.body?.cancel();
        const answer = `the repository answered ${response.status} ${response.statusText}.`;
        if (response.status >= 500 || response.status === 429) throw new Error(answer);
        throw new UsageError(`Could not download ${url}: ${answer}\n${MIRROR_HINT}`);
      }
      for await (const chunk of response.body) {
        timer.refresh();
        onChunk?.(chunk);
        this.bytesReceived += chunk.length;
        this.onProgress();
        yield chunk;
      }
    } finally {
      clearTimeout(timer);
    }
  }
}
