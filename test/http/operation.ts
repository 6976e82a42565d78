import crypto from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { gzipSync } from 'node:zlib';
import Koa from 'koa';
import { expect, onTestFinished, test } from 'vitest';
import { createGateway } from '../../dist/gateway/gateway.js';
import { AppConnection } from '../../dist/temporal/client/app-connection.js';
import { formatWebhookId } from '../../dist/temporal/webhook-id.js';
import { eventually } from '../support/app.js';
import { send, sendRaw } from '../support/http.js';
import { badRequest, gatewayWith, type Served } from './served.js';

const TOO_LARGE = { status: 413, json: { code: 'REQUEST_PAYLOAD_TOO_LARGE' } };
const postHead = (path: string, length: number) =>
  `POST ${path} HTTP/1.1\r\nHost: a\r\nExpect: 100-continue\r\nContent-Length: ${length}\r\n\r\n`;

/** A relay to the real server that can be cut, and mended. */
async function startRelay(address: string) {
  const [host, port] = address.split(':');
  const sockets = new Set<Socket>();
  let isCut = false;
  const server = createServer((inbound) => {
    if (isCut) return void inbound.destroy();
    const outbound = connect(Number(port), host);
    for (const socket of [inbound, outbound]) sockets.add(socket.on('error', () => socket.destroy()));
    inbound.pipe(outbound).pipe(inbound);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  function setCut(cut: boolean) {
    isCut = cut;
    for (const socket of sockets) socket.destroy();
  }
  onTestFinished(() => (setCut(true), void server.close()));
  return { address: `127.0.0.1:${(server.address() as AddressInfo).port}`, setCut };
}

export function operationTests(served: Served) {
  test('a body is limited as declared, as sent and as decompressed', async () => {
    const { url } = await gatewayWith(served, { limits: { maxBodyBytes: 1000 } });
    const post = (body, headers = {}) => send(url, 'POST /bind/bytes', { body, headers });
    expect((await post(Buffer.alloc(1000))).bytes.length).toBe(1000);
    expect(await post(Buffer.alloc(1001))).toMatchObject(TOO_LARGE);
    expect(await post(Buffer.alloc(4_000_000), { 'transfer-encoding': 'chunked' })).toMatchObject(TOO_LARGE);
    expect(await post(gzipSync(Buffer.alloc(100_000)), { 'content-encoding': 'gzip' })).toMatchObject(TOO_LARGE);
  });

  test('a body that will be too large is refused before it is sent', async () => {
    const { socket, heard } = sendRaw(served.gateway.url, postHead('/bind/bytes', 16 * 1024 * 1024 + 1));
    await eventually(() => expect(heard()).toContain('larger than 16777216 bytes'));
    socket.destroy();
  });

  test('JSON is limited in depth', async () => {
    const post = (levels) =>
      served.send('POST /bind/optional', { body: `{"x":${'['.repeat(levels)}${']'.repeat(levels)}}` });
    expect((await post(127)).status).toBe(200);
    expect(await post(128)).toMatchObject(
      badRequest('REQUEST_BODY_TOO_DEEP', 'JSON may be nested at most 128 levels deep.'),
    );
  });

  test('a client that stops sending is dropped', async () => {
    const forHeaders = await gatewayWith(served, { limits: { headersTimeoutMs: 100 } });
    const forBody = await gatewayWith(served, { limits: { bodyTimeoutMs: 100 } });
    const silent = sendRaw(forHeaders.url, '').received;
    const inHeaders = sendRaw(forHeaders.url, 'GET / HTTP/1.1\r\nHo').received;
    const inBody = sendRaw(forBody.url, `${postHead('/bind/order', 10)}{`).received;
    expect(await silent).toMatch(/^HTTP\/1.1 408/);
    expect(await inHeaders).toMatch(/^HTTP\/1.1 408/);
    expect(await inBody).toMatch(/HTTP\/1.1 408 .*"code":"REQUEST_TIMEOUT"/s);
  });

  test('a client that stops reading is dropped, so it holds up no shutdown', async () => {
    const gateway = await gatewayWith(served, { limits: { bodyTimeoutMs: 100, drainTimeoutMs: 10 ** 9 } });
    const { socket, received } = sendRaw(gateway.url, 'GET /answer/large HTTP/1.1\r\nHost: a\r\n\r\n');
    await new Promise((paused) => socket.once('data', () => paused(socket.pause())));
    await gateway.close();
    socket.resume();
    expect((await received).length).toBeLessThan(16 * 1024 * 1024);
  });

  test('shutdown finishes open requests, and takes no new ones', async () => {
    const gateway = await gatewayWith(served, {});
    const open = sendRaw(gateway.url, postHead('/counters/draining/add', 12));
    const large = sendRaw(gateway.url, 'GET /answer/large HTTP/1.1\r\nHost: a\r\n\r\n');
    await new Promise((paused) => large.socket.once('data', () => paused(large.socket.pause())));
    await eventually(() => expect(open.heard()).toContain('100 Continue'));
    const closed = gateway.close();
    await expect(send(gateway.url, 'GET /')).rejects.toThrow('ECONNREFUSED');
    open.socket.write('{"amount":5}');
    large.socket.resume();
    expect(await open.received).toMatch(/200 OK.*Connection: close.*\r\n\r\n5$/s);
    expect((await large.received).length).toBeGreaterThan(16 * 1024 * 1024);
    await closed;
  });

  test('shutdown gives up on a request after the drain timeout', async () => {
    const gateway = await gatewayWith(served, { limits: { drainTimeoutMs: 50, bodyTimeoutMs: 10 ** 9 } });
    const open = sendRaw(gateway.url, postHead('/bind/order', 12));
    await eventually(() => expect(open.heard()).toContain('100 Continue'));
    await gateway.close();
    expect(await open.received).toBe('HTTP/1.1 100 Continue\r\n\r\n');
  });

  test('a port in use and a bad setting are each one clear line', async () => {
    const port = Number(new URL(served.gateway.url).port);
    await expect(gatewayWith(served, { port })).rejects.toMatchObject({
      code: 'PORT_IN_USE',
      message: `Port ${port} is in use. Stop what is using it, or choose another with --port.`,
    });
    await expect(gatewayWith(served, { trustedProxies: ['10.0.0.0/33'] })).rejects.toThrow('is not an IP address');
    await expect(gatewayWith(served, { limits: { maxJsonDepth: 0 } })).rejects.toThrow(
      'maxJsonDepth must be a whole number',
    );
  });

  test('the gateway is middleware for a Koa app of your own', async () => {
    const koa = new Koa()
      .use((ctx, next) => (ctx.path === '/mine' ? (ctx.body = 'mine') : next()))
      .use(createGateway({ connection: served.app.connection }));
    const server = koa.listen(0, '127.0.0.1');
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
    expect([(await send(url, 'GET /mine')).text, (await send(url, 'GET /')).json]).toEqual(['mine', 'home']);
  });

  test('while Temporal is down, calls and health are 503, and name no address', async () => {
    const relay = await startRelay(served.app.settings.address);
    const settings = { ...served.app.settings, address: relay.address };
    const connection = await AppConnection.open(settings, { unreachableTimeoutMs: 200 });
    onTestFinished(() => connection.close());
    const { url } = await gatewayWith(served, { connection });
    expect(await send(url, 'GET /_perdure/health')).toMatchObject({ status: 200, json: { status: 'ok' } });
    expect((await send(url, 'GET /answer/void')).status).toBe(204);

    relay.setCut(true);
    const refused = await send(url, 'GET /answer/void', { headers: { origin: 'https://app.test' } });
    const headers = { 'retry-after': '1', 'access-control-allow-origin': 'https://app.test' };
    expect(refused).toMatchObject({ status: 503, headers, json: { code: 'TEMPORAL_UNREACHABLE' } });
    expect(refused.text).not.toContain(relay.address);
    expect(await send(url, 'GET /_perdure/health')).toMatchObject({ status: 503, text: '{"status":"unavailable"}' });

    relay.setCut(false);
    await eventually(async () => expect((await send(url, 'GET /answer/void')).status).toBe(204));
  });

  // It replaces the app, so it comes last.
  test('after a deploy that declares domains, each serves its own routes', async () => {
    await served.app.deploy('test/apps/http-domains');
    const site = async (url, headers, path = '/site') => {
      const { status, json } = await send(url, `GET ${path}`, { headers });
      return status === 200 ? json : status;
    };
    const { url } = served.gateway;
    const hosts = {
      'SHOP.test:9006': 'shop',
      'blog.test': 'blog',
      'news.test:443': 'blog',
      'shop.test': 404,
      localhost: 404,
    };
    for (const [host, answer] of Object.entries(hosts)) expect(await site(url, { host }), host).toBe(answer);
    expect(await site(url, { host: 'blog.test' }, '/unlisted')).toBe(404);

    const dev = await gatewayWith(served, { dev: true });
    for (const [host, answer] of Object.entries({ 'localhost:1': 'shop', 'blog.test:1': 'blog', 'other.test': 404 })) {
      expect(await site(dev.url, { host }), host).toBe(answer);
    }

    const forwarded = { host: 'blog.test', 'x-forwarded-host': 'shop.test:9006, proxy.test', 'x-request-id': 'edge-1' };
    const trusting = await gatewayWith(served, { trustedProxies: ['127.0.0.0/8', '::1'] });
    const wary = await gatewayWith(served, { trustedProxies: ['10.0.0.1'] });
    const answers = await Promise.all(
      [trusting.url, wary.url, url].map((at) => send(at, 'GET /site', { headers: forwarded })),
    );
    expect(answers.map(({ json, headers }) => [json, headers['x-request-id'] === 'edge-1'])).toEqual([
      ['shop', true],
      ['blog', false],
      ['blog', false],
    ]);
  });

  test("logs no webhook's id and no codec token, even of a request that fails before it has a route", async () => {
    const connection = await AppConnection.open({ ...served.app.settings, app: 'never-deployed' });
    onTestFinished(() => connection.close());
    const paths: string[] = [];
    const token = 'a-token-of-some-length';
    const { url } = await gatewayWith(served, {
      connection,
      codecToken: token,
      onError: ({ path }) => paths.push(path),
    });
    const id = formatWebhookId({ agentId: 'Hook("a")', promiseId: '1' }, Buffer.alloc(32), crypto);
    for (const line of [`POST /webhooks/hook/${id}`, `GET /${id}/`, `GET /_perdure/codec/${token}/decode`]) {
      expect((await send(url, line)).status).toBe(503);
    }
    expect(paths).toEqual(['/webhooks/hook/{id}', '/{id}/', '/_perdure/codec/{token}/decode']);
  });
}
