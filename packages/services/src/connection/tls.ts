import { readFileSync } from 'node:fs';
import type { ConnectionOptions } from 'node:tls';
import { UsageError, unknownName } from '@datatest/system';

type TlsOptions = Pick<ConnectionOptions, 'rejectUnauthorized' | 'checkServerIdentity' | 'ca' | 'cert' | 'key'>;

const MODES = ['disable', 'require', 'verify-ca', 'verify-full'];
const MYSQL_MODES: Record<string, string> = {
  disabled: 'disable',
  required: 'require',
  'verify-identity': 'verify-full',
};

/** TLS as a URL's parameters ask for it, under PostgreSQL's names or MySQL's. `implied` is for a scheme such as https. */
export function tlsOptions(query: URLSearchParams, implied = false): TlsOptions | undefined {
  const file = (name: string, alias: string): string | undefined => {
    const path = query.get(name) ?? query.get(alias);
    return path ? readFileSync(path, 'utf8') : undefined;
  };
  const files = {
    ca: file('sslrootcert', 'ssl-ca'),
    cert: file('sslcert', 'ssl-cert'),
    key: file('sslkey', 'ssl-key'),
  };
  const wanted = implied || files.ca || files.cert || /^(true|1)$/.test(query.get('ssl') ?? '');
  const written = (query.get('sslmode') ?? query.get('ssl-mode'))?.toLowerCase().replace('_', '-');
  const mode = written ? (MYSQL_MODES[written] ?? written) : wanted ? 'verify-full' : 'disable';
  if (!MODES.includes(mode)) throw new UsageError(unknownName('sslmode', mode, MODES));
  if (mode === 'disable') return undefined;
  const anyHost = mode === 'verify-ca' && { checkServerIdentity: () => undefined };
  return { ...files, ...anyHost, rejectUnauthorized: mode !== 'require' };
}
