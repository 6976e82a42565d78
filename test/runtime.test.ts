import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { AppConnection } from '../dist/temporal/client/app-connection.js';
import { clientOf } from '../dist/temporal/client/perdure-client.js';
import { eventually, ROLL_ALWAYS, startApp, type TestApp } from './support/app.js';
import { replayMode } from './support/replay-modes.js';

const upTo = (count: number) => Array.from({ length: count }, (_, i) => i + 1);
const failureOf = (call: Promise<unknown>) =>
  call.then(
    () => expect.unreachable(),
    (error) => error,
  );

describe.each([
  ['in one run', {}],
  ['with no workflow cache', { cachedAgents: 0 }],
  ['with a rollover after every input', ROLL_ALWAYS],
])('%s', (_mode, tuning) => {
  let app: TestApp;
  beforeAll(async () => void (app = await startApp('test/apps/runtime', { tuning })));
  afterAll(() => app.stop());
  const many = tuning === ROLL_ALWAYS || replayMode === 'rollover' ? 20 : 200;

  it('answers concurrent increments with exactly 1 to n, in order', async () => {
    expect(await Promise.all(upTo(many).map(() => app.call('Counter("many")', 'increment')))).toEqual(upTo(many));
  });

  it('runs every call that queues behind a sleeping method, from more clients than Temporal has update slots', async () => {
    const connections = await Promise.all(upTo(12).map(() => AppConnection.open(app.settings)));
    await app.connection.call({ agentId: 'Counter("queue")', method: 'slowIncrement', args: [1000], trigger: true });
    const calls = [];
    for (const n of upTo(many)) {
      calls.push(clientOf(connections[n % 12]).call('Counter("queue")', 'increment'));
      await new Promise(setImmediate);
    }
    const values = (await Promise.all(calls)) as number[];
    expect(values.sort((a, b) => a - b)).toEqual(upTo(many + 1).slice(1));
    await Promise.all(connections.map((connection) => connection.close()));
  });

  it('keeps module variables and helper objects private to each agent', async () => {
    expect(await app.call('Counter("one")', 'countEverywhere')).toEqual([1, 1]);
    expect(await app.call('Counter("two")', 'countEverywhere')).toEqual([1, 1]);
    await app.putToSleep('Counter("one")');
    expect(await app.call('Counter("one")', 'countEverywhere')).toEqual([2, 2]);
  });

  it('fails only the call that throws, with a stack of the source', async () => {
    const error = await failureOf(app.call('Counter("throws")', 'fail'));
    expect(error).toBeInstanceOf(RangeError);
    expect(error.stack.split('\n')).toEqual([
      'RangeError: the counter broke',
      expect.stringMatching(/^ {4}at explode \(src\/agents\.ts:\d+:9\)$/),
      expect.stringMatching(/^ {4}at Counter\.fail \(src\/agents\.ts:\d+:5\)$/),
    ]);
    expect(await app.call('Counter("throws")', 'increment')).toBe(2);
  });

  it.each([
    ['hang', /waits for a promise that nothing can settle/],
    ['recurse', /Maximum call stack/],
    ['throwOddly', /^\{"reason":"10"\}$/],
    ['lie', /The result of Counter\.lie.*number/],
  ])('reports the bug in %s to the caller, and lives on', async (method, message) => {
    await expect(app.call(`Counter("${method}")`, method)).rejects.toThrow(message);
    expect(await app.call(`Counter("${method}")`, 'increment')).toBe(1);
  });

  it('logs a rejection that nobody handles, and lives on', async () => {
    expect(await app.call('Counter("rejects")', 'rejectLater')).toBe('returned');
    expect(await app.call('Counter("rejects")', 'increment')).toBe(1);
    expect(app.logs.filter(({ text }) => text.includes('nobody listens'))).toHaveLength(1);
  });

  it('finishes work that a call left un-awaited', async () => {
    await app.call('Counter("later")', 'incrementLater', 200);
    await eventually(async () => expect(await app.call('Counter("later")', 'read')).toBe(1));
  });

  it('gives the same time and random values when it replays', async () => {
    const drawn = await app.call('Counter("draws")', 'draw');
    expect(await app.call('Counter("draws")', 'readDrawn')).toBe(drawn);
    const again = (await app.call('Counter("draws")', 'draw')) as string;
    expect(again.split(' ').filter((part) => (drawn as string).split(' ').includes(part))).toEqual([]);
  });

  it('tries a constructor that threw again, and keeps the effects of only the one that succeeded', async () => {
    // The first call must come too early, so a slow machine takes another agent and a longer delay.
    let notBefore = 0;
    let first: unknown = 'pong';
    for (let delayMs = 1000; first === 'pong'; delayMs *= 2) {
      notBefore = Date.now() + delayMs;
      first = await app.call(`Fussy(${notBefore})`, 'ping').catch((error) => error.message);
    }
    expect(first).toContain('too early');
    await eventually(async () => expect(await app.call(`Fussy(${notBefore})`, 'ping')).toBe('pong'));
    await eventually(async () => expect(await app.call(`Counter("fussy-${notBefore}")`, 'read')).toBe(1));
    await app.putToSleep(`Fussy(${notBefore}.0)`);
    await app.call(`Fussy(${notBefore})`, 'ping');
    await app.putToSleep(`Fussy(${notBefore}.0)`);
    expect(await app.call(`Counter("fussy-${notBefore}")`, 'read')).toBe(1);
  });

  it('delivers calls and triggers to another agent in order, exactly once', async () => {
    await app.call('Caller("sender")', 'sendNotes', 'notes', 1, 21);
    expect(await app.call('Counter("notes")', 'readNotes')).toEqual(upTo(21));
  });

  it('starts an agent once when several first reach it together', async () => {
    const values = await Promise.all(upTo(5).map((n) => app.call(`Caller("race${n}")`, 'incrementOnce', 'raced')));
    expect(values.sort()).toEqual(upTo(5));
  });

  it("hands a callee's error to the caller", async () => {
    expect(await app.call('Caller("catcher")', 'catchFailure', 'thrower')).toEqual(['true', 'the counter broke']);
  });

  it('fails a cycle of calls, and names it', async () => {
    const error = await failureOf(app.call('Caller("a")', 'relay', ['b', 'c', 'a'], 0));
    expect(error.code).toBe('CALL_CYCLE');
    expect(error.message).toContain('Caller("a").relay -> Caller("b").relay -> Caller("c").relay -> Caller("a").relay');
    expect(await app.call('Caller("a")', 'relay', ['b', 'c'], 0)).toBe('c');
  });

  it('fails an awaited call to oneself, and allows a trigger', async () => {
    await expect(app.call('Caller("self")', 'relay', ['self'], 0)).rejects.toThrow(
      'Caller("self").relay -> Caller("self").relay. Call this.relay() directly',
    );
    await app.call('Caller("self")', 'triggerSelf');
    expect(await app.call('Caller("self")', 'countRound')).toBe(2);
  });

  it('breaks a deadlock of calls that began apart by failing one of them', async () => {
    const ring = ['x', 'y', 'z'];
    await Promise.all(ring.map((name) => app.call(`Caller("${name}")`, 'countRound')));
    const outcomes = await Promise.allSettled(
      ring.map((name, i) => app.call(`Caller("${name}")`, 'relay', [ring[(i + 1) % 3]], 2000)),
    );
    const failures = outcomes.filter((outcome) => outcome.status === 'rejected');
    expect(failures.map(({ reason }) => reason.code)).toEqual(['CALL_CYCLE']);
  });

  it('runs a call with an idempotency key once, for any client, and refuses the key for other arguments', async () => {
    const other = await AppConnection.open(app.settings);
    const options = { idempotencyKey: 'k1' };
    const send = (client = app.client, ms = 100) => client.call('Counter("keyed")', 'slowIncrement', [ms], options);
    expect(await Promise.all([send(), send(clientOf(other))])).toEqual([1, 1]);
    await app.putToSleep('Counter("keyed")');
    expect(await send()).toBe(1);
    expect((await failureOf(send(app.client, 101))).code).toBe('IDEMPOTENCY_KEY_REUSED');
    expect(await app.call('Counter("keyed")', 'read')).toBe(1);
    await other.close();
  });

  it('drops the guards of a call that is given up, and no others', async () => {
    const [given, held] = ['Counter("guard given up")', 'Counter("guard held")'];
    await app.call(held, 'holdGuard');
    for (const id of [given, held]) expect((await failureOf(app.call(id, 'hangInGuard'))).code).toBe('CALL_STUCK');
    expect([await app.call(given, 'isIdempotent'), await app.call(held, 'isIdempotent')]).toEqual([true, false]);
  });

  it('gives an ephemeral agent a fresh instance for each call', async () => {
    const scratch = app.client.agent('Scratch').newPhantom();
    expect([await scratch.count(), await scratch.count()]).toEqual([1, 1]);
  });
});

describe('a method that never yields', () => {
  let app: TestApp;
  beforeAll(async () => void (app = await startApp('test/apps/runtime', { killable: true })));
  afterAll(() => app.stop());

  it.each([false, true])('fails its call and is undone (after a wait: %s)', async (afterWait) => {
    const id = `Counter("spin-${afterWait}")`;
    await app.call(id, 'increment');
    expect((await failureOf(app.call(id, 'spin', afterWait))).code).toBe('CPU_LIMIT');
    expect(await app.call(id, 'increment')).toBe(2);
  });

  it('stays undone when another worker replays the run', async () => {
    await app.killWorkers();
    await app.startWorkers();
    const ids = ['Counter("spin-false")', 'Counter("spin-true")'];
    expect(await Promise.all(ids.map((id) => app.call(id, 'increment')))).toEqual([3, 3]);
  });
});
