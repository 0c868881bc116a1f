import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { UsageError } from '../errors/usage-error.ts';
import { elementsAt, rootElement, textAt } from './xml.ts';

export interface Repository {
  /** Without credentials, so it can be shown, and with no slash at its end. */
  url: string;
  authorization?: string;
}

const MAVEN_CENTRAL = 'https://repo.maven.apache.org/maven2';

/** `DATATEST_MAVEN_MIRROR`, else the mirror of Central in Maven's own settings, else Maven Central. */
export function userRepository(settingsFile = join(homedir(), '.m2/settings.xml')): Repository {
  const mirror = process.env.DATATEST_MAVEN_MIRROR;
  if (mirror) return repositoryAt(mirror, 'DATATEST_MAVEN_MIRROR');
  return (existsSync(settingsFile) && mirrorIn(settingsFile)) || { url: MAVEN_CENTRAL };
}

function mirrorIn(settingsFile: string): Repository | undefined {
  const settings = rootElement(readFileSync(settingsFile, 'utf8'), settingsFile);
  const mirrors = elementsAt(settings, 'mirrors/mirror').map((mirror) => ({
    id: textAt(mirror, 'id'),
    url: textAt(mirror, 'url'),
    of: (textAt(mirror, 'mirrorOf') ?? '').split(/\s*,\s*/),
  }));
  const mirror =
    mirrors.find(({ of }) => of.includes('central')) ??
    mirrors.find(({ of }) => !of.includes('!central') && (of.includes('*') || of.includes('external:*')));
  if (!mirror?.url) return undefined;
  const repository = repositoryAt(withEnvironment(mirror.url), `The mirror in ${settingsFile}`);
  const server = elementsAt(settings, 'servers/server').find((entry) => textAt(entry, 'id') === mirror.id);
  const user = server && textAt(server, 'username');
  if (!server || !user) return repository;
  return { ...repository, authorization: basic(withEnvironment(user), withEnvironment(textAt(server, 'password'))) };
}

function withEnvironment(text = ''): string {
  return text.replace(/\$\{env\.(\w+)\}/g, (_, name: string) => process.env[name] ?? '');
}

function repositoryAt(address: string, source: string): Repository {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url || !/^https?:$/.test(url.protocol)) throw new UsageError(`${source} must be an http or https URL.`);
  return {
    url: url.origin + url.pathname.replace(/\/+$/, ''),
    authorization: url.username ? basic(decodeURIComponent(url.username), decodeURIComponent(url.password)) : undefined,
  };
}

function basic(user: string, password: string): string {
  return `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
}
