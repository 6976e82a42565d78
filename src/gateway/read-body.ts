import { promisify } from 'node:util';
import { brotliDecompress, gunzip, inflate } from 'node:zlib';
import { quote } from '../sdk/excerpt.js';
import type { Exchange } from './exchange.js';
import { GatewayError } from './gateway-error.js';
import type { GatewayLimits } from './limits.js';

type Decompress = (bytes: Buffer, options: { maxOutputLength: number }) => Promise<Buffer>;

const DECOMPRESSORS = new Map<string, Decompress>([
  ['gzip', promisify(gunzip)],
  ['x-gzip', promisify(gunzip)],
  ['deflate', promisify(inflate)],
  ['br', promisify(brotliDecompress)],
]);

/** A few kilobytes can grow to the whole limit, and are counted only then. So bodies take turns to grow. */
let lastDecompression: Promise<unknown> = Promise.resolve();

/** A request's body, with its `Content-Encoding` undone. */
export async function readBody(exchange: Exchange): Promise<Buffer> {
  const { req: request } = exchange.ctx;
  const { limits, capacity } = exchange.gateway;
  if (Number(request.headers['content-length']) > limits.maxBodyBytes) throw tooLarge(limits);
  const encoding = request.headers['content-encoding']?.toLowerCase() || 'identity';
  if (encoding === 'identity') return receive(exchange);

  const decompress = DECOMPRESSORS.get(encoding);
  if (!decompress) {
    const message = `Content-Encoding ${quote(encoding)} is not supported. Use gzip, deflate, br or none.`;
    const headers = { 'Accept-Encoding': 'gzip, deflate, br' };
    throw new GatewayError(415, 'REQUEST_UNSUPPORTED_ENCODING', message, { headers });
  }
  const compressed = await receive(exchange);
  const decompression = lastDecompression.then(() => decompress(compressed, { maxOutputLength: limits.maxBodyBytes }));
  lastDecompression = decompression.then(ignore, ignore);
  const body = await decompression.catch((error: unknown) => {
    if ((error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE') throw tooLarge(limits);
    throw new GatewayError(400, 'REQUEST_BODY_UNREADABLE', `The request body is not valid ${encoding}.`);
  });
  capacity.admitBytes(exchange.share, body.length);
  return body;
}

function ignore(): void {}

function receive({ ctx: { req: request }, gateway: { limits, capacity }, share }: Exchange): Promise<Buffer> {
  if (request.readableEnded) throw new Error('The request body was already read. Put the gateway before body parsers.');
  if (request.destroyed) throw cutShort();
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    const timer = setTimeout(() => finish(tooSlow(limits)), limits.bodyTimeoutMs);

    function onData(chunk: Buffer): void {
      size += chunk.length;
      try {
        if (size > limits.maxBodyBytes) throw tooLarge(limits);
        capacity.admitBytes(share, chunk.length);
        chunks.push(chunk);
      } catch (refusal) {
        finish(refusal as GatewayError);
      }
    }
    function onClose(): void {
      finish(cutShort());
    }
    // The stream goes on flowing into nothing, so that a client that is still sending can read its refusal.
    function finish(error?: GatewayError): void {
      clearTimeout(timer);
      request.off('data', onData).off('end', finish).off('close', onClose);
      if (error) reject(error);
      else resolve(Buffer.concat(chunks, size));
    }
    request.on('data', onData).on('end', finish).on('close', onClose);
  });
}

function tooLarge({ maxBodyBytes }: GatewayLimits): GatewayError {
  return new GatewayError(413, 'REQUEST_PAYLOAD_TOO_LARGE', `The request body is larger than ${maxBodyBytes} bytes.`);
}

function tooSlow({ bodyTimeoutMs }: GatewayLimits): GatewayError {
  const message = `The request body did not arrive within ${bodyTimeoutMs} ms.`;
  return new GatewayError(408, 'REQUEST_TIMEOUT', message, { headers: { Connection: 'close' } });
}

function cutShort(): GatewayError {
  return new GatewayError(400, 'REQUEST_BODY_UNREADABLE', 'The connection closed before the request body ended.');
}
