import { ReadableStream, TransformStream } from 'web-streams-polyfill';
import { PerdureError } from '../../../sdk/errors.js';
import {
  checkBodySize,
  FETCH_ACTIVITY,
  FETCH_ATTEMPT_MS,
  FETCH_VERSION,
  fromWireBody,
  toWireBody,
  type FetchRequest,
  type FetchResponse,
} from '../../../sdk/fetch-exchange.js';
import { host, type Environment } from '../../../sdk/host.js';
import { isAtomic, planRetries } from '../../../sdk/retry/settings.js';
import { untilAborted } from '../../../sdk/until-aborted.js';
import { concealSecrets } from '../conceal-secrets.js';
import type { AbortSignal } from './abort.js';
import { takeContent } from './body.js';
import { Request, type RequestInit } from './request.js';
import { receivedResponse, type Response } from './response.js';
import { readAll } from './streams.js';
import { URL } from './url.js';

const HEARTBEAT_MS = 5000;
const MAX_SUMMARY_LENGTH = 200;
const READS = ['GET', 'HEAD', 'OPTIONS'];

/** One request and its whole response, as one effect. */
export async function fetch(input: string | URL | Request, init?: RequestInit): Promise<Response> {
  const request = new Request(input, init);
  const { method, url, redirect, integrity, signal } = request;
  if (signal.aborted) throw signal.reason;
  const content = takeContent(request);
  const bytes = content instanceof ReadableStream ? await upload(content, signal) : content;
  checkBodySize('request', bytes?.length ?? 0);
  const { plan, retry } = planRetries(!READS.includes(method));
  const sent: FetchRequest = {
    version: FETCH_VERSION,
    method,
    url,
    headers: [...request.headers],
    body: bytes && toWireBody(bytes),
    redirect,
    integrity,
    plan,
    retryStatus: !isAtomic() && retry.maxAttempts !== 1,
  };
  const agent = host('fetch');
  const effect = agent.effect({
    kind: 'activity',
    name: FETCH_ACTIVITY,
    input: sent,
    summary: summarize(method, new URL(url), agent.environment),
    // The activity ends an attempt itself, so that a policy has its say.
    timeoutMs: FETCH_ATTEMPT_MS + 60_000,
    heartbeatMs: HEARTBEAT_MS,
    retry,
  });
  try {
    const { headers, body, ...head } = (await untilAborted(effect, signal)) as FetchResponse;
    return receivedResponse({ ...head, type: 'basic' }, headers, fromWireBody(body));
  } catch (error) {
    throw signal.aborted && error === signal.reason ? error : asFetchError(error);
  }
}

function upload(stream: ReadableStream<Uint8Array>, signal: AbortSignal): Promise<Uint8Array> {
  const abortable = stream.pipeThrough(new TransformStream(), { signal: signal as unknown as globalThis.AbortSignal });
  return readAll(abortable, (size) => checkBodySize('request', size));
}

/** Only the cause of a failed request is recorded, so that the error's stack is that of the caller. */
function asFetchError(cause: unknown): unknown {
  const isOwn = cause instanceof PerdureError && ['FETCH_BODY_TOO_LARGE', 'CALL_CANCELLED'].includes(cause.code);
  return isOwn ? cause : new TypeError('fetch failed', { cause });
}

/** Shown in the clear, so it has no query, and no part of the path that looks like a token. */
function summarize(method: string, { protocol, host: server, pathname }: URL, environment: Environment): string {
  if (!protocol.startsWith('http')) return `${method} ${protocol}`.slice(0, MAX_SUMMARY_LENGTH);
  const [name, ...segments] = concealSecrets(server + pathname, environment).split('/');
  const path = segments.map((segment) => (/\w{20}/.test(segment) ? '…' : segment));
  return `${method} ${[name, ...path].join('/')}`.slice(0, MAX_SUMMARY_LENGTH);
}
