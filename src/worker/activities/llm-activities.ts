import { TryAgain, type LlmActivity, type LlmContext } from '../../llm/activities/context.js';
import { llmActivities } from '../../llm/activities/index.js';
import { agentTypeNamed, typeNameOf } from '../../sdk/agent-id.js';
import { PerdureError } from '../../sdk/errors.js';
import { toFailure, type Failure } from '../../sdk/failure.js';
import type { Manifest } from '../../sdk/manifest.js';
import { workflowIdOf } from '../../temporal/protocol.js';
import type { AppCodec } from '../../temporal/storage/codec.js';
import { loadProviderSettings } from '../provider-settings.js';
import { AttemptFailed, type Activity, type ActivityContext } from './activity.js';
import { idempotencyKeyOf } from './idempotency-key.js';

/** The activities of `perdure/llm`, joined to the app's settings and store. */
export function hostedLlmActivities(manifest: Manifest, codec: AppCodec): Record<string, Activity> {
  async function widen(context: ActivityContext): Promise<LlmContext> {
    const owner = workflowIdOf(manifest.app, context.agentId);
    return {
      ...context,
      idempotencyKey: (request = '') => idempotencyKeyOf(context.effectId + request),
      setting: await loadProviderSettings(codec, agentTypeNamed(typeNameOf(context.agentId), manifest)),
      mask: (text) => codec.mask(text),
      texts: { put: (text) => codec.chunks.put(owner, text), get: (address) => codec.chunks.get(owner, address) },
    };
  }

  // Providers quote the key that they refuse.
  function masked({ message, cause, stack: _workersStack, ...rest }: Failure): Failure {
    return { ...rest, message: codec.mask(message), ...(cause && { cause: masked(cause) }) };
  }

  function hosted(load: () => Promise<LlmActivity>): Activity {
    return async (input, context) => {
      try {
        const run = await load();
        return await run(input, await widen(context));
      } catch (thrown) {
        const retry = thrown instanceof TryAgain || !(thrown instanceof PerdureError);
        const retryAfterMs = thrown instanceof TryAgain ? thrown.afterMs : undefined;
        throw new AttemptFailed(masked(toFailure(thrown)), { retry, retryAfterMs });
      }
    };
  }

  return Object.fromEntries(Object.entries(llmActivities).map(([name, load]) => [name, hosted(load)]));
}
