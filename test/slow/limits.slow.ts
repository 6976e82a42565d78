import '../support/node-modules.js';
import { gzipSync } from 'node:zlib';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { startGateway } from '../../dist/gateway/server.js';
import { AgentState } from '../../dist/temporal/workflow/snapshot/agent-state.js';
import { startApp } from '../support/app.js';
import { send, sendRaw } from '../support/http.js';
import { brackets } from '../support/nested-json.js';
import { buildErrors, compileSource } from '../support/source-app.js';
import { startPrivateServer } from '../support/temporal-server.js';

// The figures of docs/limits.md that cost seconds: just under each, and far over. The rest are in src/limits.test.ts.

const MB = 2 ** 20;

let server: Awaited<ReturnType<typeof startPrivateServer>>;
beforeAll(async () => void (server = await startPrivateServer()));
afterAll(() => server?.stop());

/** The system keeps only the peak of the whole process, so the groups go from the lightest to the heaviest. */
function capMemory(megabytes: number) {
  afterEach(() => expect(process.resourceUsage().maxRSS / 1024).toBeLessThan(megabytes));
}

describe('a build', () => {
  capMemory(1500);
  const appOf = (declarations: string, type: string, options = '') =>
    `${declarations}\n@agent(${options}) export class A extends BaseAgent { take(x: ${type}): void {} }`;
  const chain = (length: number, line: (n: number) => string) => Array.from({ length }, (_, n) => line(n)).join('\n');
  const deepType = (levels) =>
    appOf(`type T0 = string;${chain(levels, (n) => `interface T${n + 1} { a: T${n} }`)}`, `T${levels}`);
  /** It has 2 ** levels - 1 objects. */
  const wideType = (levels) =>
    appOf(`type T0 = string;${chain(levels, (n) => `interface T${n + 1} { a: T${n}; b: T${n} }`)}`, `T${levels}`);
  const deepOption = (levels) =>
    appOf(`const c0 = '/a';${chain(levels, (n) => `const c${n + 1} = c${n};`)}`, 'string', `{ mount: c${levels} }`);

  test.each([
    ['nesting of a type', 'UNSUPPORTED_TYPE', deepType(99), deepType(5000)],
    ['objects in a type', 'UNSUPPORTED_TYPE', wideType(14), wideType(60)],
    ['nesting of an option', 'OPTION_NOT_CONSTANT', deepOption(95), deepOption(5000)],
  ])('limits the %s, with %s', async (_what, code, under, over) => {
    expect((await compileSource(under)).manifest.agents).toHaveLength(1);
    expect(await buildErrors(over)).toMatchObject([{ code }]);
  });
});

describe('a gateway with the default limits', () => {
  capMemory(2000);
  const codecToken = 'token-of-the-limit-tests';
  let app, gateway;
  beforeAll(async () => {
    app = await startApp('test/apps/http', { address: server.address });
    gateway = await startGateway({ connection: app.connection, port: 0, codecToken });
  });
  afterAll(() => gateway?.close().then(() => app.stop()));
  const post = (path, body, headers = {}) => send(gateway.url, `POST ${path}`, { body, headers });
  const refusal = (status, code) => ({ status, json: { code } });

  test('takes a body of 16 MiB, and refuses one that unpacks to 8 GiB', async () => {
    expect((await post('/bind/bytes', Buffer.alloc(16 * MB))).bytes.length).toBe(16 * MB);
    const packed = Buffer.concat(Array(512).fill(gzipSync(Buffer.alloc(16 * MB))));
    expect(await post('/bind/bytes', packed, { 'content-encoding': 'gzip' })).toMatchObject(
      refusal(413, 'REQUEST_PAYLOAD_TOO_LARGE'),
    );
  });

  test('takes JSON of 128 levels, and refuses millions', async () => {
    expect((await post('/bind/optional', `{"x":${brackets(127)}}`)).status).toBe(200);
    expect(await post('/bind/optional', brackets(8 * MB))).toMatchObject(refusal(400, 'REQUEST_BODY_TOO_DEEP'));
  });

  test('refuses a number of millions of digits', async () => {
    const order = (digits) => post('/bind/order', `{"item":{"name":"a","qty":${'9'.repeat(digits)}}}`);
    expect((await order(300)).status).toBe(200);
    expect(await order(15 * MB)).toMatchObject(refusal(400, 'REQUEST_JSON_BODY_PARSING_FAILED'));
  });

  test('takes 16 KiB of headers, and refuses more', async () => {
    const head = (size) => `GET / HTTP/1.1\r\nHost: a\r\nConnection: close\r\nX: ${'x'.repeat(size)}\r\n\r\n`;
    expect(await sendRaw(gateway.url, head(16_300)).received).toMatch(/^HTTP\/1.1 200/);
    expect(await sendRaw(gateway.url, head(60_000)).received).toMatch(/^HTTP\/1.1 431/);
  });

  test('decodes 1,000 payloads at once, and refuses a million', async () => {
    const decode = (count) =>
      post(`/_perdure/codec/${codecToken}/decode`, JSON.stringify({ payloads: Array(count).fill({ data: '' }) }));
    expect((await decode(1000)).json.payloads).toHaveLength(1000);
    expect(await decode(1_000_000)).toMatchObject(refusal(400, 'CODEC_REQUEST_INVALID'));
  });
});

describe('a call', () => {
  capMemory(3000);

  test('carries a value just under 64 MB, and refuses 500 MB', async ({ onTestFinished }) => {
    const app = await startApp('test/apps/archive', { address: server.address, killable: true });
    onTestFinished(() => app.stop());
    const echo = (length) => app.call('Archive("edge")', 'echo', 'x'.repeat(length));
    expect((await echo(64 * MB - 1000)).length).toBe(64 * MB - 1000);
    await expect(echo(500 * MB)).rejects.toMatchObject({ code: 'VALUE_TOO_LARGE' });
  });
});

describe('a snapshot', () => {
  capMemory(4500);
  const TOO_LARGE = { code: 'STATE_TOO_LARGE' };

  /** Gives the length of the snapshot. */
  async function save(value: unknown) {
    const [state, agent] = [new AgentState({ name: 'Test' }), {}];
    state.markInitial(agent);
    Object.assign(agent, { value });
    let length = 0;
    await state.save(
      async (chunk) => void (length += chunk.length),
      () => Promise.resolve(),
    );
    return length;
  }

  test('holds just under 512 MB, and refuses 100 GB', async () => {
    const texts = (megabytes) => Array(megabytes * 1024).fill('x'.repeat(1020));
    expect(await save(texts(510))).toBeGreaterThan(508 * MB);
    const buffers = Array.from({ length: 100 }, () => new ArrayBuffer(1024 * MB));
    await expect(save(buffers)).rejects.toMatchObject(TOO_LARGE);
  });

  test('holds just under 5,000,000 objects, and refuses twice that', async () => {
    const objects = (length) => Array.from({ length }, () => ({}));
    expect(await save(objects(4_999_990))).toBeGreaterThan(4_999_990);
    await expect(save(objects(10_000_000))).rejects.toMatchObject(TOO_LARGE);
  });
});
