import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { setSecret } from '../dist/temporal/storage/secrets.js';
import { startApp, type TestApp } from './support/app.js';
import { placesWith, readableWithoutKey } from './support/stored-bytes.js';

// Whatever escaping the rest gets, the word in the middle stays as it is, so that is what the search looks for.
const WORD = 'PlantedWord77';
const TOKEN = `a"b'\\/${WORD}+&=é`;
const DEPLOY_TOKEN = `deploy-${WORD}-x`;
const BOTH = `${TOKEN} ${DEPLOY_TOKEN}`;

const peer = createServer((request, response) => {
  if (request.url.startsWith('/hang-up')) request.socket.destroy();
  else response.end(JSON.stringify([decodeURIComponent(request.url), request.headers['x-token']]));
});
let app: TestApp;

beforeAll(async () => {
  await once(peer.listen(0, '127.0.0.1'), 'listening');
  const env = { PEER_URL: `http://127.0.0.1:${peer.address().port}`, DEPLOY_TOKEN, UNDECLARED: 'not for agents' };
  app = await startApp('test/apps/vault', { env });
  await setSecret(app.codec, 'api.token', TOKEN);
});
afterAll(async () => {
  await app?.stop();
  peer.close();
});

test('leaves a planted secret in no history, blob, build or log', async () => {
  const [keeper, listener] = ['Keeper("a")', 'Listener("a")'];
  const VISIBLE = 'OrdinaryWord55';
  expect(JSON.parse(await app.call(keeper, 'request'))).toEqual([`/${TOKEN}/${DEPLOY_TOKEN}?token=${TOKEN}`, BOTH]);
  await expect(app.call(keeper, 'requestInVain')).rejects.toThrow();
  expect(await app.call(keeper, 'pass')).toBe(BOTH);
  expect(new TextDecoder().decode(await app.call(keeper, 'bytes'))).toBe(BOTH);
  await expect(app.call(keeper, 'fail')).rejects.toThrow('Refused');
  await app.connection.call({ agentId: keeper, method: 'fail', args: [], trigger: true });
  await app.call(keeper, 'log');
  for (const padding of [0, 100_000]) {
    await app.call(keeper, 'keep', padding);
    await app.putToSleep(keeper);
    expect(await app.call(keeper, 'recall')).toBe(BOTH + '.'.repeat(padding));
    for (const text of [TOKEN, VISIBLE]) await app.call(listener, 'hear', text + '.'.repeat(padding));
  }

  const places = await readableWithoutKey(app, [keeper, listener]);
  places.set('logs', Buffer.from(JSON.stringify(app.logs)));
  places.set('builds', Buffer.from(JSON.stringify(app.builds)));
  expect(placesWith(places, WORD)).toEqual([]);
  // The same search does find what is no secret, in each kind of place.
  expect(placesWith(places, VISIBLE)).toEqual(
    expect.arrayContaining([expect.stringContaining(' event '), expect.stringContaining('decompressed'), 'logs']),
  );
  expect(app.logs.map(({ text }) => text)).toEqual(
    expect.arrayContaining([
      expect.stringMatching(/^Using \[secret\] \[secret\] /),
      expect.stringMatching(/^fail failed: Error: Refused \[secret\] \[secret\]/),
      'Heard [secret] [secret]',
    ]),
  );
});

test.for([
  ['is a whole URL', (base) => ['', `${base}/ping/${WORD}-0a1b`]],
  ['is a URL that is not in its normal form', (base) => ['', `${base.toUpperCase()}/a b/${WORD}?x=1`]],
  ['has one part that looks like a token', (base) => [`${base}/`, `${WORD}/${'k'.repeat(20)}`]],
  ['is longer than a summary', (base) => [`${base}/`, WORD + '-x'.repeat(100)]],
] as const)('keeps a fetched secret out of history if it %s', async ([name, partsOf]) => {
  const keeper = `Keeper("${name}")`;
  const [prefix, secret] = partsOf(`http://127.0.0.1:${peer.address().port}`);
  await setSecret(app.codec, 'api.token', secret);
  await expect(app.call(keeper, 'visit', prefix)).rejects.toThrow(WORD);

  const places = await readableWithoutKey(app, [keeper]);
  expect(placesWith(places, WORD)).toEqual([]);
  expect([...places.values()].join(), 'the summary').toMatch(/GET (127\.0\.0\.1:\d+\/)?\*\*\*/);
});

test('shows an agent only what is declared for its type', async () => {
  const { retries, variables } = await app.call('Keeper("b")', 'describe');
  const common = await app.call('Listener("b")', 'variables');
  expect(retries).toBe(3);
  expect(variables.filter((name) => !common.includes(name)).sort()).toEqual(['DEPLOY_TOKEN', 'MODE']);
  expect(common.filter((name) => !/^(GOLEM|PERDURE)_(AGENT|WORKER|COMPONENT)_/.test(name))).toEqual([]);
});

test('fails a call for a missing secret, and serves the next once it is set', async () => {
  await expect(app.call('Locked()', 'pin')).rejects.toMatchObject({
    code: 'SECRET_MISSING',
    message: 'Locked needs the secret pin, which is not set. Set it with: perdure secret set pin',
  });
  await setSecret(app.codec, 'pin', '86753091');
  expect(await app.call('Locked()', 'pin')).toBe(86753091);
});

test('gives agents that are awake a changed secret, and an optional one that they lacked', async () => {
  await setSecret(app.codec, 'pin', '86753091');
  expect([await app.call('Locked()', 'pin'), await app.call('Relaxed()', 'hint')]).toEqual([86753091, 'none']);
  await setSecret(app.codec, 'pin', '20201234');
  await setSecret(app.codec, 'hint', 'under the mat');
  await expect
    .poll(() => Promise.all([app.call('Locked()', 'pin'), app.call('Relaxed()', 'hint')]), { interval: 1000 })
    .toEqual([20201234, 'under the mat']);
  expect(await app.histories('Relaxed()')).toHaveLength(1);
});
