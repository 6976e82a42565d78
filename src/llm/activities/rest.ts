import { setTimeout } from 'node:timers/promises';
import { PerdureError } from '../../sdk/errors.js';
import type { LlmContext } from './context.js';
import { diagnose, type Diagnosis } from './diagnosis.js';
import { patientFetch } from './patient-fetch.js';
import { explanationIn, refusal, unreachable } from './rest-failure.js';
import { requiredSetting } from './service-choice.js';

/** In base64, this much fills the largest value that an effect can return. */
export const MAX_ANSWER_BYTES = 47 * 2 ** 20;
const MAX_REDIRECTS = 5;
const MAX_POLL_DELAY_MS = 1000;

export type RestContext = Pick<LlmContext, 'setting' | 'signal' | 'mask' | 'idempotencyKey'>;

export interface RestDescription {
  name: string;
  /** The setting that holds the base URL, and its default if it has one. */
  url: [setting: string, fallback?: string];
  headers: Record<string, string>;
  /** The settings to check when the service refuses the caller. */
  credentials: string;
  /** For a service that charges for a request, and may take minutes: the request carries an `Idempotency-Key`. */
  isCostly?: boolean;
  /** For a service with statuses or headers of its own. */
  diagnose?(answer: Answer): Diagnosis | undefined;
}

export interface RestRequest {
  query?: Record<string, string | number | boolean | undefined>;
  /** Sent as JSON, unless it is a `Blob` or a form. */
  body?: object;
}

export interface Answer {
  status: number;
  headers: Headers;
  bytes: Buffer;
}

/** One service's HTTP API. It never retries, and its errors hold neither a key nor a URL's path or query. */
export class RestService {
  private readonly base: URL;
  private readonly headers: Record<string, string>;

  constructor(
    private readonly description: RestDescription,
    private readonly context: RestContext,
  ) {
    const { name, url, headers, credentials } = description;
    const text = context.setting(url[0]) ?? url[1] ?? requiredSetting(context.setting, url[0], name);
    if (!/^https?:\/\//i.test(text) || !URL.canParse(text)) {
      throw new PerdureError('INVALID_SETTING', `${url[0]} must be a URL that starts with http:// or https://.`);
    }
    this.base = new URL(text);
    if (this.base.username || this.base.password) {
      throw new PerdureError('INVALID_SETTING', `${url[0]} must not hold a user or password. Set ${credentials}.`);
    }
    // Otherwise fetch would refuse the header, and quote it.
    if (Object.values(headers).some((value) => /[^\x20-\x7e]/.test(value))) {
      throw new PerdureError('INVALID_SETTING', `${credentials} holds a line break or a character outside ASCII.`);
    }
    this.headers = headers;
  }

  async send(method: string, path: string, request: RestRequest = {}): Promise<Answer> {
    return this.checked(await this.exchange(method, this.urlOf(path, request), request));
  }

  async json<T>(method: string, path: string, request?: RestRequest): Promise<T> {
    return this.parse(await this.send(method, path, request));
  }

  async text(method: string, path: string, request?: RestRequest): Promise<string> {
    return (await this.send(method, path, request)).bytes.toString();
  }

  /** Like `json`, but a 404 gives `undefined`. */
  async find<T>(method: string, path: string, request: RestRequest = {}): Promise<T | undefined> {
    const answer = await this.exchange(method, this.urlOf(path, request), request);
    return answer.status === 404 ? undefined : this.parse(this.checked(answer));
  }

  /** Reads a resource until it says that a short task is over. */
  async poll<T>(path: string, isOver: (state: T) => boolean): Promise<T> {
    for (let delay = 20; ; delay = Math.min(delay * 2, MAX_POLL_DELAY_MS)) {
      const state = await this.json<T>('GET', path);
      if (isOver(state)) return state;
      await setTimeout(delay, undefined, { signal: this.context.signal });
    }
  }

  /** Fetches a file by its path, or by a link that the service gave. */
  async download(link: string): Promise<Answer> {
    const url = link.startsWith('/') ? this.urlOf(link, {}) : new URL(link);
    return this.checked(await this.exchange('GET', url, {}));
  }

  parse<T>({ bytes }: Answer): T {
    try {
      return JSON.parse(new TextDecoder().decode(bytes)) as T;
    } catch {
      throw this.refusal(502, `its answer is not JSON. Check ${this.description.url[0]}`);
    }
  }

  /** The error for a failure inside a successful answer, which has the meaning of this status. */
  refusal(status: number, explanation: string): PerdureError {
    return refusal(this.description, { status }, 'failed', this.context.mask(explanation));
  }

  private checked(answer: Answer): Answer {
    if (answer.status < 300) return answer;
    const body = answer.bytes.toString();
    const meaning = this.description.diagnose?.(answer) ?? diagnose(answer.status, answer.headers, body);
    const explanation = this.context.mask(explanationIn(body));
    throw refusal(this.description, meaning, `answered ${answer.status}`, explanation);
  }

  private urlOf(path: string, { query = {} }: RestRequest): URL {
    const url = new URL(this.base);
    url.pathname = url.pathname.replace(/\/+$/, '') + path;
    for (const [name, value] of Object.entries(query)) {
      if (value !== undefined) url.searchParams.set(name, String(value));
    }
    return url;
  }

  private async exchange(method: string, url: URL, request: RestRequest, redirects = 0): Promise<Answer> {
    const { signal } = this.context;
    const isRaw = request.body === undefined || request.body instanceof Blob || request.body instanceof FormData;
    const body = isRaw
      ? (request.body as Blob)
      : new Blob([JSON.stringify(request.body)], { type: 'application/json' });
    // Left to itself, fetch would carry a key in a header of the service's own to wherever a redirect leads.
    const headers = url.origin === this.base.origin ? this.headers : {};
    let answer: Answer;
    try {
      const send = this.description.isCostly && method === 'POST' ? patientFetch(this.context.idempotencyKey()) : fetch;
      const response = await send(url, { method, headers, body, signal, redirect: 'manual' });
      answer = { status: response.status, headers: response.headers, bytes: await this.read(response) };
    } catch (error) {
      signal.throwIfAborted();
      throw error instanceof PerdureError ? error : unreachable(this.description, url, error);
    }
    const location = answer.status >= 300 && answer.status < 400 && answer.headers.get('location');
    if (!location || method !== 'GET' || redirects === MAX_REDIRECTS) return answer;
    return this.exchange(method, new URL(location, url), request, redirects + 1);
  }

  private async read({ body }: Response): Promise<Buffer> {
    const chunks: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of (body ?? []) as AsyncIterable<Uint8Array>) {
      if ((size += chunk.length) > MAX_ANSWER_BYTES) {
        throw new PerdureError(
          'VALUE_TOO_LARGE',
          `${this.description.name} sent more than ${MAX_ANSWER_BYTES / 2 ** 20} MB. Ask for less, or for a lower quality.`,
        );
      }
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  }
}
