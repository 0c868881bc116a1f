import { copyFileSync, existsSync, linkSync, mkdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import {
  buildOnce,
  type FetchedArtifact,
  fetchArtifacts,
  findExecutable,
  javaVersion,
  userCachePath,
} from '@datatest/system';
import { cannotStart } from './cannot-start.ts';

/** JVM options for a small server that runs for minutes: they start it fastest, and leave nothing in the temp folder. */
export const QUICK_JVM = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', '-XX:-UsePerfData', '-Djava.io.tmpdir=.'];

/** A server that `datatest services install` fetches from a Maven repository. */
export interface JvmServer {
  store: string;
  title: string;
  version: string;
  /** The oldest major version of Java that it runs on, and any newest. */
  java: [oldest: number, newest?: number];
  artifacts: string[];
  /** Lays out an archive that holds the whole server. Without it, the artifacts are jars that have dependencies. */
  unpack?(files: FetchedArtifact[], home: string): Promise<void> | void;
}

/** What `datatest services install` does for one store. It gives a line that says what is now in place. */
export type Installer = (onProgress: (message: string) => void) => Promise<string>;

function homeOf({ store, version }: JvmServer): string {
  return userCachePath('services', 'v1', `${store}-${version}`);
}

export function installedHome(server: JvmServer): string {
  const { store, title } = server;
  if (existsSync(homeOf(server))) return homeOf(server);
  throw cannotStart(store, `${title} is not installed. Run: npx datatest services install ${store}`);
}

export function installerOf(server: JvmServer): Installer {
  const { artifacts, title, version, unpack = unpackJars } = server;
  const transitive = unpack === unpackJars;
  return async (onProgress) => {
    await buildOnce(homeOf(server), async (draft) =>
      unpack(await fetchArtifacts(artifacts, { transitive, onProgress }), draft),
    );
    await findJava(server);
    return `${title} ${version} is in ${homeOf(server)}`;
  };
}

/** `java` from JAVA_HOME or PATH, if the server runs on its version. */
export async function findJava({ store, java: [oldest, newest] }: JvmServer): Promise<string> {
  const { JAVA_HOME } = process.env;
  const java = (JAVA_HOME && findExecutable(['java'], [join(JAVA_HOME, 'bin')])) || findExecutable(['java']);
  const major = Number.parseInt((java && (await javaVersion(java)))?.replace(/^1\./, '') ?? '', 10);
  if (java && major >= oldest && major <= (newest ?? major)) return java;
  const range = newest ? `${oldest} to ${newest}` : `${oldest} or later`;
  const found = major ? `${java} is Java ${major}` : 'none was found';
  const install = 'Install it (apt install openjdk-17-jre-headless, brew install openjdk@17), or set JAVA_HOME.';
  throw cannotStart(store, `The ${store} server needs Java ${range}, but ${found}. ${install}`);
}

/** Puts jars in `lib`, for a class path of `lib/*`. */
function unpackJars(files: FetchedArtifact[], home: string): void {
  mkdirSync(join(home, 'lib'));
  for (const { path } of files) {
    const target = join(home, 'lib', basename(path));
    try {
      linkSync(path, target);
    } catch {
      copyFileSync(path, target);
    }
  }
}
