import { quote } from '../../sdk/excerpt.js';
import { notConfigured } from './service-choice.js';

const MODEL_NAME = /^([a-z][a-z\d-]*)\/(\S+)$/i;
const ALIASES = new Map([
  ['grok', 'xai'],
  ['gemini', 'google'],
  ['amazon-bedrock', 'bedrock'],
]);

export interface ModelName {
  providerName: string;
  id: string;
}

/** The halves of `provider/model`, with the provider under its main name. */
export function splitModelName(text: string): ModelName | undefined {
  const [, prefix, id] = MODEL_NAME.exec(text) ?? [];
  return prefix && id ? { providerName: ALIASES.get(prefix.toLowerCase()) ?? prefix.toLowerCase(), id } : undefined;
}

export function parseModelName(text: string, example: string): ModelName {
  const name = splitModelName(text);
  if (name) return name;
  throw notConfigured(`${quote(text)} names no provider. Write provider/model, such as ${example}.`);
}

/** The name of one of a provider's settings, such as `MY_SERVER_BASE_URL`. */
export function settingOf(providerName: string, kind: 'BASE_URL' | 'API_KEY'): string {
  return `${providerName.toUpperCase().replaceAll('-', '_')}_${kind}`;
}
