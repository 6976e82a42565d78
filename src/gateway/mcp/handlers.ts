import { Server } from '@modelcontextprotocol/sdk/server/index.js';
import * as mcp from '@modelcontextprotocol/sdk/types.js';
import { CfWorkerJsonSchemaValidator } from '@modelcontextprotocol/sdk/validation/cfworker';
import { formatAgentId } from '../../sdk/agent-id.js';
import { PerdureError } from '../../sdk/errors.js';
import { quote } from '../../sdk/excerpt.js';
import { passedParameters, type Manifest } from '../../sdk/manifest.js';
import { Uuid } from '../../sdk/uuid.js';
import { fromHttpJson } from '../../sdk/values/http-json-reader.js';
import { getField } from '../../sdk/values/kinds.js';
import { toWire } from '../../sdk/values/wire.js';
import type { CallResult } from '../../temporal/client/app-connection.js';
import { checkMethodAccess, needsLogin } from '../auth/access.js';
import type { Exchange } from '../exchange.js';
import { describeError } from '../respond.js';
import { withResult } from '../route-call.js';
import { parseScalar } from '../scalar.js';
import { offersOf, promptsOf, toolOf, type Offer } from './catalog.js';
import { resourceResult, toolResult } from './content.js';
import type { McpType } from './exposure.js';
import { logIn } from './login.js';

const RESOURCE_NOT_FOUND = -32002;
// The SDK's default takes milliseconds to set up, on each request.
const jsonSchemaValidator = new CfWorkerJsonSchemaValidator();

export interface McpRequest {
  exchange: Exchange;
  manifest: Manifest;
  types: McpType[];
  /** Answers the whole request with an HTTP error, as a missing login must be. */
  refuse: (error: unknown) => void;
}

/** A server for one request. Nothing is kept between requests, so any gateway can take the next. */
export function createServer(request: McpRequest): Server {
  const { exchange, manifest, types } = request;
  const offers = offersOf(types);
  const resources = offers.filter(({ baseUri }) => baseUri !== undefined);
  const about = ({ name, method }: Offer): { name: string; description: string } => ({
    name,
    description: method.description || method.name,
  });
  const capabilities = { tools: {}, resources: {}, prompts: {} };
  const server = new Server({ name: manifest.app, version: '1.0.0' }, { capabilities, jsonSchemaValidator });

  server.setRequestHandler(mcp.ListToolsRequestSchema, () => ({
    tools: offers.map((offer) => toolOf(offer, manifest.types)),
  }));
  server.setRequestHandler(mcp.CallToolRequestSchema, async ({ params }, { signal }) => {
    const offer = named(offers, params.name, 'tool');
    const input = checked(() =>
      fromHttpJson(params.arguments ?? {}, { kind: 'object', fields: offer.inputs }, manifest.types),
    );
    try {
      const values = offer.inputs.map(({ name }) => getField(input, name));
      const uri = `golem://${offer.agentType.name}/${offer.method.name}`;
      const result = await call(request, offer, values, signal);
      return withResult(result, offer, (value, method, ran) => toolResult(value, method.result, ran.types, uri));
    } catch (error) {
      return { isError: true, content: [{ type: 'text', text: explain(exchange, error, signal) }] };
    }
  });

  server.setRequestHandler(mcp.ListResourcesRequestSchema, () => ({
    resources: resources
      .filter(({ inputs }) => !inputs.length)
      .map((offer) => ({ ...about(offer), uri: offer.baseUri! })),
  }));
  server.setRequestHandler(mcp.ListResourceTemplatesRequestSchema, () => ({
    resourceTemplates: resources
      .filter(({ inputs }) => inputs.length > 0)
      .map((offer) => ({
        ...about(offer),
        uriTemplate: [offer.baseUri, ...offer.inputs.map(({ name }) => `{${name}}`)].join('/'),
      })),
  }));
  server.setRequestHandler(mcp.ReadResourceRequestSchema, async ({ params: { uri } }, { signal }) => {
    const [offer, values] = resourceAt(uri, resources);
    try {
      const result = await call(request, offer, values, signal);
      return withResult(result, offer, (value, method, ran) => resourceResult(value, method.result, ran.types, uri));
    } catch (error) {
      throw protocolError(mcp.ErrorCode.InternalError, explain(exchange, error, signal));
    }
  });

  server.setRequestHandler(mcp.ListPromptsRequestSchema, () => ({
    prompts: promptsOf(types, offers).map(({ text, ...prompt }) => prompt),
  }));
  server.setRequestHandler(mcp.GetPromptRequestSchema, ({ params }) => {
    const { description, text } = named(promptsOf(types, offers), params.name, 'prompt');
    return { description, messages: [{ role: 'user', content: { type: 'text', text } }] };
  });
  return server;
}

/** The one way from MCP to an agent. `values` are the offer's inputs. */
async function call(request: McpRequest, offer: Offer, values: unknown[], signal: AbortSignal): Promise<CallResult> {
  const { exchange, manifest, refuse } = request;
  const { agentType, method } = offer;
  const args = values.slice(passedParameters(agentType.parameters).length);
  const naming = values.slice(0, values.length - args.length);
  const login = offer.isPrivate || needsLogin(agentType, method) ? logIn(exchange, offer) : undefined;
  login?.catch(refuse);
  const caller = await login;
  checkMethodAccess(caller, agentType, method, naming);
  const phantom = agentType.mode === 'ephemeral' ? Uuid.generate() : undefined;
  const agentId = checked(() => formatAgentId(agentType, naming, manifest.types, phantom));
  exchange.gateway.capacity.admitCall(exchange.share, agentId);
  const invocation = { method: method.name, args: args.map(toWire), principal: caller?.principal };
  return exchange.gateway.connection.call({ agentId, ...invocation, signal });
}

function resourceAt(uri: string, resources: Offer[]): [Offer, unknown[]] {
  const offer = resources.find(({ baseUri }) => uri === baseUri || uri.startsWith(`${baseUri}/`));
  const texts = offer ? uri.slice(offer.baseUri!.length).split('/').slice(1) : [];
  if (offer?.inputs.length !== texts.length)
    throw protocolError(RESOURCE_NOT_FOUND, `There is no resource ${quote(uri)}.`);
  const values = offer.inputs.map(({ name, type }, index) => {
    const text = decode(texts[index]!);
    const value = text === undefined ? undefined : parseScalar(text, type);
    if (value !== undefined) return value;
    throw protocolError(mcp.ErrorCode.InvalidParams, `${quote(texts[index]!)} does not fit the variable {${name}}.`);
  });
  return [offer, values];
}

function decode(text: string): string | undefined {
  try {
    return decodeURIComponent(text);
  } catch {
    return undefined;
  }
}

function named<Item extends { name: string }>(items: Item[], name: string, kind: string): Item {
  const found = items.find((item) => item.name === name);
  if (found) return found;
  throw protocolError(mcp.ErrorCode.InvalidParams, `There is no ${kind} ${quote(name)}.`);
}

function checked<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof PerdureError ? protocolError(mcp.ErrorCode.InvalidParams, error.message) : error;
  }
}

/** What a client may know of a failure, which is what HTTP would have told it. */
function explain(exchange: Exchange, thrown: unknown, signal: AbortSignal): string {
  if (thrown instanceof mcp.McpError || signal.aborted) throw thrown;
  const { code, message } = describeError(exchange, thrown).error;
  return `${code}: ${message}`;
}

/** `McpError` puts its code in front of the message, and so does the client that receives it. */
function protocolError(code: number, message: string): mcp.McpError {
  return Object.assign(new mcp.McpError(code, message), { message });
}
