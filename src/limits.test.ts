import '../test/support/node-modules.js';
import { expect, test } from 'vitest';
import { brackets } from '../test/support/nested-json.js';
import { scratchFolder } from '../test/support/scratch-folder.js';
import { returnUrl } from './gateway/auth/return-url.js';
import { readIdempotencyKey } from './gateway/call-ticket.js';
import { parseScalar } from './gateway/scalar.js';
import { Options } from './llm/activities/options.js';
import { retryAfterMs } from './llm/activities/retry-after.js';
import { readIndex } from './llm/activities/search/definition.js';
import { readDocuments } from './llm/activities/search/documents.js';
import { readQuery } from './llm/activities/search/query.js';
import { routingOf } from './llm/agent/model/request.js';
import { describeTools } from './llm/agent/tools/describe-tools.js';
import { parseAgentId } from './sdk/agent-id.js';
import { delayOf } from './sdk/retry/delay.js';
import { recurrenceId } from './sdk/schedule.js';
import { schemeProblem } from './sdk/security-scheme.js';
import { Topic } from './sdk/topic.js';
import { decodeValue, encodeValue } from './sdk/values/codec.js';
import { parseExactJson } from './sdk/values/exact-json.js';
import { fromHttpJson } from './sdk/values/http-json-reader.js';
import { createCodec } from './temporal/storage/codec.js';
import { checkSecretName, setSecret } from './temporal/storage/secrets.js';
import { Ledger } from './temporal/workflow/mail/ledger.js';
import { Mailbox } from './temporal/workflow/mail/mailbox.js';
import { Streams } from './temporal/workflow/mail/streams.js';
import { viewState } from './temporal/workflow/operations/state-view.js';

// The figures of docs/limits.md that need no server: at the limit, one past it, and a thousand times past it.
// `npm run fuzz` runs these with a small heap.

const MB = 2 ** 20;
const DAY_MS = 86_400_000;
const JSON_TYPE = { kind: 'json' };
const x = (length: number) => 'x'.repeat(length);
const range = (length: number) => [...Array(length).keys()];
const sizes = (limit: number) => [limit, limit + 1, limit * 1000];

const manifest = { agents: [{ name: 'A', parameters: [{ name: 'p', type: JSON_TYPE }] }], types: {} };
const codec = () => createCodec({ app: 'shop', store: scratchFolder(), keys: [Buffer.alloc(32).toString('base64')] });
const index = (name, field) => readIndex(new Options({ name, fields: { [field]: 'text' } }, ['name', 'fields'], 'It'));
const FIELDS = new Map(Object.entries({ title: 'text', tag: 'keyword', stars: 'integer' }));
function filterOfFields(count: number) {
  const filter = Object.fromEntries(range(count).map((n) => [`f${n}`, 1]));
  return readQuery({ filter }, new Map(Object.keys(filter).map((name) => [name, 'integer'])));
}
const tool = { description: 'A tool', inputSchema: { type: 'object' } };

// prettier-ignore
test.each([
  ['levels of a value that is sent', 256, 'INVALID_VALUE', (n) => encodeValue(JSON.parse(brackets(n)), JSON_TYPE, {}, 'It')],
  ['levels of a value that is received', 256, 'INVALID_VALUE', (n) => decodeValue(JSON.parse(brackets(n)), JSON_TYPE, {}, 'It')],
  ['bytes of an agent id', 512, 'AGENT_ID_TOO_LONG', (n) => parseAgentId(`A("${x(n - 5)}")`, manifest)],
  ['levels of a constructor argument', 32, /AGENT_ID/, (n) => parseAgentId(`A(${brackets(n).replace('[]', '[1]')})`, manifest)],
  ['digits of a bigint in a body', 1000, 'INVALID_VALUE', (n) => fromHttpJson(parseExactJson('9'.repeat(n), 1), { kind: 'bigint' }, {})],
  ['characters of an idempotency key', 255, 'IDEMPOTENCY_KEY_INVALID', (n) => readIdempotencyKey([x(n)])],
  ["characters of a recurring call's name", 200, 'INVALID_SCHEDULE', (n) => recurrenceId(x(n))],
  ["characters of a topic's name", 256, 'INVALID_VALUE', (n) => new Topic(x(n))],
  ['bytes of a secret', 65_536, 'SECRET_INVALID', (n) => setSecret(codec(), 'key', x(n))],
  ["characters of a secret's name", 200, 'SECRET_INVALID', (n) => checkSecretName(x(n))],
  ["characters of an index's name", 128, 'INVALID_OPTION', (n) => index(x(n), 'title')],
  ["characters of an indexed field's name", 64, 'INVALID_OPTION', (n) => index('books', x(n))],
  ["bytes of a document's id", 512, 'INVALID_OPTION', (n) => readDocuments([{ id: x(n) }], FIELDS)],
  ['bytes of a keyword', 8192, 'INVALID_OPTION', (n) => readDocuments([{ id: 'a', tag: x(n) }], FIELDS)],
  ["bytes of a query's text", 512, 'INVALID_OPTION', (n) => readQuery({ text: x(n) }, FIELDS)],
  ['fields of a filter', 20, 'INVALID_OPTION', filterOfFields],
  ['values of a filter', 500, 'INVALID_OPTION', (n) => readQuery({ filter: { stars: range(n) } }, FIELDS)],
  ['results on a page', 250, 'INVALID_OPTION', (pageSize) => readQuery({ pageSize }, FIELDS)],
  ['results that paging reaches', 10_000, 'INVALID_OPTION', (page) => readQuery({ page, pageSize: 1 }, FIELDS)],
  ['retries of a model', 10_000, 'LLM_INVALID_REQUEST', (maxRetries) => routingOf({ maxRetries })],
  ['ms for a try at a model', DAY_MS, 'LLM_INVALID_REQUEST', (timeout) => routingOf({ timeout })],
  ["characters of a tool's name", 64, 'LLM_INVALID_REQUEST', (n) => describeTools({ [x(n)]: tool }, false)],
])('%s: takes %i, and refuses more with %s', async (_what, limit, code, attempt) => {
  const [at, ...past] = sizes(limit);
  await attempt(at);
  for (const size of past) {
    await expect(async () => attempt(size)).rejects.toMatchObject({ code: expect.stringMatching(code) });
  }
});

const scheme = { provider: 'gitlab', clientId: 'app', clientSecret: 'secret', scopes: [] };
function isShownWhole(levels: number) {
  return !JSON.stringify(viewState({ value: JSON.parse(brackets(levels)) }, [])).includes('$omitted');
}

test.each([
  ['digits of a bigint in a URL', 1000, (n) => parseScalar('9'.repeat(n), { kind: 'bigint' }) !== undefined],
  ['characters of a URL to return to', 1500, (n) => returnUrl(`/${x(n - 1)}`, []) !== undefined],
  ["characters of a scheme's name", 64, (n) => schemeProblem(x(n), scheme) === undefined],
  ['levels of state that are shown', 32, isShownWhole],
])('%s: takes %i and no more', (_what, limit, isTaken) => {
  expect(sizes(limit).map(isTaken)).toEqual([true, false, false]);
});

test.each([
  ['a delay between attempts', 365 * DAY_MS, (ms) => delayOf({ periodic: ms }, { retries: 0 })],
  ['a wait that a model asks for', DAY_MS, (ms) => retryAfterMs({ 'retry-after-ms': String(ms) })],
])('%s is cut to %i ms', (_what, limit, waitFor) => {
  expect([limit - 1, ...sizes(limit)].map(waitFor)).toEqual([limit - 1, limit, limit, limit]);
});

test('state is shown up to 4 MB', () => {
  const shown = (megabytes) => viewState({ list: Array(megabytes * 16).fill(x(65_000)) }, []).fields.list;
  expect(shown(4).filter((item) => typeof item !== 'string')).toEqual([]);
  expect(shown(4000).filter((item) => typeof item === 'string')).toHaveLength(64);
});

test.each([
  [10_000, []],
  [128, [x(MB)]],
])('a queue is full at %i calls of their size', (limit, args) => {
  const mailbox = new Mailbox(undefined, () => false);
  while (!mailbox.isFull && mailbox.length < 10 * limit) mailbox.add({ id: String(mailbox.length), args });
  expect(mailbox.length).toBe(limit);
});

test('idempotency keys are refused once their results hold 64 MB', () => {
  const [ledger, outcome] = [new Ledger(), { value: x(MB) }];
  const claimed = range(1000).filter((n) => {
    const isClaimed = ledger.claimKey({ key: String(n), fingerprint: '' }, 'call', 0);
    ledger.settleKey(String(n), outcome, 0);
    return isClaimed;
  });
  expect(claimed).toEqual(range(64));
});

test.each([
  ['topic:a', 10_000, 0],
  ['topic:a', 16, x(65_000)],
  ['call:a', 50_000, 0],
  ['call:a', 16, x(MB - 100)],
])('the stream %s keeps its latest %i events of their size', (name, limit, event) => {
  const streams = new Streams();
  function append(count: number) {
    for (let n = 0; n < count; n++) streams.append(name, event);
    const [[, { offset, events }]] = streams.save(0);
    return [offset, events.length];
  }
  expect([append(limit), append(1), append(999)]).toEqual([0, 1, 1000].map((lost) => [lost, limit]));
});

test('the latest 1,000 ended streams are kept', () => {
  const streams = new Streams();
  for (const n of range(10_000)) streams.end(`call:${n}`, { value: null }, 0);
  expect(streams.save(0).map(([name]) => name)).toEqual(range(1000).map((n) => `call:${9000 + n}`));
});
