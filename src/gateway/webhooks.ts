import { quote } from '../sdk/excerpt.js';
import type { Manifest } from '../sdk/manifest.js';
import type { Completion } from '../sdk/promise-id.js';
import { webhookPath } from '../sdk/webhook-url.js';
import { isGenuineWebhook, parseWebhookId, type WebhookAddress } from '../temporal/client/webhook.js';
import type { Exchange, Gateway } from './exchange.js';
import { GatewayError } from './gateway-error.js';
import { readBody } from './read-body.js';
import type { Reply } from './reply.js';

/** A POST that is meant for a webhook. */
export interface WebhookRequest {
  id: string;
  /** Absent when the id cannot be read. */
  address: WebhookAddress | undefined;
}

/**
 * The signature is the authority, not the path: a URL outlives deploys that change the prefix or the suffix. The path
 * only decides between a webhook and an agent's route, and between our errors and a plain 404.
 */
export function findWebhook(
  gateway: Gateway,
  manifest: Manifest,
  segments: readonly string[],
  hasRoute: boolean,
): WebhookRequest | undefined {
  const id = segments.at(-1) ?? '';
  const address = parseWebhookId(id);
  const isMeant = hasRoute
    ? address && isWebhookPath(manifest, segments) && isGenuineWebhook(gateway.connection, id, address)
    : (address && (!gateway.routes.isShared || isGenuineWebhook(gateway.connection, id, address))) ||
      isWebhookPath(manifest, segments);
  return isMeant ? { id, address } : undefined;
}

/** Answers 204 once Temporal has stored the request, whether or not it is the first. */
export async function serveWebhook(exchange: Exchange, { id, address }: WebhookRequest): Promise<Reply> {
  const { ctx, gateway } = exchange;
  if (!address) {
    const message = `Failed parsing value; Provided: ${quote(id)}; Expected type: AgentWebhookId`;
    throw new GatewayError(400, 'REQUEST_VALUE_PARSING_FAILED', message);
  }
  if (!isGenuineWebhook(gateway.connection, id, address)) return { status: 404, headers: [] };

  gateway.capacity.admit(exchange.share);
  const body = await readBody(exchange);
  const headers = Object.entries(ctx.req.headersDistinct).flatMap(([name, values = []]) =>
    values.map((value): [string, string] => [name, value]),
  );
  const completion: Completion = { base64: body.toString('base64'), headers };
  const exists = await gateway.connection.deliverCompletion(address.agentId, address.promiseId, completion);
  return { status: exists ? 204 : 404, headers: [] };
}

function isWebhookPath(manifest: Manifest, segments: readonly string[]): boolean {
  return manifest.agents.some((type) => {
    const path = webhookPath(manifest, type);
    const fits = path.every((segment, index) => segment.kind !== 'literal' || segment.text === segments[index]);
    return fits && path.length === segments.length - 1;
  });
}
