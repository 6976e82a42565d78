import { toFailure, type Failure } from '../sdk/failure.js';
import { OVERLOADED } from './capacity.js';
import { corsHeaders } from './cors.js';
import type { Exchange } from './exchange.js';
import { errorOfGateway } from './failures.js';
import { GatewayError } from './gateway-error.js';
import type { Reply } from './reply.js';
import { reportedPath } from './reported-path.js';
import { sendEvents } from './streams/send-events.js';

/** A smaller response fits the socket's buffer, so a client that does not read it holds nothing up. */
const BUFFERED_BYTES = 16_384;

/** Hands a reply to Koa, with the CORS headers of its route. */
export function respond(exchange: Exchange, reply: Reply): void {
  const { ctx, cors, gateway } = exchange;
  const { status, headers, body = '', events } = reply;
  if (!events) ctx.body = typeof body === 'string' ? body : Buffer.from(body.buffer, body.byteOffset, body.byteLength);
  ctx.status = status;
  // Koa has guessed one from the body.
  ctx.remove('Content-Type');
  for (const [name, value] of headers) ctx.res.appendHeader(name, value);
  for (const [name, value] of corsHeaders(ctx.headers.origin, cors, reply)) ctx.res.appendHeader(name, value);
  if (body.length > BUFFERED_BYTES) ctx.res.setTimeout(gateway.limits.bodyTimeoutMs);
  if (!events) return;
  ctx.respond = false;
  void sendEvents(exchange, events);
}

/** Answers with whatever was thrown. */
export function respondWithError(exchange: Exchange, thrown: unknown): void {
  const { error, body } = describeError(exchange, thrown);
  // `Perdure-Error` tells this from a method's own 404 or 500, whose body may be anything.
  const headers = { 'Content-Type': 'application/json', 'Perdure-Error': error.code, ...error.headers };
  respond(exchange, { status: error.status, headers: Object.entries(headers), body: JSON.stringify(body) });
}

/** Whatever was thrown, in Golem's error format. It is reported if the fault is not the client's. */
export function describeError(
  exchange: Exchange,
  thrown: unknown,
): { error: GatewayError; body: Record<string, unknown> } {
  const { ctx, gateway, requestId } = exchange;
  const error = thrown instanceof GatewayError ? thrown : errorOfGateway(thrown);
  const { status, code, message, failure } = error;
  const body: Record<string, unknown> = status === 400 ? { code, errors: [message] } : { code, error: message };
  if (status === 500) body.workerError = null;
  if (status >= 500) {
    body.requestId = requestId;
    if (gateway.dev && failure) body.stack = stackOf(failure);
  }
  if (status >= 500 && (code !== OVERLOADED || gateway.capacity.isReportDue())) {
    gateway.onError({
      requestId,
      ...exchange.call,
      traceId: exchange.traceId,
      verb: ctx.method,
      path: reportedPath(ctx.path),
      status,
      code,
      failure: failure ?? toFailure(error),
    });
  }
  return { error, body };
}

function stackOf({ name, message, stack = `${name}: ${message}`, cause }: Failure): string {
  return cause ? `${stack}\nCaused by: ${stackOf(cause)}` : stack;
}
