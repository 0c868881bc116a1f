import * as http from 'node:http';
import * as https from 'node:https';
import { text as readText } from 'node:stream/consumers';
import { tryOrUndefined } from '@datatest/system';
import { tlsOptions } from '../connection/tls.ts';
import { parseAddress } from '../connection/urls.ts';

/** An error as the server describes it. */
export interface Cause {
  type?: string;
  reason?: string;
  caused_by?: Cause;
}

export class RequestError extends Error {
  constructor(
    readonly status: number,
    body: string,
  ) {
    const cause: Cause | undefined = tryOrUndefined(() => JSON.parse(body).error);
    super(
      cause?.type
        ? describeCause(cause)
        : `The server answered ${status} ${http.STATUS_CODES[status]}. ${body.slice(0, 300)}`.trim(),
    );
  }
}

export function describeCause({ type, reason, caused_by: deeper }: Cause): string {
  return `${type}: ${reason}${deeper && deeper.reason !== reason ? `\n${describeCause(deeper)}` : ''}`;
}

/** Requests to one server. It is not `fetch`, which cannot be given a certificate. */
export class Http {
  private readonly transport: typeof http | typeof https;
  private readonly agent: http.Agent;
  private readonly target: http.RequestOptions;
  private readonly basePath: string;
  private readonly headers: Record<string, string> = {};

  constructor(url: string) {
    const defaultPort = /^https:/i.test(url) ? 443 : /^http:/i.test(url) ? 80 : 9200;
    const { scheme, hosts, user, password = '', path, query } = parseAddress(url, ['http', 'https'], defaultPort);
    const tls = tlsOptions(query, scheme === 'https');
    this.transport = tls ? https : http;
    this.agent = new this.transport.Agent({ keepAlive: true, ...tls });
    this.target = { ...hosts[0], agent: this.agent };
    this.basePath = path;
    if (query.has('api_key')) this.headers.authorization = `ApiKey ${query.get('api_key')?.replaceAll(' ', '+')}`;
    else if (user) this.headers.authorization = `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
  }

  /** The answer as text, since `JSON.parse` would round a document's long numbers. */
  async text(method: string, path: string, body?: string): Promise<string> {
    const type = /\/_bulk\b/.test(path) ? 'application/x-ndjson' : 'application/json';
    const headers = body
      ? { ...this.headers, 'content-type': type, 'content-length': Buffer.byteLength(body) }
      : this.headers;
    const response = await new Promise<http.IncomingMessage>((resolve, reject) => {
      const options = { ...this.target, method, path: `${this.basePath}/${path}`, headers };
      this.transport.request(options, resolve).on('error', reject).end(body);
    });
    const [answer, status] = [await readText(response), response.statusCode ?? 0];
    if (status >= 300) throw new RequestError(status, answer);
    return answer;
  }

  async json<T>(method: string, path: string, body?: string): Promise<T> {
    return JSON.parse(await this.text(method, path, body));
  }

  close(): void {
    this.agent.destroy();
  }
}

/** For `catch`: takes "not found" as an answer. */
export function ignoreNotFound(error: unknown): undefined {
  if (error instanceof RequestError && error.status === 404) return undefined;
  throw error;
}
