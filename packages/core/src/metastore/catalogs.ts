import { join } from 'node:path';
import { storedSchema } from '../schema/stored.ts';
import type { TableSource } from '../table/source.ts';
import { templateAlias, templateTable } from './copy-fixture.ts';
import { copyDirectory, type MetastoreDirectory } from './directory.ts';
import type { Engine } from './engine.ts';
import type { FixtureSet, FixtureTable } from './fixture-set.ts';
import { attachCatalogFiles } from './hand-over.ts';
import { catalogFile } from './names.ts';

/** What is attached to the engine for one lease. */
export class Catalogs {
  /** Parsed fixtures and working catalogs, which have no file in the directory and are never saved. */
  private readonly passing = new Set<string>();
  private readonly rearrangementsAtStart: number;

  constructor(
    private readonly engine: Engine,
    private readonly directory: MetastoreDirectory,
    /** Those with a file in the directory. */
    readonly names: Set<string>,
  ) {
    this.rearrangementsAtStart = engine.rearrangements;
  }

  /** Makes a catalog, under the name that DuckDB knows it by, unless there is one. */
  async ensure(catalog: string): Promise<void> {
    const known = await this.engine.catalogs();
    if (known.some((name) => name.toLowerCase() === catalog.toLowerCase())) return;
    await this.engine.attach(new Map([[catalog, join(this.directory.path, catalogFile(catalog))]]), 'ours');
    this.names.add(catalog);
  }

  /** Attaches a parsed fixture for reading, and gives its quoted name there. */
  async attachTemplate(set: FixtureSet, table: FixtureTable): Promise<string> {
    const alias = templateAlias(set, table);
    if (!this.passing.has(alias)) {
      this.passing.add(alias);
      await this.engine.attach(new Map([[alias, join(set.dir, catalogFile(table.name.catalog))]]), 'readOnly');
    }
    return templateTable(set, table);
  }

  /** Attaches an empty catalog that goes with the lease or a reset. */
  async attachWorking(name: string): Promise<void> {
    if (this.passing.has(name)) return;
    this.passing.add(name);
    await this.engine.attach(new Map([[name, ':memory:']]), 'theirs');
  }

  /** A parsed fixture as its file has it, whatever the test has done to the table of that name. */
  fixtureSource(set: FixtureSet, table: FixtureTable): TableSource {
    return {
      label: table.nameParts.join('.'),
      open: async ({ connection }) => {
        const name = await this.attachTemplate(set, table);
        return { sql: `FROM ${name}`, stable: true, declaredSchema: () => storedSchema(connection, name) };
      },
    };
  }

  /** Goes back to these fixtures alone. */
  async restore(fixtures: FixtureSet): Promise<void> {
    await this.engine.detach(await this.engine.catalogs(), 'discard');
    this.passing.clear();
    this.directory.restoreCatalogs(fixtures.dir);
    await this.takeUpFiles();
  }

  /** Saves the files and lets go of them. */
  releaseFiles(): Promise<void> {
    return this.engine.detach(this.names, 'save');
  }

  /** Attaches every catalog file in the directory. */
  takeUpFiles(): Promise<void> {
    return attachCatalogFiles(this.engine, this.directory.path, this.names);
  }

  /** Copies the directory as it is now, with all that is committed. */
  async saveCopy(to: string): Promise<void> {
    await this.engine.checkpoint(this.names);
    copyDirectory(this.directory.path, to);
  }

  /** Runs the statements that undo a test, and gives whether all is now as it was attached, in memory and on disk. */
  async undo(statements: readonly string[]): Promise<boolean> {
    if (this.engine.rearrangements !== this.rearrangementsAtStart) return false;
    return (await this.engine.tryInMain(statements)) && this.directory.holdsOnlyCopies();
  }

  /** With `keepAt`, the directory is saved there as the test left it. */
  async detachAll(keepAt: string | undefined): Promise<void> {
    await this.engine.detach([...this.names, ...this.passing], keepAt ? 'save' : 'discard');
    if (keepAt) copyDirectory(this.directory.path, keepAt);
  }
}
