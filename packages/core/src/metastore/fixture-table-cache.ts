import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { folderFingerprint } from '@datatest/core/formats';
import type { Observer } from '@datatest/core/table';
import { buildOnce, shown, UsageError } from '@datatest/system';
import type { FixtureTableSet, Manifest, ParseSettings } from './fixture-table-set.ts';
import type { Instance } from './instance.ts';

/** Parses each fixture folder once among all the workers that share `dir`, and again whenever its files change. */
export class FixtureTableCache {
  private readonly parsed = new Map<string, { set: FixtureTableSet; manifest: Manifest }>();
  private lastPinned: { key: string; fingerprint: string } | undefined;

  constructor(
    readonly dir: string,
    /** An instance in the given time zone that no test has changed. */
    private readonly withInstance: <T>(timeZone: string, work: (instance: Instance) => Promise<T>) => Promise<T>,
  ) {}

  /** `folders` are absolute, and a later one overrides an earlier one table by table. */
  async get(folders: readonly string[], settings: ParseSettings, observer: Observer): Promise<FixtureTableSet> {
    const layers: FixtureTableSet[] = [];
    if (folders.length > 1) for (const folder of folders) layers.push(await this.get([folder], settings, observer));
    const fingerprint = layers.length > 0 ? layers.map(({ key }) => key).join() : this.fingerprint(folders, settings);
    const version = settings.pinnedFor === undefined ? fingerprint : 'pinned';
    const identity = JSON.stringify([folders, version, settings.timeZone, settings.redact]);
    let parsed = this.parsed.get(identity);
    if (!parsed) {
      const key = createHash('sha256').update(identity).digest('hex').slice(0, 16);
      const dir = join(this.dir, key);
      const manifest = await this.parse(dir, folders[0], layers, settings, fingerprint);
      const tableNames = new Set(manifest.tables.map(({ name }) => name.table.toLowerCase()));
      parsed = { set: { key, dir, folders, tables: manifest.tables, tableNames }, manifest };
      this.parsed.set(identity, parsed);
    }
    const { filesUsed, warnings, error } = parsed.manifest;
    for (const file of filesUsed) observer.fileUsed(file);
    for (const warning of warnings) observer.warn(warning);
    if (parsed.manifest.fingerprint !== fingerprint) {
      observer.warn(
        `${folders.map(shown).join()} has changed since this run first read it, and tests get its tables as they were. ` +
          'For generated files, use db.load() or name their folder in the option tables.',
      );
    }
    if (error !== undefined) throw new UsageError(error);
    return parsed.set;
  }

  private fingerprint(folders: readonly string[], { pinnedFor }: ParseSettings): string {
    if (pinnedFor === undefined) return folders.map(folderFingerprint).join();
    const key = JSON.stringify([folders, pinnedFor]);
    if (this.lastPinned?.key !== key) this.lastPinned = { key, fingerprint: folders.map(folderFingerprint).join() };
    return this.lastPinned.fingerprint;
  }

  private async parse(
    dir: string,
    folder: string | undefined,
    layers: FixtureTableSet[],
    settings: ParseSettings,
    fingerprint: string,
  ): Promise<Manifest> {
    await buildOnce(dir, async (draft) => {
      const { mergeLayers, parseFolder } = await import('./templates.ts');
      const built = await this.withInstance(settings.timeZone, (instance) =>
        layers.length > 0
          ? mergeLayers(instance, draft, layers, settings)
          : parseFolder(instance, draft, folder, settings),
      );
      writeFileSync(join(draft, 'manifest.json'), JSON.stringify({ ...built, fingerprint }));
    });
    return JSON.parse(readFileSync(join(dir, 'manifest.json'), 'utf8')) as Manifest;
  }
}
