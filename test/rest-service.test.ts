import { afterAll, beforeAll, beforeEach, expect, it } from 'vitest';
import { TryAgain } from '../dist/llm/activities/context.js';
import { MAX_ANSWER_BYTES, RestService } from '../dist/llm/activities/rest.js';
import { startMockService, type MockService } from './support/services/mock-service.js';

const KEY = 'shop-secret-key';
let mock: MockService;
let elsewhere: MockService;
beforeAll(async () => {
  [mock, elsewhere] = await Promise.all([0, 1].map(() => startMockService(() => ({ body: { ok: true } }))));
});
beforeEach(() => [mock, elsewhere].forEach((server) => server.reset()));
afterAll(() => Promise.all([mock.stop(), elsewhere.stop()]));

function open(url = `${mock.url}/api/`, key = KEY) {
  return new RestService(
    { name: 'Shop', url: ['SHOP_URL'], headers: { 'x-key': key }, credentials: 'SHOP_KEY' },
    {
      setting: () => url,
      mask: (text) => text.replaceAll(KEY, '***'),
      signal: new AbortController().signal,
      idempotencyKey: () => 'effect-1',
    },
  );
}

const failureOf = (request: Promise<unknown>) =>
  request.then(
    () => expect.unreachable(),
    (error) => [error.code, error instanceof TryAgain, error.message],
  );

it.each([
  [400, 'LLM_INVALID_REQUEST', false, ''],
  [401, 'LLM_UNAUTHORIZED', false, ' Check SHOP_KEY.'],
  [404, 'LLM_INVALID_REQUEST', false, ''],
  [408, 'LLM_UNAVAILABLE', true, ' Try again later.'],
  [429, 'LLM_RATE_LIMITED', true, ' Try again later.'],
  [503, 'LLM_UNAVAILABLE', true, ' Try again later.'],
])('takes a %i as %s, with retry %s, and asks only once', async (status, code, retries, advice) => {
  mock.next({ status, body: { error: { message: `No\r\nto ${KEY}.` } } });
  expect(await failureOf(open().json('GET', '/'))).toEqual([
    code,
    retries,
    `Shop answered ${status}: No to ***.${advice}`,
  ]);
  expect(mock.requests).toHaveLength(1);
});

it('masks a key before it shortens a long explanation', async () => {
  mock.next({ status: 400, body: `${'x'.repeat(390)}${KEY}${'y'.repeat(100)}` });
  const [, , message] = await failureOf(open().json('GET', '/'));
  expect(message).toBe(`Shop answered 400: ${'x'.repeat(390)}***yyyyyyy.`);
});

it('reads JSON with a byte order mark, and says so when an answer is not JSON', async () => {
  mock.next({ body: '\ufeff{"ok":1}' }, { body: '<html>' });
  expect(await open().json('GET', '/items')).toEqual({ ok: 1 });
  expect(mock.requests[0].path).toBe('/api/items');
  await expect(open().json('GET', '/')).rejects.toThrow('its answer is not JSON. Check SHOP_URL.');
});

it('sends the key only to its own origin, through links and redirects', async () => {
  const redirect = (location: string) => ({ status: 302, headers: { location } });
  mock.next(redirect('/moved'), redirect(`${elsewhere.url}/file`));
  await open().download('/file');
  await open().download(`${elsewhere.url}/link`);
  expect(mock.requests.map(({ headers }) => headers['x-key'])).toEqual([KEY, KEY]);
  expect(elsewhere.requests.map(({ headers }) => headers['x-key'])).toEqual([undefined, undefined]);

  mock.next(redirect(elsewhere.url));
  await expect(open().json('POST', '/', { body: {} })).rejects.toThrow('Shop answered 302. Check SHOP_URL.');
  mock.next(...Array(6).fill(redirect('/again')));
  await expect(open().download('/file')).rejects.toThrow('Shop answered 302.');
});

it('names only the host of a server that does not answer', async () => {
  const gone = await startMockService();
  await gone.stop();
  expect(await failureOf(open(`${gone.url}/?key=${KEY}`).json('GET', '/'))).toEqual([
    'LLM_UNAVAILABLE',
    true,
    `Shop could not be reached at ${new URL(gone.url).host} (ECONNREFUSED). Check SHOP_URL.`,
  ]);
});

it('refuses a URL or a key that cannot be sent, without quoting it', () => {
  expect(() => open('127.0.0.1:1')).toThrow(/^SHOP_URL must be a URL that starts with http:\/\/ or https:\/\/\.$/);
  expect(() => open(mock.url.replace('//', '//me:pw@'))).toThrow(/^SHOP_URL must not hold a user or password/);
  expect(() => open(mock.url, 'two\nlines')).toThrow(/^SHOP_KEY holds a line break or a character outside ASCII\.$/);
});

it('refuses an answer that an effect could not return', async () => {
  mock.next({ body: Buffer.alloc(MAX_ANSWER_BYTES + 1) });
  expect((await failureOf(open().download('/file'))).slice(0, 2)).toEqual(['VALUE_TOO_LARGE', false]);
});
