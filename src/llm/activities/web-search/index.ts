import { domainToASCII } from 'node:url';
import { quote } from '../../../sdk/excerpt.js';
import type { Json } from '../../../sdk/json.js';
import { fromWire, toWire } from '../../../sdk/values/wire.js';
import type { WebSearchPage, WebSearchProviderName, WebSearchResult } from '../../agent/web-search.js';
import { Options } from '../options.js';
import type { RestContext } from '../rest.js';
import { chooseService } from '../service-choice.js';
import type { WebQuery } from './provider.js';
import { providers } from './providers.js';

const OPTIONS = [
  ...['query', 'provider', 'page', 'pageSize', 'language', 'region', 'timeRange', 'safeSearch'],
  ...['includeDomains', 'excludeDomains', 'includeImages', 'includeHtml', 'detailed'],
];
const MAX_QUERY_LENGTH = 2000;
const MAX_DOMAINS = 50;
// Golem's programs for Google write "lang_en".
const LANGUAGE = /^(lang_)?[a-z]{2,3}([-_][a-z]{4})?([-_][a-z]{2})?$/i;

/** Fetches one page for `searchWeb`. */
export async function webSearch(input: Json, context: RestContext): Promise<Json> {
  const options = new Options(fromWire(input), OPTIONS, 'searchWeb');
  const query = readQuery(options);
  const provider =
    options.choice('provider', Object.keys(providers) as WebSearchProviderName[]) ??
    chooseService(providers, { kind: 'web search provider', choice: 'PERDURE_WEB_SEARCH' }, context.setting);
  const { results, hasMore, ...rest } = await (await providers[provider].load())(query, context);
  const page: WebSearchPage = {
    provider,
    results: results.filter((result) => isWanted(result, query)),
    nextPage: hasMore ? query.page + 1 : undefined,
    ...rest,
  };
  // Through JSON, which leaves out what is undefined.
  return toWire(JSON.parse(JSON.stringify(page, (_key, value: unknown) => value ?? undefined)));
}

function readQuery(options: Options): WebQuery {
  const query = options.requiredText('query').trim();
  if (query.length > MAX_QUERY_LENGTH) throw options.invalid(`"query" is over ${MAX_QUERY_LENGTH} characters long.`);
  const language = options.text('language', 'a code such as "de" or "pt-BR"', LANGUAGE);
  return {
    query,
    page: options.integer('page', 1, 1000) ?? 1,
    pageSize: options.integer('pageSize', 1, 100) ?? 10,
    language: language === undefined ? undefined : new Intl.Locale(language.replace(/^lang_/i, '').replace(/_/g, '-')),
    region: options.text('region', 'a country code such as "DE"', /^[a-z]{2}$/i)?.toUpperCase(),
    timeRange: options.choice('timeRange', ['day', 'week', 'month', 'year']),
    safeSearch: options.choice('safeSearch', ['off', 'medium', 'high']),
    includeDomains: readDomains(options, 'includeDomains'),
    excludeDomains: readDomains(options, 'excludeDomains'),
    includeImages: options.flag('includeImages'),
    includeHtml: options.flag('includeHtml'),
    detailed: options.flag('detailed'),
  };
}

function readDomains(options: Options, name: string): string[] {
  const domains = options.texts(name);
  if (domains.length > MAX_DOMAINS) throw options.invalid(`"${name}" holds more than ${MAX_DOMAINS} domains.`);
  return domains.map((text) => {
    const host = domainToASCII(/^(?:https?:\/\/)?(?:\*?\.)?([^/?#\\]*)\/?$/i.exec(text.trim())?.[1] ?? '');
    if (/^[a-z0-9][a-z0-9.-]*$/.test(host)) return host;
    throw options.invalid(`${quote(text)} in "${name}" is not a domain such as "example.com".`);
  });
}

/** The domains are checked here too, because an operator or an open quote in the query can undo the provider's check. */
function isWanted({ url }: WebSearchResult, { includeDomains, excludeDomains }: WebQuery): boolean {
  if (!URL.canParse(url)) return false;
  const host = `.${new URL(url).hostname.replace(/\.$/, '')}`;
  const covers = (domain: string): boolean => host.endsWith(`.${domain}`);
  return (includeDomains.length === 0 || includeDomains.some(covers)) && !excludeDomains.some(covers);
}
