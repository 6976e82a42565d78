import type { LlmActivity, LlmContext } from '../../llm/activities/context.js';
import { llmActivities } from '../../llm/activities/index.js';
import { openTranscript } from '../../llm/activities/model/stored-transcript.js';
import { EMBED_ACTIVITY, GENERATE_ACTIVITY } from '../../llm/agent/model/exchange.js';
import type { EmbedAnswer, EmbedRequest, StepAnswer, StepRequest } from '../../llm/agent/model/exchange.js';
import type { ModelMessage, ToolCallPart } from '../../llm/agent/model/messages.js';
import { PerdureError } from '../../sdk/errors.js';
import type { Json } from '../../sdk/json.js';
import type { StubLink } from './stub-link.js';

const NO_USAGE = { inputTokens: 0, outputTokens: 0, totalTokens: 0, reasoningTokens: 0, cachedInputTokens: 0 };

/** Puts the test's stubs in front of this process's model activities. Call it before a worker starts. */
export function stubModels(link: StubLink): void {
  function intercept(name: string, kind: 'model' | 'embeddings', stubbed: LlmActivity): void {
    const loadReal = llmActivities[name]!;
    llmActivities[name] = async () => ((await link.test.ask('hasStub', kind)) ? stubbed : loadReal());
  }
  intercept(GENERATE_ACTIVITY, 'model', (input, context) => generate(link, input as unknown as StepRequest, context));
  intercept(EMBED_ACTIVITY, 'embeddings', async (input) => {
    const embeddings = await link.test.ask('embed', (input as unknown as EmbedRequest).values).catch(failed);
    return { embeddings, tokens: 0 } satisfies EmbedAnswer;
  });
}

async function generate(link: StubLink, request: StepRequest, context: LlmContext): Promise<Json> {
  const { problemFinder } = await import('../../llm/activities/model/generate.js');
  const transcript = await openTranscript(request.transcript, context.texts);
  const { preamble, messages } = transcript;
  const asking = link.test.ask('generate', {
    model: request.model,
    system: preamble.system,
    messages: messages as ModelMessage[],
    tools: preamble.tools.map(({ name }) => name),
  });
  const { text, calls } = await link.answer(asking.catch(failed), context.signal);

  const toolCalls = calls.map((call, index): ToolCallPart => {
    return { type: 'tool-call', toolCallId: `call-${messages.length}-${index + 1}`, ...call };
  });
  const answer: StepAnswer = {
    model: request.model ?? 'stub/model',
    id: context.idempotencyKey(),
    content: text === '' ? toolCalls : [{ type: 'text', text }, ...toolCalls],
    finishReason: toolCalls.length > 0 ? 'tool-calls' : 'stop',
    usage: NO_USAGE,
    ...problemFinder(preamble)({ text, toolCalls }),
    kept: await transcript.keep(),
  };
  return JSON.parse(JSON.stringify(answer)) as Json;
}

/** A `PerdureError` is not tried again. */
function failed({ code = 'TEST_STUB_FAILED', message }: Error & { code?: string }): never {
  throw new PerdureError(code, message);
}
