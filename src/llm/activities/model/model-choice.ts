import { quote } from '../../../sdk/excerpt.js';
import type { Routing } from '../../agent/model/exchange.js';
import type { Settings } from '../context.js';
import { parseModelName, settingOf, splitModelName } from '../model-name.js';
import { notConfigured } from '../service-choice.js';
import type { Provider } from './provider.js';
import { PROVIDERS } from './providers.js';
import { compatibleProvider } from './providers/compatible.js';

export interface ModelChoice {
  /** As `provider/model`. */
  name: string;
  providerName: string;
  provider: Provider;
  id: string;
}

/** The model of a request, then its fallbacks. */
export function chooseModels({ model, fallback, inferProvider }: Routing, setting: Settings): ModelChoice[] {
  const name = inferProvider && model ? withProvider(model, setting) : model || setting('LLM_MODEL');
  if (!name) {
    throw notConfigured(
      'No model is set: set LLM_MODEL to anthropic/claude-sonnet-4-5 (with ANTHROPIC_API_KEY), to ollama/llama3.2 (a local model), or to another provider/model.',
    );
  }
  const others = fallback ?? setting('LLM_FALLBACK_MODEL')?.split(',') ?? [];
  return [...new Set([name, ...others].map((each) => each.trim()))].map((each) => parseModel(each, setting));
}

export function chooseEmbeddingModel({ model }: Routing, setting: Settings): ModelChoice {
  const name = model || setting('LLM_EMBEDDING_MODEL');
  if (name) return parseModel(name, setting);
  throw notConfigured('No embedding model is set: set LLM_EMBEDDING_MODEL, such as to openai/text-embedding-3-small.');
}

function parseModel(text: string, setting: Settings): ModelChoice {
  const { providerName, id } = parseModelName(text, 'openai/gpt-5');
  const url = settingOf(providerName, 'BASE_URL');
  const isKnown = Object.hasOwn(PROVIDERS, providerName);
  if (!isKnown && !setting(url)) {
    throw notConfigured(
      `There is no provider ${quote(providerName)}. Use ${Object.keys(PROVIDERS).join(', ')}, or set ${url} to a server with OpenAI's API.`,
    );
  }
  const provider = isKnown ? PROVIDERS[providerName]! : compatibleProvider(providerName);
  return { name: `${providerName}/${id}`, providerName, provider, id };
}

/** Golem's programs name only the model, and are built for the one provider whose variables they set. */
function withProvider(model: string, setting: Settings): string {
  const chosen = setting('LLM_PROVIDER');
  if (chosen) return `${chosen}/${model}`;
  const prefix = splitModelName(model)?.providerName ?? '';
  const isBuiltIn = Object.hasOwn(PROVIDERS, prefix);
  const present = Object.entries(PROVIDERS).filter(([, { signs }]) => signs.some((sign) => setting(sign)));
  const isPresent = (wanted: string): boolean => present.some(([name]) => name === wanted);
  // To OpenRouter, "openai/gpt-5" is the name of a model.
  if (isBuiltIn ? isPresent(prefix) || !isPresent('openrouter') : prefix && setting(settingOf(prefix, 'BASE_URL'))) {
    return model;
  }
  // AWS's keys are often there only for the blob store.
  const others = present.filter(([name]) => name !== 'bedrock');
  const fitting =
    present.find(([, { family }]) => family?.test(model)) ?? (others.length === 1 ? others[0] : undefined);
  if (fitting) return `${fitting[0]}/${model}`;
  throw notConfigured(
    others.length > 0
      ? `Set LLM_PROVIDER to say which of ${others.map(([name]) => name).join(', ')} serves ${quote(model)}.`
      : `No provider is set for ${quote(model)}: set OPENAI_API_KEY, ANTHROPIC_API_KEY, OPENROUTER_API_KEY, XAI_API_KEY, or GOLEM_OLLAMA_BASE_URL for a local model.`,
  );
}
