import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  rmSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { claimFolder, recordWritten, releaseFolder, reservePath } from './owned-folder.ts';

function setUp() {
  const rootDir = mkdtempSync(join(tmpdir(), 'datatest-owned-'));
  const dir = join(rootDir, 'out');
  onTestFinished(() => {
    releaseFolder(dir);
    rmSync(rootDir, { recursive: true });
  });
  const write = (name: string, text = 'text'): void => {
    mkdirSync(dirname(join(dir, name)), { recursive: true });
    writeFileSync(join(dir, name), text);
  };
  const files = (): string[] => readdirSync(dir, { recursive: true, encoding: 'utf8' }).sort().slice(1);
  return { rootDir, dir, write, files, claim: () => claimFolder(dir, { rootDir, what: 'The folder' }) };
}

test('only recorded files that are unchanged are removed', () => {
  const { dir, write, files, claim } = setUp();
  claim();
  for (const name of ['a/ours', 'a/edited', 'b/deep/ours']) write(name);
  for (const name of ['a', 'b']) recordWritten(dir, join(dir, name));
  for (const name of ['late', 'unused']) reservePath(dir, join(dir, name));
  for (const name of ['late/ours', 'a/during', 'during']) write(name);
  releaseFolder(dir);
  for (const name of ['a/edited', 'unused']) write(name, 'saved afterwards');
  for (const _ of [1, 2]) claim();
  expect(files()).toEqual(['a', 'a/during', 'a/edited', 'during', 'unused']);
});

test('neither a link nor an entry of the record leads outside the folder', () => {
  const { rootDir, dir, write, claim } = setUp();
  write('../mine/file');
  const entries = [{ version: 2 }, { reserved: '../mine/file' }, { folder: 'link' }, { reserved: 'link/file' }];
  write('.datatest', entries.map((entry) => JSON.stringify(entry)).join('\n'));
  symlinkSync(join(rootDir, 'mine'), join(dir, 'link'));
  expect(claim()).toEqual(['link']);
  expect(existsSync(join(rootDir, 'mine/file'))).toBe(true);
});

test.each([
  ['a later version', '{"version":3}\n{"reserved":"file"}'],
  ['a damaged record', '{"vers'],
  ['a run that is under way', `{"version":2}\n{"pid":${process.ppid},"running":true}\n{"reserved":"file"}\n`],
])('%s removes nothing', (_, record) => {
  const { write, claim } = setUp();
  write('.datatest', record);
  write('file');
  expect(claim()).toEqual(['file']);
});

test.each([
  ['ended', '{"version":1,"made":["a-b","a-c","notes.txt","my-notes"]}'],
  ['was killed', `{"version":1,"pid":${process.pid},"foreign":[]}`],
])("of a version 1 run that %s, only the tests' files are removed", (_, record) => {
  const { dir, write, files, claim } = setUp();
  for (const name of ['a-b/metastore/main.duckdb', 'a-c/attachments/1-log', 'a-c/mine', 'notes.txt', 'my-notes/x'])
    write(name);
  write('.datatest', record);
  const later = new Date(Date.now() + 60_000);
  utimesSync(join(dir, 'a-c/mine'), later, later);
  claim();
  expect(files()).toEqual(['a-c', 'a-c/mine', 'my-notes', 'my-notes/x', 'notes.txt']);
});

test('a folder that cannot be made is named, with the cause and the remedy', () => {
  const { rootDir, dir, write } = setUp();
  write('file');
  expect(() => claimFolder(join(dir, 'file/out'), { rootDir, what: 'The folder', remedy: 'Use --output.' })).toThrow(
    /^The folder .*out cannot be written: a part of its path is a file\. Use --output\.$/,
  );
});
