import { join } from 'node:path';
import { storedSchema } from '@datatest/core/schema';
import type { TableSource } from '@datatest/core/table';
import { templateAlias, templateTable } from './copy-fixture-table.ts';
import { copyDirectory, type MetastoreDirectory } from './directory.ts';
import type { FixtureTable, FixtureTableSet } from './fixture-table-set.ts';
import type { Instance } from './instance.ts';
import { attachCatalogFiles } from './lend-files.ts';
import { catalogFile } from './names.ts';

/** What is attached to the instance for one test. */
export class Catalogs {
  /** Parsed fixture tables and working catalogs, which have no file in the directory and are never saved. */
  private readonly transient = new Set<string>();
  private readonly attachOperationsAtStart: number;

  constructor(
    private readonly instance: Instance,
    private readonly directory: MetastoreDirectory,
    /** Those with a file in the directory. */
    readonly names: Set<string>,
  ) {
    this.attachOperationsAtStart = instance.attachOperations;
  }

  /** Makes a catalog, under the name that DuckDB knows it by, unless there is one. */
  async ensure(catalog: string): Promise<void> {
    const known = await this.instance.catalogs();
    if (known.some((name) => name.toLowerCase() === catalog.toLowerCase())) return;
    await this.instance.attach(new Map([[catalog, join(this.directory.path, catalogFile(catalog))]]), 'ours');
    this.names.add(catalog);
  }

  /** Attaches a parsed fixture table for reading, and gives its quoted name there. */
  async attachTemplate(set: FixtureTableSet, table: FixtureTable): Promise<string> {
    const alias = templateAlias(set, table);
    if (!this.transient.has(alias)) {
      this.transient.add(alias);
      await this.instance.attach(new Map([[alias, join(set.dir, catalogFile(table.name.catalog))]]), 'readOnly');
    }
    return templateTable(set, table);
  }

  /** Attaches an empty catalog that lasts until the test ends or resets. */
  async attachWorking(name: string): Promise<void> {
    if (this.transient.has(name)) return;
    this.transient.add(name);
    await this.instance.attach(new Map([[name, ':memory:']]), 'theirs');
  }

  /** A parsed fixture table as its file has it, whatever the test has done to the table of that name. */
  fixtureFileSource(set: FixtureTableSet, table: FixtureTable): TableSource {
    return {
      label: table.nameParts.join('.'),
      open: async ({ connection }) => {
        const name = await this.attachTemplate(set, table);
        return { sql: `FROM ${name}`, stable: true, declaredSchema: () => storedSchema(connection, name) };
      },
    };
  }

  /** Goes back to these fixture tables alone. */
  async restore(fixtures: FixtureTableSet): Promise<void> {
    await this.instance.detach(await this.instance.catalogs(), 'discard');
    this.transient.clear();
    this.directory.restoreCatalogs(fixtures.dir);
    await this.attachFiles();
  }

  /** Saves the files and lets go of them. */
  releaseFiles(): Promise<void> {
    return this.instance.detach(this.names, 'save');
  }

  /** Attaches every catalog file in the directory. */
  attachFiles(): Promise<void> {
    return attachCatalogFiles(this.instance, this.directory.path, this.names);
  }

  /** Copies the directory as it is now, with all that is committed. */
  async saveCopy(to: string): Promise<void> {
    await this.instance.checkpoint(this.names);
    copyDirectory(this.directory.path, to);
  }

  /** Runs the statements that undo a test, and gives whether all is now as it was attached, in memory and on disk. */
  async undo(statements: readonly string[]): Promise<boolean> {
    if (this.instance.attachOperations !== this.attachOperationsAtStart) return false;
    return (await this.instance.tryInMain(statements)) && this.directory.holdsOnlyCopies();
  }

  /** With `keepAt`, the directory is saved there as the test left it. */
  async detachAll(keepAt: string | undefined): Promise<void> {
    await this.instance.detach([...this.names, ...this.transient], keepAt ? 'save' : 'discard');
    if (keepAt) copyDirectory(this.directory.path, keepAt);
  }
}
