import { createHash } from 'node:crypto';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { parseCoordinates, repositoryPath } from './artifact.ts';
import { fetchArtifacts } from './fetch-artifacts.ts';
import { userRepository } from './repository.ts';

let cache: string;
beforeEach(() => {
  cache = mkdtempSync(join(tmpdir(), 'datatest-maven-'));
  vi.stubEnv('DATATEST_CACHE', cache);
});
afterEach(() => {
  vi.unstubAllEnvs();
  rmSync(cache, { recursive: true });
});

const ids = (id: string) => {
  const [name, version] = id.split(':');
  return `<groupId>g</groupId><artifactId>${name}</artifactId>${version ? `<version>${version}</version>` : ''}`;
};
const on = (id: string, more = '') => `<dependency>${ids(id)}${more}</dependency>`;
const needs = (...entries: string[]) => `<dependencies>${entries.join('')}</dependencies>`;

/** Serves a POM and a jar for each `name:version`, as the user's mirror. */
async function mirror(poms: Record<string, string>) {
  const files = new Map<string, string>();
  for (const [id, body] of Object.entries(poms)) {
    for (const [extension, text] of Object.entries({ pom: `<project>${body}</project>`, jar: `jar of ${id}` })) {
      const path = `/repo/${repositoryPath(parseCoordinates(`g:${id}:${extension}`))}`;
      files.set(path, text).set(`${path}.sha1`, `${createHash('sha1').update(text).digest('hex')}  name\n`);
    }
  }
  const state = { files, requests: [] as (string | undefined)[], busyFor: 0 };
  const server = createServer((request, response) => {
    state.requests.push(request.headers.authorization);
    const text = files.get(request.url ?? '');
    response.writeHead(state.busyFor-- > 0 ? 503 : text ? 200 : 404).end(text);
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close());
  vi.stubEnv('DATATEST_MAVEN_MIRROR', `http://me:s%40cret@127.0.0.1:${(server.address() as AddressInfo).port}/repo/`);
  return state;
}

const fetched = async (...args: Parameters<typeof fetchArtifacts>) =>
  (await fetchArtifacts(...args)).map(({ name, version }) => `${name}:${version}`);

test('follows scopes, exclusions and the nearest version', async () => {
  const without =
    '<exclusions><exclusion><groupId>g</groupId><artifactId>unwanted</artifactId></exclusion></exclusions>';
  await mirror({
    'app:1': needs(
      on('a:1', without),
      on('b:[1]', '<scope>runtime</scope>'),
      on('junit:1', '<scope>test</scope>'),
      on('extra:1', '<optional>true</optional>'),
    ),
    'a:1': needs(on('b:2'), on('c:1')),
    'b:1': needs(on('c:2'), on('app:1')),
    'c:1': needs(on('unwanted:1')),
  });
  expect(await fetched(['g:app:1'])).toEqual(['app:1', 'a:1', 'b:1', 'c:1']);
  expect(await fetched(['g:app:1'], { transitive: false })).toEqual(['app:1']);
  expect(await fetched(['g:app:1'], { skip: ({ name }) => name === 'b' })).toEqual(['app:1', 'a:1', 'c:1']);
});

test('takes versions from parents, properties and imported lists', async () => {
  const managed = (...entries: string[]) => `<dependencyManagement>${needs(...entries)}</dependencyManagement>`;
  const property = (name: string) => `$\{${name}}`;
  await mirror({
    'app:7': `<parent>${ids('base:1')}</parent><name>J&oslash;rn</name><properties><a.v>2</a.v></properties>
      ${needs(on('a'), on('b'), on(`sibling:${property('project.version')}`))}`,
    'base:1': `<properties><a.v>1</a.v></properties>
      ${managed(on('bom:1', '<type>pom</type><scope>import</scope>'), on(`a:${property('a.v')}`))}`,
    'bom:1': managed(on('a:9'), on('b:3')),
    'a:2': '',
    'b:3': '',
    'sibling:7': '',
  });
  expect(await fetched(['g:app:7'])).toEqual(['app:7', 'a:2', 'b:3', 'sibling:7']);
});

test('signs in to the mirror, outlasts a busy moment, and then works from the cache', async () => {
  const state = await mirror({ 'a:1': '' });
  state.busyFor = 1;
  const progress: string[] = [];
  const [jar] = await fetchArtifacts(['g:a:1'], { onProgress: (message) => progress.push(message) });
  expect(readFileSync(jar?.path as string, 'utf8')).toBe('jar of a:1');
  expect(progress.at(-1)).toBe('1 of 1 files, 0.0 MB');
  expect(new Set(state.requests.splice(0))).toEqual(new Set([`Basic ${btoa('me:s@cret')}`]));
  await fetchArtifacts(['g:a:1']);
  expect(state.requests).toEqual([]);
});

test('keeps no file whose checksum is wrong', async () => {
  const { files } = await mirror({ 'a:1': '' });
  files.set('/repo/g/a/1/a-1.jar', 'damaged');
  await expect(fetchArtifacts(['g:a:1'])).rejects.toThrow(/a-1\.jar: its checksum is \w+, but the repository lists/);
  expect(readdirSync(join(cache, 'maven/g/a/1'))).toEqual(['a-1.pom']);
});

test('names what is missing, without the password', async () => {
  await mirror({ 'a:1': needs(on('../../up:1')) });
  await expect(fetchArtifacts(['g:b:1'])).rejects.toThrow(
    /download http:\/\/127\S+b-1\.pom\S+ the repository answered 404/,
  );
  await expect(fetchArtifacts(['g:a:1'])).rejects.toThrow('only plain names and exact versions');
  await expect(fetchArtifacts(['g:a'])).rejects.toThrow('Write it as group:name:version');
  expect(existsSync(join(cache, 'up'))).toBe(false);
});

test("finds the mirror of Central in Maven's settings", () => {
  vi.stubEnv('DATATEST_MAVEN_MIRROR', '');
  vi.stubEnv('TOKEN', 'abc');
  const file = join(cache, 'settings.xml');
  writeFileSync(
    file,
    `<settings><mirrors>
      <mirror><id>other</id><mirrorOf>*,!central</mirrorOf><url>https://other.example</url></mirror>
      <mirror><id>ours</id><mirrorOf>external:*</mirrorOf><url>https://ours.example/maven/</url></mirror>
    </mirrors><servers>
      <server><id>ours</id><username>me</username><password>$\{env.TOKEN}</password></server>
    </servers></settings>`,
  );
  expect(userRepository(file)).toEqual({ url: 'https://ours.example/maven', authorization: `Basic ${btoa('me:abc')}` });
});
