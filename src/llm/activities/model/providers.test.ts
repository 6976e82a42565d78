import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { crc32 } from 'node:zlib';
import { LLMock } from '@copilotkit/aimock';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { wrongShape } from '../../../../test/support/services/model-requests.js';
import type { StepRequest } from '../../agent/model/exchange.js';
import { TryAgain } from '../context.js';
import { embed } from './embed.js';
import { generate } from './generate.js';

// A request of the wrong shape is refused here. The others are answered by aimock, which speaks each format.
const KEY = 'test-key';
const SCHEMA = { type: 'object', properties: { city: { type: 'string' } }, required: ['city'] };
const WHOLE_CALL = { id: 'call_1', type: 'function', function: { name: 'weather', arguments: '{"city":"Oslo"}' } };
const RETRY_AFTER = { 'retry-after': '7' };
const BEARER = { authorization: `Bearer ${KEY}` };

type Empty = [finishReason: string, body: object][];
const completion = (finish_reason: string, content: string | null) => ({
  ...{ id: 'c', object: 'chat.completion', created: 1, model: 'm' },
  choices: [{ index: 0, message: { role: 'assistant', content }, finish_reason }],
  usage: { prompt_tokens: 1, completion_tokens: 0, total_tokens: 1 },
});
const TOKENS = { input_tokens: 1, output_tokens: 0 };

const chatCompletions = (limit = 'max_tokens') => ({
  body: {
    [limit]: 50,
    messages: [
      { role: 'system', content: 'Be brief.' },
      { role: 'user', content: 'hello' },
    ],
  },
  tools: { tools: [{ type: 'function', function: { name: 'weather', parameters: SCHEMA } }] },
  result: (id) => ({ role: 'tool', tool_call_id: id, content: 'Snow' }),
  error: (message) => ({ error: { message, type: 'some_error', param: null, code: null } }),
  empty: [
    ['length', completion('length', '')],
    ['content-filter', completion('content_filter', null)],
  ] as Empty,
});

const PROVIDERS = {
  'openai/gpt-4o': {
    settings: (url) => ({ OPENAI_API_KEY: KEY, OPENAI_BASE_URL: `${url}/v1` }),
    path: '/v1/chat/completions',
    headers: BEARER,
    ...chatCompletions(),
  },
  'openai-responses/gpt-4o': {
    settings: (url) => ({ OPENAI_API_KEY: KEY, OPENAI_BASE_URL: `${url}/v1` }),
    path: '/v1/responses',
    headers: BEARER,
    ...chatCompletions(),
    body: {
      store: false,
      max_output_tokens: 50,
      input: [
        { role: 'system', content: 'Be brief.' },
        { role: 'user', content: [{ type: 'input_text', text: 'hello' }] },
      ],
    },
    tools: { tools: [{ type: 'function', name: 'weather', parameters: SCHEMA }] },
    result: (id) => ({ type: 'function_call_output', call_id: id, output: 'Snow' }),
    empty: [
      [
        'length',
        {
          id: 'r',
          created_at: 1,
          model: 'm',
          output: [],
          incomplete_details: { reason: 'max_output_tokens' },
          usage: TOKENS,
        },
      ],
    ] as Empty,
  },
  'anthropic/claude-sonnet-4-5': {
    settings: (url) => ({ ANTHROPIC_API_KEY: KEY, ANTHROPIC_BASE_URL: url }),
    path: '/v1/messages',
    headers: { 'x-api-key': KEY, 'anthropic-version': '2023-06-01' },
    body: {
      max_tokens: 50,
      system: [{ type: 'text', text: 'Be brief.' }],
      messages: [{ role: 'user', content: [{ type: 'text', text: 'hello' }] }],
    },
    tools: { tools: [{ name: 'weather', input_schema: SCHEMA }] },
    result: (id) => ({ role: 'user', content: [{ type: 'tool_result', tool_use_id: id, content: 'Snow' }] }),
    error: (message) => ({ type: 'error', error: { type: 'some_error', message } }),
    empty: [
      ['stop', { type: 'message', content: [], stop_reason: 'end_turn', usage: TOKENS }],
      ['content-filter', { type: 'message', content: [], stop_reason: 'refusal', usage: TOKENS }],
    ] as Empty,
  },
  'google/gemini-2.5-flash': {
    settings: (url) => ({ GEMINI_API_KEY: KEY, GEMINI_BASE_URL: `${url}/v1beta` }),
    path: '/v1beta/models/gemini-2.5-flash:generateContent',
    streamPath: '/v1beta/models/gemini-2.5-flash:streamGenerateContent?alt=sse',
    headers: { 'x-goog-api-key': KEY },
    body: {
      generationConfig: { maxOutputTokens: 50 },
      systemInstruction: { parts: [{ text: 'Be brief.' }] },
      contents: [{ role: 'user', parts: [{ text: 'hello' }] }],
    },
    tools: { tools: [{ functionDeclarations: [{ name: 'weather' }] }] },
    result: () => ({ role: 'user', parts: [{ functionResponse: { name: 'weather', response: { content: 'Snow' } } }] }),
    error: (message, code) => ({ error: { code, message, status: 'SOME_ERROR' } }),
    empty: [
      ['length', { candidates: [{ content: { role: 'model' }, finishReason: 'MAX_TOKENS' }] }],
      ['content-filter', { candidates: [{ finishReason: 'SAFETY' }] }],
      ['content-filter', { promptFeedback: { blockReason: 'PROHIBITED_CONTENT' } }],
    ] as Empty,
  },
  'bedrock/amazon.nova-pro-v1:0': {
    settings: (url) => ({
      AWS_ACCESS_KEY_ID: 'AKIDTEST',
      AWS_SECRET_ACCESS_KEY: KEY,
      AWS_REGION: 'eu-west-1',
      BEDROCK_BASE_URL: url,
    }),
    path: '/model/amazon.nova-pro-v1%3A0/converse',
    streamPath: '/model/amazon.nova-pro-v1%3A0/converse-stream',
    headers: {
      authorization: expect.stringMatching(
        /^AWS4-HMAC-SHA256 Credential=AKIDTEST\/\d{8}\/eu-west-1\/bedrock\/aws4_request, /,
      ),
    },
    body: {
      inferenceConfig: { maxTokens: 50 },
      system: [{ text: 'Be brief.' }],
      messages: [{ role: 'user', content: [{ text: 'hello' }] }],
    },
    tools: { toolConfig: { tools: [{ toolSpec: { name: 'weather', inputSchema: { json: SCHEMA } } }] } },
    result: (id) => ({ role: 'user', content: [{ toolResult: { toolUseId: id, content: [{ text: 'Snow' }] } }] }),
    error: (message) => ({ message }),
    empty: [
      [
        'content-filter',
        {
          output: { message: { role: 'assistant', content: [] } },
          stopReason: 'content_filtered',
          usage: { inputTokens: 1, outputTokens: 0, totalTokens: 1 },
        },
      ],
    ] as Empty,
  },
  'xai/grok-4': {
    settings: (url) => ({ XAI_API_KEY: KEY, XAI_BASE_URL: `${url}/v1` }),
    path: '/v1/chat/completions',
    headers: BEARER,
    ...chatCompletions('max_completion_tokens'),
    error: (error) => ({ code: 'Some error', error }),
    // xAI's package takes a streamed tool call only whole, and aimock cuts it up as OpenAI does.
    streamedCall: `data: ${JSON.stringify({ choices: [{ index: 0, delta: { tool_calls: [WHOLE_CALL] }, finish_reason: 'tool_calls' }] })}\n\ndata: [DONE]\n\n`,
  },
  'openrouter/openai/gpt-4o': {
    settings: (url) => ({ OPENROUTER_API_KEY: KEY, OPENROUTER_BASE_URL: `${url}/v1` }),
    path: '/v1/chat/completions',
    headers: BEARER,
    ...chatCompletions(),
    body: {
      model: 'openai/gpt-4o',
      max_tokens: 50,
      messages: [{ role: 'system' }, { role: 'user', content: 'hello' }],
    },
    error: (message, code) => ({ error: { code, message } }),
  },
  'ollama/llama3.2:1b': {
    settings: (url) => ({ GOLEM_OLLAMA_BASE_URL: `${url}/` }),
    path: '/v1/chat/completions',
    headers: {},
    ...chatCompletions(),
  },
  'my-server/qwen': {
    settings: (url) => ({ MY_SERVER_API_KEY: KEY, MY_SERVER_BASE_URL: `${url}/v1` }),
    path: '/v1/chat/completions',
    headers: BEARER,
    ...chatCompletions(),
  },
};

const aimock = new LLMock({ host: '127.0.0.1', port: 0, chunkSize: 4 });
let url: string;
// eslint-disable-next-line @typescript-eslint/no-explicit-any
let seen: { path?: string; headers: IncomingHttpHeaders; body: any }[] = [];
let asked: string;
let answerWith: { status: number; body: unknown; headers?: object } | undefined;

const recorder = createServer(async (request, response) => {
  const body = await text(request);
  const headers = { 'content-type': 'application/json' };
  seen.push({ path: request.url, headers: request.headers, body: JSON.parse(body) });
  const problem = wrongShape(asked, request.url!, JSON.parse(body));
  if (problem) return void response.writeHead(400).end(problem);
  if (typeof answerWith?.body === 'string' || answerWith?.body instanceof Buffer)
    return void response.end(answerWith.body);
  if (answerWith) {
    response.writeHead(answerWith.status, { ...headers, ...answerWith.headers });
    return void response.end(JSON.stringify(answerWith.body));
  }
  const answer = await fetch(aimock.url + request.url, { method: 'POST', headers, body });
  response.writeHead(answer.status, { 'content-type': answer.headers.get('content-type')! });
  response.end(Buffer.from(await answer.arrayBuffer()));
});

beforeAll(async () => {
  vi.stubGlobal('AI_SDK_LOG_WARNINGS', false);
  aimock.onMessage('hello', { content: 'Hello there.' });
  aimock.onMessage('Oslo?', { toolCalls: [{ name: 'weather', arguments: '{"city":"Oslo"}' }] });
  aimock.onMessage('', { content: 'It snows.' });
  await aimock.start();
  await once(recorder.listen(0, '127.0.0.1'), 'listening');
  url = `http://127.0.0.1:${(recorder.address() as AddressInfo).port}`;
});
afterAll(async () => {
  recorder.close().closeAllConnections();
  await aimock.stop();
  vi.unstubAllGlobals();
});

// eslint-disable-next-line @typescript-eslint/no-explicit-any
async function run(activity, request, settings, answer?: typeof answerWith): Promise<any> {
  [seen, asked, answerWith] = [[], request.model, answer];
  const tokens: unknown[] = [];
  const context = {
    idempotencyKey: (part = '') => encodeURIComponent(`key-1${part}`),
    attempt: 1,
    signal: new AbortController().signal,
    setting: (name) => settings[name],
    progress: (token) => tokens.push(token),
  };
  return { ...(await activity({ maxRetries: 1, timeoutMs: 100_000, ...request }, context)), streamed: tokens };
}

interface Asking extends Partial<StepRequest> {
  tools?: object[];
  output?: object;
  answer?: typeof answerWith;
}

describe.each(Object.entries(PROVIDERS))('%s', (model, provider) => {
  function ask(messages, { tools = [], output, answer, ...request }: Asking = {}) {
    const lines = [{ system: 'Be brief.', tools, output }, ...messages].map((line) => JSON.stringify(line));
    const transcript = { pieces: [{ text: lines.join('\n') }], keep: [] };
    return run(
      generate,
      { model, transcript, sampling: { maxOutputTokens: 50 }, ...request },
      provider.settings(url),
      answer,
    );
  }
  const hello = [{ role: 'user', content: 'hello' }];

  test('is asked in its own format, with its key', async () => {
    expect(await ask(hello)).toMatchObject({
      model,
      content: [{ type: 'text', text: 'Hello there.' }],
      finishReason: 'stop',
    });
    expect(seen).toMatchObject([{ path: provider.path, headers: provider.headers, body: provider.body }]);
  });

  test('streams', async () => {
    const { streamed, content } = await ask(hello, { stream: true });
    expect(streamed).toEqual([{ text: 'Hell', first: true }, { text: 'o th' }, { text: 'ere.' }]);
    expect(content).toMatchObject([{ text: 'Hello there.' }]);
    const path = 'streamPath' in provider ? provider.streamPath : provider.path;
    expect(seen).toMatchObject([{ path, headers: provider.headers, body: provider.body }]);
  });

  test.each([false, true])('calls a tool and is given its result (streamed: %s)', async (stream) => {
    const tools = [{ name: 'weather', schema: SCHEMA, check: true }];
    const question = { role: 'user', content: 'Oslo?' };
    const answer = stream && 'streamedCall' in provider ? { status: 200, body: provider.streamedCall } : undefined;
    const { content, invalidCalls } = await ask([question], { tools, stream, answer });
    expect(content).toMatchObject([{ type: 'tool-call', toolName: 'weather', input: { city: 'Oslo' } }]);
    expect(invalidCalls).toBeUndefined();
    expect(seen[0]!.body).toMatchObject(provider.tools);

    const { toolCallId, toolName } = content[0];
    const result = { type: 'tool-result', toolCallId, toolName, output: { type: 'text', value: 'Snow' } };
    await ask([question, { role: 'assistant', content }, { role: 'tool', content: [result] }], { tools });
    const { messages, input, contents } = seen[0]!.body;
    expect((messages ?? input ?? contents).at(-1)).toMatchObject(provider.result(toolCallId));
  });

  test('is sent an image and every sampling option, or warns of those that it lacks', async () => {
    const image = { type: 'image', image: 'iVBORw0KGgo=', mediaType: 'image/png' };
    const sampling = {
      temperature: 0.11,
      topK: 2222,
      presencePenalty: 0.33,
      frequencyPenalty: 0.44,
      seed: 5555,
      topP: 0.66,
    };
    const content = [{ type: 'text', text: 'hello' }, image];
    const { warnings = [] } = await ask([{ role: 'user', content }], {
      sampling: { ...sampling, stopSequences: ['END'] },
    });
    const sent = JSON.stringify(seen[0]!.body);
    expect(sent).toContain(image.image);
    const lost = Object.entries({ ...sampling, stopSequences: 'END' }).filter(
      ([name, value]) => !sent.includes(String(value)) && !warnings.join().includes(name),
    );
    expect(lost).toEqual([]);
  });

  test.each([
    ['closed', { ...SCHEMA, additionalProperties: false }],
    ['with an optional property', { ...SCHEMA, required: [] }],
  ])('is sent a schema that is %s', async (_name, schema) => {
    await ask(hello, { output: { schema } });
    expect(JSON.stringify(seen[0]!.body)).toContain('"city":{"type":"string"}');
  });

  test.each(provider.empty)('an empty answer that ends with %s is an answer', async (finishReason, body) => {
    expect(await ask(hello, { answer: { status: 200, body } })).toMatchObject({ content: [], finishReason });
  });

  test.each([
    [400, 'LLM_INVALID_REQUEST', undefined],
    [401, 'LLM_UNAUTHORIZED', undefined],
    [402, 'LLM_RATE_LIMITED', undefined],
    [429, 'LLM_RATE_LIMITED', 7000],
    [503, 'LLM_UNAVAILABLE', 7000],
  ])('a %i is %s, after one request', async (status, code, wait) => {
    for (const stream of [false, true]) {
      const answer = { status, body: provider.error('Not today', status), headers: wait ? RETRY_AFTER : {} };
      const error = await ask(hello, { stream, answer }).catch((thrown) => thrown);
      expect(error).toMatchObject({ code, message: expect.stringContaining('Not today') });
      expect(error instanceof TryAgain ? error.afterMs : undefined).toBe(wait);
      expect(seen).toHaveLength(1);
    }
  });
});

const message = 'Not today';
const json = (status: number, body: object, headers = {}) => ({ status, body, headers });
const events = (...all: object[]) => ({ status: 200, body: all.map((e) => `data: ${JSON.stringify(e)}\n\n`).join('') });
const openAi = (code: string) => json(429, { error: { message, type: 'some_error', param: null, code } });
const anthropic = (type: string, details?: object) => ({ type: 'error', error: { type, message, details } });
const google = (code: number, type: string, detail: object) =>
  json(code, {
    error: { code, message, status: 'E', details: [{ '@type': `type.googleapis.com/google.rpc.${type}`, ...detail }] },
  });
const router = (code: number, metadata?: object) => ({ error: { code, message, metadata } });
const STARTED = { type: 'message_start', message: { id: 'm', usage: { input_tokens: 1 } } };
const HALF = { choices: [{ index: 0, message: { role: 'assistant', content: 'Ha' }, finish_reason: 'error' }] };

/** One message in AWS's event stream encoding. */
function awsException(type: string) {
  const header = (name: string, value: string) => [
    name.length,
    ...Buffer.from(name),
    7,
    0,
    value.length,
    ...Buffer.from(value),
  ];
  const headers = Buffer.from([...header(':message-type', 'exception'), ...header(':exception-type', type)]);
  const payload = Buffer.from(JSON.stringify({ message }));
  const word = (value: number) => Buffer.from(value.toString(16).padStart(8, '0'), 'hex');
  const summed = (...parts: Buffer[]) => Buffer.concat([...parts, word(crc32(Buffer.concat(parts)))]);
  const prelude = summed(word(16 + headers.length + payload.length), word(headers.length));
  return { status: 200, body: summed(prelude, headers, payload) };
}

// prettier-ignore
test.each([
  ['openai', 'spent quota', openAi('insufficient_quota'), 'LLM_RATE_LIMITED', false],
  ['openai', 'spent credit', openAi('credit_balance_exhausted'), 'LLM_RATE_LIMITED', false],
  ['openai', 'usage limit', openAi('organization_usage_limit_exceeded'), 'LLM_RATE_LIMITED', false],
  ['anthropic', 'spend limit', json(429, anthropic('rate_limit_error', { error_code: 'enforced_spend_limit_reached' })), 'LLM_RATE_LIMITED', false],
  ['anthropic', 'ramp limit', json(429, anthropic('rate_limit_error', { error_code: 'ramp_limit_exceeded' }), RETRY_AFTER), 'LLM_RATE_LIMITED', 7000],
  ['anthropic', '529', json(529, anthropic('overloaded_error'), RETRY_AFTER), 'LLM_UNAVAILABLE', 7000],
  ['anthropic', 'overload in a stream', events(STARTED, anthropic('overloaded_error')), 'LLM_UNAVAILABLE', true],
  ['anthropic', 'rate limit in a stream', events(STARTED, anthropic('rate_limit_error')), 'LLM_RATE_LIMITED', true],
  ['google', 'bad key', google(400, 'ErrorInfo', { reason: 'API_KEY_INVALID' }), 'LLM_UNAUTHORIZED', false],
  ['google', 'time to wait', google(429, 'RetryInfo', { retryDelay: '37s' }), 'LLM_RATE_LIMITED', 37_000],
  ['xai', 'bad key', json(400, { code: 'invalid-argument', error: `Incorrect API key provided. ${message}` }), 'LLM_UNAUTHORIZED', false],
  ['bedrock', 'service quota', json(400, { message }, { 'x-amzn-errortype': 'ServiceQuotaExceededException:x' }), 'LLM_RATE_LIMITED', true],
  ['bedrock', 'refusal in a stream', awsException('validationException'), 'LLM_INVALID_REQUEST', false],
  ['bedrock', 'throttling in a stream', awsException('throttlingException'), 'LLM_RATE_LIMITED', true],
  ['bedrock', 'failure in a stream', awsException('modelStreamErrorException'), 'LLM_UNAVAILABLE', true],
  ['openrouter', 'held credit', json(402, router(402), RETRY_AFTER), 'LLM_RATE_LIMITED', 7000],
  ['openrouter', 'moderation', json(403, router(403, { reasons: ['x'], flagged_input: 'hello' })), 'LLM_INVALID_REQUEST', false],
  ['openrouter', 'refusal in a 200', json(200, router(400)), 'LLM_INVALID_REQUEST', false],
  ['openrouter', 'failure in a 200', json(200, router(502)), 'LLM_UNAVAILABLE', true],
  ['openrouter', 'rate limit in a stream', events(router(429)), 'LLM_RATE_LIMITED', true],
  ['openrouter', 'half answer', json(200, HALF), 'LLM_UNAVAILABLE', true, 'failed in mid-answer'],
])("reads %s's %s", async (name, what, answer, code, retry, said = message) => {
  const [model, provider] = Object.entries(PROVIDERS).find(([model]) => model.startsWith(`${name}/`))!;
  const transcript = { pieces: [{ text: '{"tools":[]}\n{"role":"user","content":"hello"}' }], keep: [] };
  const request = { model, transcript, sampling: {}, stream: what.endsWith('in a stream') };
  const error = await run(generate, request, provider.settings(url), answer).catch((thrown) => thrown);
  expect([error.code, error instanceof TryAgain, error.message]).toEqual([code, retry !== false, expect.stringContaining(said)]);
  if (typeof retry === 'number') expect(error.afterMs).toBe(retry);
  expect(seen).toHaveLength(1);
});

const OPENAI_VECTORS = {
  object: 'list',
  data: [{ object: 'embedding', embedding: [0.5] }],
  model: 'm',
  usage: { prompt_tokens: 1, total_tokens: 1 },
};

test.each([
  ['openai/text-embedding-3-small', '/v1/embeddings', { input: ['cat'] }, OPENAI_VECTORS],
  ['ollama/nomic-embed-text', '/v1/embeddings', { input: ['cat'] }, OPENAI_VECTORS],
  ['openrouter/openai/text-embedding-3-small', '/v1/embeddings', { input: ['cat'] }, OPENAI_VECTORS],
  [
    'google/gemini-embedding-001',
    '/v1beta/models/gemini-embedding-001:embedContent',
    { content: { parts: [{ text: 'cat' }] } },
    { embedding: { values: [0.5] } },
  ],
  [
    'bedrock/amazon.titan-embed-text-v2:0',
    '/model/amazon.titan-embed-text-v2%3A0/invoke',
    { inputText: 'cat' },
    { embedding: [0.5], inputTextTokenCount: 1 },
  ],
])('%s embeds', async (model, path, body, answer) => {
  const settings = Object.assign({}, ...Object.values(PROVIDERS).map((provider) => provider.settings(url)));
  const { embeddings } = await run(embed, { model, values: ['cat'] }, settings, { status: 200, body: answer });
  expect(embeddings).toEqual([[0.5]]);
  expect(seen).toMatchObject([{ path, body }]);
});

// A proxy that honours the key would give every text the first one's vector.
test('each request of one batch has an idempotency key of its own, the same on every attempt', async () => {
  const settings = Object.assign({}, ...Object.values(PROVIDERS).map((provider) => provider.settings(url)));
  const request = { model: 'bedrock/amazon.titan-embed-text-v2:0', values: ['cat', 'dog'] };
  async function keysSent() {
    await run(embed, request, settings, { status: 200, body: { embedding: [0.5], inputTextTokenCount: 1 } });
    return new Set(seen.map(({ headers }) => headers['idempotency-key']));
  }
  const keys = await keysSent();
  expect(keys.size).toBe(2);
  expect(await keysSent()).toEqual(keys);
});

test.each([['of another shape'], [[]]])(
  'an answer that came whole with the data %j is not paid for again',
  async (data) => {
    const settings = { OPENAI_API_KEY: KEY, OPENAI_BASE_URL: url };
    const answer = { status: 200, body: { data } };
    const error = await run(embed, { model: 'openai/m', values: ['cat'] }, settings, answer).catch((thrown) => thrown);
    expect([error.code, error instanceof TryAgain]).toEqual(['LLM_UNAVAILABLE', false]);
  },
);

test('a key or URL that cannot be sent is named, and not shown', async () => {
  const request = { model: 'openai/m', values: ['cat'] };
  const settings = { OPENAI_API_KEY: KEY, OPENAI_BASE_URL: url };
  await expect(run(embed, request, { ...settings, OPENAI_API_KEY: 'one\ntwo' })).rejects.toThrow(
    /^OPENAI_API_KEY holds a line break/,
  );
  await expect(run(embed, request, { ...settings, OPENAI_BASE_URL: 'localhost:80' })).rejects.toThrow(
    /^OPENAI_BASE_URL must be/,
  );
  expect(seen).toEqual([]);
});
