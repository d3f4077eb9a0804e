import type { IncomingMessage } from 'node:http';
import { Readable } from 'node:stream';
import { json } from 'node:stream/consumers';
import { type ErrorBody, MAX_PAGE_SIZE } from '@benchyard/contracts/api';
import { InputError, messageOf } from '@benchyard/text';
import { explainTls, readTls } from '@benchyard/text/certificates';

/** Longer than any query may run. */
const TIMEOUT_MS = 150_000;
const GATEWAY_STATUSES = [502, 503, 504];

type Chunks = AsyncIterable<Buffer> | Iterable<Buffer>;

/** The platform answered, and said that the request is at fault. */
export class Rejected extends InputError {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** The platform, or a proxy before it, gave no answer, or said that it cannot give one now. */
export class Unavailable extends Error {}

/** A client of /api/v1. It avoids `fetch`, whose start-up would take CPU from the first second of a run. */
export class Api {
  isEmbedded = false;

  constructor(
    readonly url: string,
    readonly token: string,
    /** The authorities to trust, in place of Node's. */
    readonly ca?: string,
  ) {}

  /** Of a platform that the user has named. */
  static remote(url: string, token = ''): Api {
    if (!/^https?:\/\//.test(url) || !URL.canParse(url))
      throw new InputError('BENCHYARD_URL is not a URL. Write it as http://host:7480.');
    const { ca } = readTls('BENCHYARD', { BENCHYARD_CA_FILE: process.env.BENCHYARD_CA_FILE });
    if (ca && url.startsWith('http:'))
      throw new InputError('BENCHYARD_CA_FILE is set, and BENCHYARD_URL is plain HTTP: write https://.');
    return new Api(url, token, ca);
  }

  /** `isLong` is for a request that takes as long as the user's own SQL or data. */
  get<Answer>(path: string, isLong = false): Promise<Answer> {
    return this.#request('GET', path, undefined, isLong);
  }

  /** For a request that is repeated, so that a paused server does not hold it for long. */
  async getWithin<Answer>(path: string, limitMs: number): Promise<Answer> {
    return this.#answerOf(await this.#send('GET', path, undefined, false, limitMs));
  }

  /** Every page of a list. */
  async list<Item>(path: string): Promise<Item[]> {
    const items: Item[] = [];
    for (;;) {
      const paging = `${path.includes('?') ? '&' : '?'}limit=${MAX_PAGE_SIZE}&offset=${items.length}`;
      const page = await this.get<Item[]>(path + paging);
      items.push(...page);
      if (page.length < MAX_PAGE_SIZE) return items;
    }
  }

  post<Answer>(path: string, body: object, isLong = false): Promise<Answer> {
    return this.#request('POST', path, JSON.stringify(body), isLong);
  }

  change<Answer>(method: 'PUT' | 'PATCH', path: string, body: object): Promise<Answer> {
    return this.#request(method, path, JSON.stringify(body), true);
  }

  delete<Answer>(path: string): Promise<Answer> {
    return this.#request('DELETE', path);
  }

  /** A failure to read `content` is thrown as it is. */
  upload<Answer>(path: string, content: Chunks): Promise<Answer> {
    return this.#request('POST', path, content, true);
  }

  async download(path: string, body?: object): Promise<Chunks> {
    const response = await this.#send(body ? 'POST' : 'GET', path, body && JSON.stringify(body), true);
    return response.statusCode === 200 ? response : this.#answerOf(response);
  }

  async #request<Answer>(
    method: string,
    path: string,
    body?: string | Chunks,
    isLong = false,
  ): Promise<Answer> {
    return this.#answerOf(await this.#send(method, path, body, isLong));
  }

  #silence(error: unknown): Error {
    const { origin, protocol } = new URL(this.url);
    const ofTls = explainTls(error, 'BENCHYARD');
    if (ofTls) return new Error(`Cannot use the platform at ${origin}: ${ofTls}.`);
    // A TLS server hangs up on a plain request.
    const mayBeTls = protocol === 'http:' && messageOf(error) === 'socket hang up';
    return new Unavailable(
      `The platform at ${origin} does not answer (${messageOf(error)}): check that it is running${mayBeTls ? ', and write https:// in BENCHYARD_URL if it has a certificate' : ''}.`,
    );
  }

  async #send(
    method: string,
    path: string,
    body: string | Chunks | undefined,
    isLong: boolean,
    limitMs = TIMEOUT_MS,
  ): Promise<IncomingMessage> {
    const { request } = await (this.url.startsWith('https:') ? import('node:https') : import('node:http'));
    const headers = {
      authorization: `Bearer ${this.token}`,
      ...(body && {
        'content-type': typeof body === 'string' ? 'application/json' : 'application/octet-stream',
      }),
    };
    const url = `${this.url.replace(/\/+$/, '')}/api/v1${path}`;
    const signal = isLong ? undefined : AbortSignal.timeout(limitMs);
    return new Promise((resolve, reject) => {
      // NODE_TLS_REJECT_UNAUTHORIZED has no say.
      const options = { method, headers, signal, ca: this.ca, rejectUnauthorized: true };
      const sending = request(url, options, resolve).on('error', (error) => reject(this.#silence(error)));
      if (typeof body !== 'object') sending.end(body);
      else
        Readable.from(body)
          .on('error', (error) => {
            reject(error);
            sending.destroy();
          })
          .pipe(sending);
    });
  }

  async #answerOf<Answer>(response: IncomingMessage): Promise<Answer> {
    const status = response.statusCode ?? 0;
    const answer = await json(response).catch((error) => Promise.reject(this.#silence(error)));
    if (status < 300) return answer as Answer;
    const message =
      (answer as Partial<ErrorBody>).error?.message ?? `The platform answered with status ${status}.`;
    if (status < 500) throw new Rejected(status, message);
    throw GATEWAY_STATUSES.includes(status) ? new Unavailable(message) : new Error(message);
  }
}
