import { tryOrUndefined, UsageError } from '@datatest/system';

const ADDRESS = /^sc:\/\/(?:[\w.-]+|\[[\da-f:.]+\])(?::\d{1,5})?(?:\/(?:;[^;=\s]+=[^;=\s]*)*)?$/i;
const SECRET_PARAMETER = /[;?&][^;=?&]*(?:token|secret|password|auth|key|credential)[^;=?&]*=([^;&]+)/gi;

export const HIDDEN = '***';

/** Validates an address. No error shows it, as it may hold a token. */
export function checkAddress(address: unknown, path: string): void {
  if (typeof address !== 'string' || !ADDRESS.test(address)) {
    throw new UsageError(
      `${path} must be a Spark Connect address, such as sc://host:15002 or sc://host:443/;use_ssl=true;token=...`,
    );
  }
  if (/;session_id=/i.test(address)) {
    throw new UsageError(`${path} cannot name a session_id: datatest opens, interrupts and ends sessions of its own.`);
  }
}

/** Gives the secrets that no output may show, the longest first. */
export function secretsOf(address: string): string[] {
  const written = [...address.matchAll(SECRET_PARAMETER)].map(([, value]) => value as string);
  const decoded = written.map((value) => tryOrUndefined(() => decodeURIComponent(value)) ?? value);
  const all = [...written, ...decoded, process.env.SPARK_CONNECT_AUTHENTICATE_TOKEN ?? ''];
  return [...new Set(all)].filter(Boolean).sort((a, b) => b.length - a.length);
}

export function withoutSecrets(text: string, address: string | undefined): string {
  return (address ? secretsOf(address) : []).reduce((hidden, secret) => hidden.replaceAll(secret, HIDDEN), text);
}
