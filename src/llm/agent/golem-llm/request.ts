import { quote } from '../../../sdk/excerpt.js';
import type { JsonSchema } from '../../../sdk/values/json-schema.js';
import type { Sampling, ToolChoice } from '../model/exchange.js';
import type { AssistantPart, ImagePart, ModelMessage, TextPart, ToolResultPart } from '../model/messages.js';
import { invalidRequest, routingOf } from '../model/request.js';
import type { StepInput } from '../model/step.js';
import type { Config, ContentPart, Event, Kv, Message, ToolCall, ToolResult } from './types.js';

const SAMPLING_OPTIONS = ['topP', 'topK', 'presencePenalty', 'frequencyPenalty', 'seed'];

/** Golem's events and configuration as one step. */
export function stepOf(events: Event[], config: Config): StepInput {
  const options = (config.providerOptions ?? []).map(optionOf);
  const sampling: Sampling = {
    temperature: config.temperature,
    maxOutputTokens: config.maxTokens,
    stopSequences: config.stopSequences,
    ...Object.fromEntries(options.filter(([name]) => SAMPLING_OPTIONS.includes(name))),
  };
  const tools = (config.tools ?? []).map(({ name, description, parametersSchema }) => ({
    name,
    description,
    schema: parse(parametersSchema, `The parametersSchema of ${quote(name)}`) as JsonSchema,
    check: false,
  }));
  return {
    ...routingOf({ model: config.model }),
    inferProvider: true,
    preamble: { tools },
    messages: events.flatMap(messagesOf),
    sampling,
    toolChoice: tools.length > 0 ? toolChoiceOf(config.toolChoice) : undefined,
    ownOptions: Object.fromEntries(options.filter(([name]) => !SAMPLING_OPTIONS.includes(name))),
  };
}

function optionOf({ key, value }: Kv): [string, unknown] {
  const name = key.replace(/_(\w)/g, (_, letter: string) => letter.toUpperCase());
  // Every value is text to Golem, and these two stay text whatever they look like.
  if (name === 'user' || name === 'userId') return ['user', value];
  return [name, parseOr(value, value)];
}

function toolChoiceOf(choice: string | undefined): ToolChoice | undefined {
  if (choice === 'any') return 'required';
  if (!choice || choice === 'auto' || choice === 'none' || choice === 'required') return (choice || undefined) as never;
  return { type: 'tool', toolName: choice };
}

function messagesOf(event: Event): ModelMessage[] {
  if (event.tag === 'message') return [messageOf(event.val)];
  if (event.tag === 'tool-results') return [{ role: 'tool', content: event.val.map(resultOf) }];
  if (event.tag !== 'response') throw invalidRequest("An event's tag is 'message', 'response' or 'tool-results'.");
  const text = textOf(event.val.content);
  const content: AssistantPart[] = [
    ...(text ? [{ type: 'text', text } as const] : []),
    ...event.val.toolCalls.map(callOf),
  ];
  return content.length > 0 ? [{ role: 'assistant', content }] : [];
}

function messageOf({ role, content }: Message): ModelMessage {
  if (role === 'system' || role === 'assistant') return { role, content: textOf(content) };
  // A tool's message that names no call is, to every provider, something that the user says.
  return { role: 'user', content: content.map(partOf) };
}

function textOf(content: ContentPart[]): string {
  if (content.some(({ tag }) => tag !== 'text')) throw invalidRequest("Only a user's message can hold an image.");
  return content.map(({ val }) => val as string).join('\n');
}

function partOf(part: ContentPart): TextPart | ImagePart {
  if (part.tag === 'text') return { type: 'text', text: part.val };
  const { tag, val } = part.val;
  const providerOptions = val.detail && { openai: { imageDetail: val.detail } };
  if (tag === 'url') return { type: 'image', image: val.url, providerOptions };
  return { type: 'image', image: val.data, mediaType: val.mimeType, providerOptions };
}

function callOf({ id, name, argumentsJson }: ToolCall): AssistantPart {
  return { type: 'tool-call', toolCallId: id, toolName: name, input: parseOr(argumentsJson, {}) };
}

function resultOf({ tag, val }: ToolResult): ToolResultPart {
  const output =
    tag === 'success' ? { type: 'text', value: val.resultJson } : { type: 'error-text', value: val.errorMessage };
  return { type: 'tool-result', toolCallId: val.id, toolName: val.name, output: output as ToolResultPart['output'] };
}

function parse(text: string, what: string): unknown {
  const value = parseOr(text, undefined);
  if (typeof value !== 'object' || value === null) throw invalidRequest(`${what} must be the text of a JSON object.`);
  return value;
}

function parseOr(text: string, otherwise: unknown): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return otherwise;
  }
}
