import { parseWebhookId } from '../temporal/client/webhook.js';

const CODEC_TOKEN = /^(\/_perdure\/codec\/)(?!(?:de|en)code\/?$)[^/]+/i;

/** A request's path for the log. It goes by the text alone, since a request can fail before anything knows its route. */
export function reportedPath(path: string): string {
  return path.replace(CODEC_TOKEN, '$1{token}').replace(/[^/]+/g, (part) => (parseWebhookId(part) ? '{id}' : part));
}
