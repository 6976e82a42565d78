import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { AppConnection } from '../dist/temporal/client/app-connection.js';
import { clientOf } from '../dist/temporal/client/perdure-client.js';
import { MAX_VALUE_BYTES, OUTLOOK_QUERY } from '../dist/temporal/protocol.js';
import { ownerPrefix } from '../dist/temporal/storage/blobs.js';
import { collectBlobs } from '../dist/temporal/storage/collector.js';
import { listAll } from '../dist/temporal/storage/store.js';
import { eventually, startApp, type TestApp } from './support/app.js';
import { scratchFolder } from './support/scratch-folder.js';

const MB = 1024 * 1024;
/** Text that compression cannot bring under Temporal's limit. */
const noise = (length) => randomBytes((length * 3) / 4).toString('base64');
const digest = (value) => createHash('sha256').update(JSON.stringify(value)).digest('hex');
const blobsOf = ({ codec }: TestApp, agentId) =>
  listAll(codec.store, ownerPrefix(codec.app, `${codec.app}/${agentId}`));
let app: TestApp;

async function restartWorkers() {
  await app.killWorkers();
  await app.startWorkers();
}

beforeAll(async () => {
  app = await startApp('test/apps/archive', { killable: true });
});
afterAll(() => app?.stop());

test('carries 5 MB as an argument, a result, a fetch body each way, and between agents', async () => {
  const peer = createServer((request, response) => request.pipe(response));
  await once(peer.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void peer.close());
  const text = noise(5 * MB);
  const url = `http://127.0.0.1:${peer.address().port}`;
  expect(digest(await app.call('Archive("five")', 'post', url, text))).toBe(digest(text));
  expect(digest(await app.call('Archive("five")', 'relay', 'five-b', text))).toBe(digest(text));
});

test('carries a value of 32 MB', async () => {
  const text = noise(32 * MB);
  expect(digest(await app.call('Archive("large")', 'echo', text))).toBe(digest(text));
});

test('reads 6 MB in parts too small for the blob store, past the 4 MB that gRPC allows a message', async () => {
  await app.call('Archive("source")', 'add', noise(30_000));
  expect(await app.call('Archive("reader")', 'readOften', 'source', 200)).toBe(200 * 30_000);
  // One page of this history is over 4 MB too, and the collector and the CLI read it by this connection.
  const tasks = (await app.histories('Archive("reader")')).flatMap(({ events }, run) =>
    events
      .flatMap((event) => event.markerRecordedEventAttributes ?? [])
      .map(({ workflowTaskCompletedEventId }) => `${run} ${workflowTaskCompletedEventId}`),
  );
  const markersByTask = new Map<string, number>();
  for (const task of tasks) markersByTask.set(task, (markersByTask.get(task) ?? 0) + 1);
  expect(Math.max(...markersByTask.values()) * 30_000).toBeLessThan(2 * MB);
});

test('fails only the call whose value is past the limit', async () => {
  const agentId = 'Archive("limit")';
  const tooLarge = { code: 'VALUE_TOO_LARGE' };
  await app.call(agentId, 'add', 'before');
  await expect(app.call(agentId, 'add', 'x'.repeat(MAX_VALUE_BYTES + 1))).rejects.toMatchObject(tooLarge);
  await expect(app.call(agentId, 'generate', MAX_VALUE_BYTES + 1)).rejects.toMatchObject(tooLarge);
  await expect(app.call(agentId, 'relayGenerated', 'limit-b', MAX_VALUE_BYTES + 1)).rejects.toMatchObject(tooLarge);
  expect(await app.call(agentId, 'all')).toEqual(['before']);
});

test.each([
  ['store', () => ({ store: scratchFolder() }), 'BLOB_MISSING'],
  ['key', () => ({ keys: [randomBytes(32).toString('base64')], encrypt: true }), 'KEY_MISSING'],
])('refuses only the call of a client that has the wrong %s', async (what, settings, code) => {
  const agentId = `Archive("wrong ${what}")`;
  const stranger = clientOf(await AppConnection.open({ ...app.settings, ...settings() }));
  onTestFinished(() => stranger.close());
  await app.call(agentId, 'add', 'before');
  await expect(stranger.call(agentId, 'add', [noise(100_000)])).rejects.toMatchObject({ code });
  expect(await app.call(agentId, 'all')).toEqual(['before']);
});

test('collects what is unused, and keeps every blob that an awake or asleep agent needs', async () => {
  const agents = ['asleep', 'woken', 'awake'].map((name) => `Archive("${name}")`);
  const [asleep, woken, awake] = agents;
  const [dropped, first, second] = [1, 2, 3].map(() => noise(100_000));
  for (const agentId of [asleep, woken]) {
    for (const text of [dropped, first]) {
      await app.call(agentId, 'replace', text);
      await app.putToSleep(agentId);
    }
  }
  await app.call(awake, 'add', first);
  for (const agentId of [woken, awake]) await app.call(agentId, 'add', second);
  for (const to of ['relayed', 'relayed']) await app.call(awake, 'relay', to, dropped);

  expect((await blobsOf(app, asleep)).length).toBeGreaterThan(1);
  await eventually(async () => {
    expect((await collectBlobs({ codec: app.codec, client: app.temporal, graceMs: 0 })).problems).toEqual([]);
    expect(await blobsOf(app, asleep)).toHaveLength(1);
  });
  await restartWorkers();
  expect(digest(await Promise.all([...agents, 'Archive("relayed")'].map((agentId) => app.call(agentId, 'all'))))).toBe(
    digest([[first], [first, second], [first, second], []]),
  );
});

test('goes on with all its state once lost blobs are back', async () => {
  const agents = ['asleep', 'called', 'signalled'].map((name) => `Archive("lost ${name}")`);
  const [asleep, ...awake] = agents;
  const text = noise(100_000);
  for (const agentId of [asleep, awake[0]]) await app.call(agentId, 'add', text);
  await app.call(awake[1], 'all');
  await app.call(asleep, 'forward', 'lost signalled', text);
  await eventually(async () => expect(await app.call(awake[1], 'all')).toHaveLength(1));
  await app.putToSleep(asleep);
  const lost = (await Promise.all(agents.map((agentId) => blobsOf(app, agentId)))).flat().map(({ key }) => key);
  for (const key of lost) await app.codec.store.move(key, `backup/${key}`);
  await restartWorkers();

  await expect(app.call(asleep, 'all')).rejects.toMatchObject({ code: 'BLOB_MISSING' });
  const refused = awake.map((agentId) => app.call(agentId, 'all').catch((error) => error.code));
  for (const agentId of awake) {
    const { failure, events } = await eventually(async () => {
      const { events } = await app.handle(agentId).fetchHistory();
      const failed = events.find((event) => event.workflowTaskFailedEventAttributes);
      expect(failed).toBeDefined();
      return { failure: failed.workflowTaskFailedEventAttributes.failure, events };
    });
    expect(failure.message, JSON.stringify(events)).toContain(
      `BLOB_MISSING: A large value of ${app.settings.app}/${agentId}`,
    );
  }
  expect(await Promise.all(refused)).toEqual(['AGENT_STUCK', 'AGENT_STUCK']);
  for (const key of lost) await app.codec.store.move(`backup/${key}`, key);
  const states = await eventually(() => Promise.all(agents.map((agentId) => app.call(agentId, 'all'))));
  expect(digest(states)).toBe(digest([[text], [text], [text]]));
});

test('a read of an agent that cannot be replayed leaves the worker running', async () => {
  // With no cache an agent has no queue of its own, so the query is the first thing that a worker replays it for.
  const uncached = await startApp('test/apps/archive', { tuning: { cachedAgents: 0 } });
  onTestFinished(() => uncached.stop());
  await uncached.call('Archive("queried")', 'add', noise(100_000));
  for (const { key } of await blobsOf(uncached, 'Archive("queried")')) await uncached.codec.store.delete(key);

  await expect(uncached.handle('Archive("queried")').query(OUTLOOK_QUERY)).rejects.toThrow('BLOB_MISSING');
  expect(await uncached.call('Archive("bystander")', 'echo', 'served')).toBe('served');
});

describe('with state limited to 1 MB', () => {
  const tooLarge = { code: 'STATE_TOO_LARGE' };
  const piece = 'x'.repeat(0.4 * MB);
  const restartLimited = () => app.killWorkers().then(() => app.startWorkers({ maxStateBytes: MB, minRunMs: 0 }));
  beforeAll(restartLimited);

  test('fails and undoes only the call that goes past it', async () => {
    const agentId = 'Shelf("full")';
    expect(await app.call(agentId, 'add', piece)).toBe(1);
    await app.putToSleep(agentId);
    const calls = [piece, piece, 'small'].map((text) => app.call(agentId, 'add', text).catch(({ code }) => code));
    expect(await Promise.all(calls)).toEqual([2, 'STATE_TOO_LARGE', 3]);
    await expect(app.call(agentId, 'addAndTell', piece)).rejects.toMatchObject({
      ...tooLarge,
      message: expect.stringContaining(
        `${agentId}.addAndTell was undone: it left the agent's state over the limit of 1 MB`,
      ),
    });

    await restartLimited();
    // Under the id of the undone call's effect, this would pass for a repeat.
    expect(await app.call(agentId, 'tell', 'later')).toBe(2);
    expect(await app.call('Archive("full")', 'all')).toEqual(['first step', 'later']);
    await app.putToSleep(agentId);
    const { events } = await app.handle(agentId).fetchHistory();
    expect(
      events.filter((event) => event.timerStartedEventAttributes),
      'the timer that it cleared',
    ).toHaveLength(1);
    expect(await app.call(agentId, 'count')).toBe(3);
  });

  test('lets state that is already past it shrink, but not grow', async () => {
    const agentId = 'Shelf("over")';
    await app.killWorkers();
    await app.startWorkers();
    expect(await app.call(agentId, 'generate', 4, piece.length)).toBe(4);
    await app.putToSleep(agentId);
    await restartLimited();
    await expect(app.call(agentId, 'add', 'small')).rejects.toMatchObject(tooLarge);
    expect(await app.call(agentId, 'removeLast')).toBe(3);
    await expect(app.call(agentId, 'generate', 1, 10)).rejects.toMatchObject(tooLarge);
    expect(await app.call(agentId, 'removeLast')).toBe(2);
    expect(await app.call(agentId, 'add', 'small')).toBe(3);
  });
});
