import type { Environment } from '../../sdk/host.js';
import type { Json } from '../../sdk/json.js';
import { URL } from './globals/url.js';

// Masking shorter values, such as a port or "true", would only garble the text.
const MIN_SECRET_LENGTH = 6;

const spellingsByEnvironment = new WeakMap<Environment, string[]>();

/** Summaries are shown in the clear, so that the UI can be read without a key. Conceal a text before shortening it. */
export function concealSecrets(text: string, environment: Environment): string {
  let spellings = spellingsByEnvironment.get(environment);
  if (!spellings) spellingsByEnvironment.set(environment, (spellings = spellingsIn(environment)));
  return spellings.reduce((concealed, spelling) => concealed.replaceAll(spelling, '***'), text);
}

/** The longest first, since one may hold another. */
function spellingsIn({ secrets, variables }: Environment): string[] {
  const hidden = strings(secrets);
  const values = [...hidden, ...Object.values(variables)].filter((value) => value.length >= MIN_SECRET_LENGTH);
  // A summary has a URL's host and path alone. The host of a variable stays, as most are base URLs.
  const addresses = hidden.flatMap(urlIn).map((url) => url.host + pathOf(url));
  return [...values.flatMap(escapesOf), ...values.flatMap(urlIn).map(pathOf), ...addresses]
    .filter((spelling) => spelling.length >= MIN_SECRET_LENGTH)
    .sort((a, b) => b.length - a.length);
}

function escapesOf(value: string): string[] {
  const wellFormed = value.replace(/\p{Surrogate}/gu, '\uFFFD');
  return [value, encodeURIComponent(wellFormed), encodeURI(wellFormed)];
}

function urlIn(value: string): URL[] {
  const url = /^\s*https?:/i.test(value) ? URL.parse(value) : null;
  return url ? [url] : [];
}

function pathOf({ pathname }: URL): string {
  return pathname.replace(/\/$/, '');
}

function strings(value: Json): string[] {
  if (typeof value === 'object' && value !== null) return Object.values(value).flatMap(strings);
  return [String(value)];
}
