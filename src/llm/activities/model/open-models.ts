import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { generateText } from 'ai';
import { PerdureError } from '../../../sdk/errors.js';
import type { ProviderOptions } from '../../agent/model/messages.js';
import type { LlmContext } from '../context.js';
import { patientFetch } from '../patient-fetch.js';
import { notConfigured } from '../service-choice.js';
import type { ModelChoice } from './model-choice.js';
import type { Models } from './provider.js';

type AiProviderOptions = Parameters<typeof generateText>[0]['providerOptions'];

/** Loads a model's provider, with the keys that are set just now. */
export function openModels({ name, provider }: ModelChoice, context: LlmContext): Promise<Models> {
  function setting(variable: string): string | undefined {
    const value = context.setting(variable);
    if (
      value !== undefined &&
      variable.endsWith('_URL') &&
      !(/^https?:\/\/[^@]+$/i.test(value) && URL.canParse(value))
    ) {
      throw notConfigured(`${variable} must be an http(s) URL without a password, such as http://localhost:8080/v1.`);
    }
    if (value !== undefined && /[^\x20-\x7e]/.test(value)) {
      throw notConfigured(`${variable} holds a line break or another character that cannot be sent. Set it again.`);
    }
    return value;
  }
  function key(variable: string): string {
    const value = setting(variable);
    if (value !== undefined) return value;
    throw notConfigured(
      `${name} needs ${variable}: set it in .env or in the worker's environment, or run: perdure secret set ${variable}`,
    );
  }
  // One effect can make several requests, which must not share a key: one for each text to embed, or a fallback's.
  const send: typeof fetch = (input, init) => {
    const body = typeof init?.body === 'string' ? init.body : '';
    return patientFetch(context.idempotencyKey(` ${name} ${body}`))(input, init);
  };
  return provider.open({ setting, key, load: loadPackage, fetch: send });
}

/** The caller's options, over those that we set for the provider that answers. */
export function optionsFor(
  { provider, providerName }: ModelChoice,
  given: ProviderOptions = {},
  own: Record<string, unknown> = {},
): AiProviderOptions {
  const key = provider.optionsKey ?? providerName.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
  return { ...given, [key]: { ...provider.defaultOptions, ...own, ...given[key] } } as AiProviderOptions;
}

/** Finds a package beside Perdure, where the app's are; or from the working folder, if Perdure is installed elsewhere. */
export async function loadPackage<Module>(name: string): Promise<Module> {
  const isMissing = (error: unknown): boolean => /MODULE_NOT_FOUND$/.test((error as { code?: string }).code ?? '');
  try {
    return (await import(name).catch((error: unknown) => {
      if (!isMissing(error)) throw error;
      return import(pathToFileURL(createRequire(join(process.cwd(), 'package.json')).resolve(name)).href);
    })) as Module;
  } catch (error) {
    if (!isMissing(error)) throw error;
    const { peerDependencies } = createRequire(import.meta.url)('../../../../package.json') as {
      peerDependencies: Record<string, string>;
    };
    const major = /\d+/.exec(peerDependencies[name] ?? '');
    throw new PerdureError(
      'LLM_PACKAGE_MISSING',
      `This provider needs the package ${name}. In the app's folder, run: npm install ${name}${major ? `@${major[0]}` : ''}`,
    );
  }
}
