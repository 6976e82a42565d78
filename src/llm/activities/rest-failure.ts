import { PerdureError } from '../../sdk/errors.js';
import { TryAgain } from './context.js';
import type { Diagnosis } from './diagnosis.js';
import type { RestDescription } from './rest.js';

const MAX_EXPLANATION_LENGTH = 400;
/** A service that asks for a longer wait has run out of quota, and the agent had better know. */
const MAX_WAIT_MS = 10 * 60_000;

/** Decides whether another attempt could end differently. `deed` is what the service did, such as "answered 422". */
export function refusal(
  service: RestDescription,
  { status, waitMs }: Diagnosis,
  deed: string,
  explanation: string,
): PerdureError {
  const said = explanation.replace(/[\s\p{Cc}]+/gu, ' ').replace(/^ |[. ]+$/g, '');
  const told = `${service.name} ${deed}${said && `: ${said.slice(0, MAX_EXPLANATION_LENGTH)}`}.`;
  if (status === 401 || status === 403) {
    return new PerdureError('LLM_UNAUTHORIZED', `${told} Check ${service.credentials}.`);
  }
  if (waitMs === Infinity) return new PerdureError('LLM_RATE_LIMITED', told);
  if (status < 400) return new PerdureError('LLM_INVALID_REQUEST', `${told} Check ${service.url[0]}.`);
  if (status < 500 && status !== 408 && status !== 429) return new PerdureError('LLM_INVALID_REQUEST', told);
  const code = status === 429 ? 'LLM_RATE_LIMITED' : 'LLM_UNAVAILABLE';
  const message = `${told} Try again ${waitMs === undefined ? 'later' : `in ${Math.ceil(waitMs / 1000)} s`}.`;
  return (waitMs ?? 0) > MAX_WAIT_MS ? new PerdureError(code, message) : new TryAgain(code, message, waitMs);
}

export function unreachable(service: RestDescription, url: URL, error: unknown): PerdureError {
  const { code = 'no answer' } = ((error as Error).cause ?? {}) as { code?: string };
  const message = `${service.name} could not be reached at ${url.host} (${code}). Check ${service.url[0]}.`;
  return new TryAgain('LLM_UNAVAILABLE', message);
}

/** The sentence in an error's body. Each service nests it in its own way. */
export function explanationIn(body: string): string {
  try {
    const parsed = JSON.parse(body) as { details?: unknown };
    const sentence = sentenceIn(parsed, 4);
    // Deepgram's message is only a heading.
    return sentence && typeof parsed.details === 'string' ? `${sentence} ${parsed.details}` : (sentence ?? body);
  } catch {
    return body;
  }
}

function sentenceIn(value: unknown, depth: number): string | undefined {
  if (typeof value === 'string') return value;
  if (typeof value !== 'object' || value === null || depth === 0) return undefined;
  return ['root_cause', '0', 'message', 'err_msg', 'reason', 'detail', 'error']
    .map((key) => sentenceIn((value as Record<string, unknown>)[key], depth - 1))
    .find((sentence) => sentence !== undefined);
}
