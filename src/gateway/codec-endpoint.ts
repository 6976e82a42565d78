import { createHash, timingSafeEqual } from 'node:crypto';
import type { RouterContext } from '@koa/router';
import { PerdureError } from '../sdk/errors.js';
import { decodeForDisplay, encodeTyped, type JsonPayload } from '../temporal/client/payload-display.js';
import type { Exchange, Gateway } from './exchange.js';
import { GatewayError } from './gateway-error.js';
import { readBody } from './read-body.js';
import type { Reply } from './reply.js';

const MIN_TOKEN_LENGTH = 16;
const MAX_PAYLOADS = 1000;

/** Temporal's UI can be given a URL but no header of our choice, so the token may stand in the path. */
export const CODEC_PATHS = ['/_perdure/codec{/:token}/decode', '/_perdure/codec{/:token}/encode'];

/** Temporal's codec server protocol, for its UI and CLI. */
export function createCodecEndpoint(
  { connection, capacity }: Gateway,
  token: string | undefined,
): (ctx: RouterContext<{ exchange: Exchange }>) => Promise<Reply> {
  if (token !== undefined && !new RegExp(`^[\\w.~-]{${MIN_TOKEN_LENGTH},}$`).test(token)) {
    throw new PerdureError(
      'INVALID_SETTING',
      `PERDURE_CODEC_TOKEN must be at least ${MIN_TOKEN_LENGTH} letters, digits, "-" or "_". Make one with: openssl rand -hex 32`,
    );
  }
  return async (ctx) => {
    if (token === undefined) {
      throw new GatewayError(
        404,
        'CODEC_DISABLED',
        'The codec endpoint is off. Set PERDURE_CODEC_TOKEN to turn it on.',
      );
    }
    // No cookie counts here, so a page gains nothing by its origin: only the token opens anything.
    ctx.set('Access-Control-Allow-Origin', '*');
    if (ctx.method === 'OPTIONS') return PREFLIGHT;

    const given = ctx.params.token ?? /^Bearer +(\S+)$/i.exec(ctx.get('authorization'))?.[1] ?? '';
    if (!timingSafeEqual(digest(given), digest(token))) {
      const message = 'Send PERDURE_CODEC_TOKEN as a bearer token, or use /_perdure/codec/<token> as the endpoint.';
      throw new GatewayError(401, 'CODEC_UNAUTHORIZED', message, { headers: { 'WWW-Authenticate': 'Bearer' } });
    }
    capacity.admit(ctx.state.exchange.share);
    const payloads = parsePayloads(await readBody(ctx.state.exchange));
    const convert = /\/decode\/?$/.test(ctx.path) ? decodeForDisplay : encodeTyped;
    const converted = await convert(connection.codec, payloads).catch((error: unknown) => {
      if (!(error instanceof PerdureError) || error.code !== 'BLOB_UNOWNED') throw error;
      throw new GatewayError(413, 'REQUEST_PAYLOAD_TOO_LARGE', 'This endpoint encodes payloads of at most 32 KB.');
    });
    return {
      status: 200,
      headers: [
        ['Content-Type', 'application/json'],
        ['Cache-Control', 'no-store'],
      ],
      body: JSON.stringify({ payloads: converted }),
    };
  };
}

const PREFLIGHT: Reply = {
  status: 204,
  headers: [
    ['Access-Control-Allow-Methods', 'POST'],
    ['Access-Control-Allow-Headers', 'Authorization, Authorization-Extras, Content-Type, X-Namespace'],
    ['Access-Control-Max-Age', '600'],
  ],
};

function digest(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}

function parsePayloads(body: Buffer): JsonPayload[] {
  let payloads: unknown;
  try {
    ({ payloads = [] } = JSON.parse(new TextDecoder().decode(body)) as { payloads?: unknown });
  } catch {
    // Reported below.
  }
  if (Array.isArray(payloads) && payloads.length <= MAX_PAYLOADS && payloads.every(isPayload)) return payloads;
  throw new GatewayError(
    400,
    'CODEC_REQUEST_INVALID',
    `The body must be {"payloads": [...]}: at most ${MAX_PAYLOADS} payloads, with their metadata and data in base64.`,
  );
}

function isPayload(value: unknown): value is JsonPayload {
  if (typeof value !== 'object' || value === null) return false;
  const { metadata, data } = value as Record<string, unknown>;
  return [data ?? '', ...(Object.values(metadata ?? {}) as unknown[])].every((field) => typeof field === 'string');
}
