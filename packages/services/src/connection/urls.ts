import { tryOrUndefined, UsageError } from '@datatest/system';

export function urlVariable(store: string): string {
  return `DATATEST_${store.toUpperCase()}_URL`;
}

/** A server's URL in parts. Unlike `URL`, it takes a list of hosts. */
export interface Address {
  scheme: string;
  user?: string;
  password?: string;
  hosts: { host: string; port: number }[];
  path: string;
  query: URLSearchParams;
}

const PARTS = /^(?:([a-z][\w+.-]*):\/\/)?(?:([^:/?#]*?)(?::([^/?#]*))?@)?([^/?#@]+)([^?#@]*)(?:\?([^#]*))?$/i;

/** The first of `schemes` is the one that a bare `host:port` has. */
export function parseAddress(url: string, schemes: readonly string[], defaultPort: number): Address {
  const [whole, scheme = schemes[0] ?? '', user, password, hostList = '', path = '', query] = PARTS.exec(url) ?? [];
  const hosts = hostList.split(',').map((entry) => /^\s*(?:\[([^\]]+)\]|([^:\s]+))(?::(\d+))?$/.exec(entry));
  if (!whole || !schemes.includes(scheme.toLowerCase()) || hosts.includes(null)) {
    const example = `${schemes[0]}://user:password@host:${defaultPort}`;
    throw new UsageError(`The URL must look like ${example}, with any / ? # or @ in the password percent-encoded.`);
  }
  return {
    scheme: scheme.toLowerCase(),
    user: user ? decode(user) : undefined,
    password: password === undefined ? undefined : decode(password),
    hosts: hosts.map((host) => ({ host: host?.[1] ?? host?.[2] ?? '', port: Number(host?.[3] ?? defaultPort) })),
    path: path.replace(/\/+$/, ''),
    query: new URLSearchParams(query),
  };
}

/** The URL with another database or keyspace as its path. */
export function withPath(url: string, name: string): string {
  const [, start, query = ''] = /^((?:[^:/?#]+:\/\/)?[^/?#]*)[^?#]*(?:\?([^#]*))?/.exec(url) ?? [];
  // Some drivers let a parameter override the path.
  const kept = query.split('&').filter((pair) => pair !== '' && !/^(database|dbname|db|keyspace)=/i.test(pair));
  return `${start}/${name}${kept.length > 0 ? `?${kept.join('&')}` : ''}`;
}

export function hostAndPort({ host, port }: Address['hosts'][number]): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}

const SECRET_PARAMETER = /(?<=[?&;][\w.]*(?:password|passphrase|secret|token|api_?key)=)[^&;#]+/gi;

/** Each piece of a URL that gives a password away, with what to show instead. It reads malformed URLs too. */
export function secretsOf(url: string): [secret: string, shown: string][] {
  const [, user = '', password] =
    /^(?:[^:/]+:\/\/)?([^:/]*):(?!\/\/)(.+)@/s.exec(url.replace(SECRET_PARAMETER, '')) ?? [];
  const marked: [string, string][] = password ? [[`:${password}@`, ':***@']] : [];
  const values = [...(url.match(SECRET_PARAMETER) ?? []), ...(password ? [password] : [])];
  for (const value of values) {
    if (value !== password) marked.push([`=${value}`, '=***']);
    // A password such as `root` or `postgres` is an everyday word, and hiding the word would only give it away.
    const isWord =
      value.length < 6 || value === user || /^(password|postgres|cassandra|elastic|secret|datatest)$/.test(value);
    if (!isWord) marked.push([value, '***'], [decode(value), '***']);
  }
  return marked;
}

export function hideSecrets(text: string, url: string): string {
  return secretsOf(url).reduce((shown, [secret, replacement]) => shown.replaceAll(secret, replacement), text);
}

/** A stray `%` leaves the text as it is. */
function decode(text: string): string {
  return tryOrUndefined(() => decodeURIComponent(text)) ?? text;
}
