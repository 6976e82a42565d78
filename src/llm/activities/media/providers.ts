import { quote } from '../../../sdk/excerpt.js';
import { parseModelName, settingOf } from '../model-name.js';
import type { RestContext } from '../rest.js';
import { notConfigured } from '../service-choice.js';
import type { MediaProvider, OpenProvider } from './provider.js';

const PROVIDERS = new Map<string, () => Promise<OpenProvider>>([
  ['openai', async () => (await import('./providers/openai.js')).openai],
  ['google', async () => (await import('./providers/google.js')).google],
  ['xai', async () => (await import('./providers/xai.js')).xai],
  ['elevenlabs', async () => (await import('./providers/elevenlabs.js')).elevenlabs],
  ['deepgram', async () => (await import('./providers/deepgram.js')).deepgram],
  ['runway', async () => (await import('./providers/runway.js')).runway],
]);

export interface MediaModel {
  providerName: string;
  provider: MediaProvider;
  id: string;
}

/** Loads the provider of `provider/model`. Any other name is a server with OpenAI's API, found by that name. */
export async function openModel(model: string, context: RestContext): Promise<MediaModel> {
  const { providerName, id } = parseModelName(model, 'openai/whisper-1');
  const url = settingOf(providerName, 'BASE_URL');
  const load = PROVIDERS.get(providerName) ?? (context.setting(url) && PROVIDERS.get('openai'));
  if (load) return { providerName, provider: (await load())(context, providerName), id };
  throw notConfigured(
    `There is no media provider ${quote(providerName)}. Use ${[...PROVIDERS.keys()].join(', ')}, or set ${url} to a server with OpenAI's API.`,
  );
}
