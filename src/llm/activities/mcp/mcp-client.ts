import { createRequire } from 'node:module';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { ErrorCode, McpError, type CallToolResult } from '@modelcontextprotocol/sdk/types.js';
import { PerdureError } from '../../../sdk/errors.js';
import type { Json } from '../../../sdk/json.js';
import type { McpCallAnswer, McpCallRequest, McpListRequest } from '../../agent/tools/mcp-exchange.js';
import { TryAgain, type LlmContext } from '../context.js';
import { afterFailures } from '../model/model-failure.js';
import { patientFetch } from '../patient-fetch.js';
import { retryAfterMs } from '../retry-after.js';

const MAX_PAGES = 100;
const GOODBYE_MS = 2000;
const { version } = createRequire(import.meta.url)('../../../../package.json') as { version: string };

type CallOptions = { signal: AbortSignal; timeout: number };

export function listMcpTools(input: Json, context: LlmContext): Promise<Json> {
  return inSession(input as unknown as McpListRequest, context, true, async (client, options) => {
    const tools: Json[] = [];
    for (let cursor: string | undefined, pages = 0; pages < MAX_PAGES; pages++) {
      const page = await client.listTools({ cursor }, options);
      for (const { name, description = '', inputSchema } of page.tools) {
        tools.push({ name, description, inputSchema: inputSchema as Json });
      }
      if (!(cursor = page.nextCursor)) return tools;
    }
    throw new McpError(ErrorCode.InternalError, `its list of tools has more than ${MAX_PAGES} pages`);
  });
}

export function callMcpTool(input: Json, context: LlmContext): Promise<Json> {
  const request = input as unknown as McpCallRequest;
  return inSession(request, context, false, async (client, options) => {
    const call = { name: request.name, arguments: request.input as Record<string, unknown> };
    return answerOf((await client.callTool(call, undefined, options)) as CallToolResult) as Json;
  });
}

function answerOf({ content, structuredContent, isError }: CallToolResult): McpCallAnswer {
  const text = content.map((part) => {
    if (part.type === 'text') return part.text;
    if (part.type === 'resource_link') return part.uri;
    if (part.type === 'resource') return 'text' in part.resource ? part.resource.text : part.resource.uri;
    return `(${part.mimeType} content, which cannot be passed on)`;
  });
  return isError ? { error: text.join('\n') } : { output: structuredContent ?? text.join('\n') };
}

/** Each effect has a session of its own, since the next may run on another worker, or next year. */
async function inSession(
  { server, timeoutMs, maxRetries }: McpListRequest,
  context: LlmContext,
  isRepeatable: boolean,
  work: (client: Client, options: CallOptions) => Promise<Json>,
): Promise<Json> {
  const url = new URL(server.url);
  const client = new Client({ name: 'perdure', version });
  let refusal: Response | undefined;
  let isConnected = false;
  const transport = new StreamableHTTPClientTransport(url, {
    requestInit: { headers: server.headers },
    async fetch(target, init) {
      // Only the call itself carries the key: a server that honours it would take the handshake for a repeat.
      const isCall = typeof init?.body === 'string' && init.body.includes('"method":"tools/call"');
      const response = await (isCall ? patientFetch(context.idempotencyKey()) : fetch)(target, init);
      if (!response.ok && init?.method === 'POST') refusal = response;
      return response;
    },
  });
  try {
    const options = { signal: context.signal, timeout: timeoutMs };
    await client.connect(transport, options);
    isConnected = true;
    return await work(client, options);
  } catch (error) {
    const status = refusal?.status;
    const message = `The MCP server at ${url.host} ${status ? `answered ${status}` : `failed: ${(error as Error).message}`}.`;
    // A call that may have run is not sent again, unless the server says that it turned it away.
    const isHarmless = isRepeatable || !isConnected;
    const mayPass = status ? status === 429 || status === 503 || (isHarmless && status >= 500) : isHarmless;
    if (!mayPass || error instanceof McpError) throw new PerdureError('MCP_SERVER_FAILED', message);
    const failure = new TryAgain('MCP_SERVER_FAILED', message, retryAfterMs(refusal?.headers));
    throw afterFailures([failure], context.attempt, maxRetries);
  } finally {
    const close = (): void => void client.close().catch(() => undefined);
    setTimeout(close, GOODBYE_MS).unref();
    void transport.terminateSession().then(close, close);
  }
}
