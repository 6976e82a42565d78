import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Client, Connection } from '@temporalio/client';
import { afterAll, beforeAll, expect, inject, onTestFinished, test } from 'vitest';
import { connect } from '../dist/temporal/client/index.js';
import { msOf } from '../dist/temporal/client/operations/current-run.js';
import { connectTemporal } from '../dist/temporal/connect.js';
import type { DevServer } from '../dist/temporal/dev-server/dev-server.js';
import { openStore } from '../dist/temporal/storage/store.js';
import { BuildStore } from '../dist/worker/build-store.js';
import { deploy as deployBuild } from '../dist/worker/deploy.js';
import { requestJson, runCli, startCli, writeFiles, type RunningCli } from './support/cli.js';
import { replayMode } from './support/replay-modes.js';
import { startPrivateServer } from './support/temporal-server.js';

// Each test goes on from the one before: one app's life on a stock server, with every part a process of its own.

const source = (edition: string, { field = '', step = '' } = {}) => `
import { agent, BaseAgent, endpoint } from 'perdure';

@agent({ mount: '/counters/{name}' })
class Counter extends BaseAgent {
  private value = 0;
  ${field}
  constructor(readonly name: string) { super(); }

  @endpoint({ post: '/increment' })
  async increment(): Promise<string> {
    const value = ++this.value;
    ${step}
    return '${edition}:' + value;
  }

  /** Sleeps on one timer, reports back, and then meets an agent that did not exist before. */
  async wait(ms: number, reportTo: string): Promise<string> {
    this.value++;
    await new Promise((resolve) => setTimeout(resolve, ms));
    await fetch(reportTo);
    await Audit.get('late').note();
    return '${edition}';
  }
}

@agent()
class Audit extends BaseAgent {
  private notes = 0;
  constructor(readonly name: string) { super(); }
  note(): number { return ++this.notes; }
}
`;
const V2 = { field: `private label = 'new';`, step: `await Audit.get('audit-' + this.label).note();` };

const dir = mkdtempSync(join(tmpdir(), 'perdure-deploy-'));
const elsewhere = join(dir, 'no-source');
const processes: RunningCli[] = [];
const ids: Record<string, string> = {};
let server: DevServer;
let env: NodeJS.ProcessEnv;
let url: string;
let worker: RunningCli;
let temporal: Client;
let firstDeployMs: number;

const patiently = { timeout: 120_000, interval: 250 };
const increment = (name: string) => requestJson('POST', `${url}/counters/${name}/increment`) as Promise<string>;

async function cli(...args: string[]) {
  const { status, stdout, stderr } = await runCli([...args, '--json'], { cwd: elsewhere, env });
  if (stdout === '') throw new Error(`Status ${status}: ${stderr}`);
  return JSON.parse(stdout);
}

function deploy(text: string, ...flags: string[]) {
  writeFiles(dir, { 'app/src/agents.ts': text });
  return cli('deploy', join(dir, 'app'), ...flags);
}

async function start(...args: string[]) {
  const started = startCli([...args, '--json'], { cwd: elsewhere, env });
  processes.push(started);
  return { ...started, ready: await started.event('ready') };
}

beforeAll(async () => {
  writeFiles(dir, { 'no-source/empty': '' });
  server = await startPrivateServer();
  temporal = new Client({ connection: await Connection.connect({ address: server.address }) });
  env = {
    TEMPORAL_ADDRESS: server.address,
    PERDURE_APP: 'shop',
    PERDURE_STORE: join(dir, 'store'),
    PERDURE_KEYS: randomBytes(32).toString('base64'),
    // So that only a nudge can send an agent asleep.
    PERDURE_IDLE_MS: '3600000',
  };
});
afterAll(async () => {
  await Promise.all(processes.map((running) => running.stop()));
  await temporal.connection.close();
  await server.stop();
  rmSync(dir, { recursive: true, force: true });
});

test('a first deploy needs no worker, and a worker and a gateway then need no source', async () => {
  url = (await start('gateway', '--port', '0')).ready.url!;
  expect((await fetch(`${url}/_perdure/health`)).status).toBe(503);
  const startedAt = Date.now();
  const deployed = await deploy(source('v1'));
  firstDeployMs = Date.now() - startedAt;
  expect(deployed).toEqual({ app: 'shop', buildId: expect.any(String), served: false });
  ids.v1 = deployed.buildId;
  expect((await cli('deploy', '--rollback')).error.code).toBe('NO_EARLIER_BUILD');

  worker = await start('worker');
  await expect.poll(async () => (await fetch(`${url}/_perdure/health`)).status, patiently).toBe(200);
  expect(await increment('idle')).toBe('v1:1');
});

test('under load, no request fails, a call on a long timer ends on the old code, and the next runs the new', async () => {
  const second = await start('worker');
  // The report is answered only at the end, so that nothing after the deploy has to race the timer.
  const reports = createServer((_request, response) => void once(reports, 'release').then(() => response.end()));
  await once(reports.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void reports.close());
  const ms = Math.max(20_000, 3 * firstDeployMs);
  const reportTo = `http://127.0.0.1:${reports.address().port}`;
  // Not over HTTP, where a request waits for less than a minute.
  const client = await connect({
    app: 'shop',
    address: server.address,
    store: env.PERDURE_STORE,
    keys: [env.PERDURE_KEYS],
  });
  onTestFinished(() => client.close());
  const calledAt = Date.now();
  const waiting = client.call('Counter("waiter")', 'wait', [ms, reportTo]);
  const timerEvents = async (runId?: string) => {
    const { events } = await temporal.workflow.getHandle('shop/Counter("waiter")', runId).fetchHistory();
    return events.filter((event) => event.timerStartedEventAttributes ?? event.timerFiredEventAttributes);
  };
  await expect.poll(timerEvents, patiently).toHaveLength(1);
  const { runId } = await temporal.workflow.getHandle('shop/Counter("waiter")').describe();
  expect(await increment('probe')).toBe('v1:1');

  let isLoaded = true;
  const load = ['hot', 'hot', 'hot', 'warm'].map(async (name) => {
    const replies: string[] = [];
    while (isLoaded) replies.push(await increment(name));
    return [...replies, await increment(name)];
  });
  const deployed = await deploy(source('v2', V2)).finally(() => (isLoaded = false));
  const deployedAt = Date.now();
  expect(await increment('probe')).toBe('v2:2');
  expect(deployed).toMatchObject({ previous: ids.v1, served: true });
  ids.v2 = deployed.buildId;

  const clients = await Promise.all(load);
  for (const replies of clients) expect(replies.map((reply) => reply.slice(0, 2)).join('')).toMatch(/^(v1)+(v2)+$/);
  const hot = clients.slice(0, 3).flatMap((replies) => replies.map((reply) => Number(reply.slice(3))));
  expect(hot.sort((a, b) => a - b)).toEqual(hot.map((_, index) => index + 1));

  // Every idle agent is nudged asleep, which leaves the waiter alone on the old build.
  await expect
    .poll(() => cli('builds'), patiently)
    .toMatchObject([
      { buildId: ids.v2, status: 'current' },
      { buildId: ids.v1, status: 'draining', awake: 1 },
    ]);

  // A worker that never saw the old build finds that it is needed, and loads it from the store.
  expect((await second.stop('SIGTERM')).status).toBe(0);
  await worker.stop('SIGKILL');
  worker = await start('worker');
  reports.on('request', (_request, response) => response.end()).emit('release');
  expect(await waiting).toBe('v1');
  const [started, fired, ...others] = await timerEvents(runId);
  // If the call rolled over before it set the timer, the timer is for what is left of the wait.
  const timerMs = msOf(started.timerStartedEventAttributes.startToFireTimeout);
  if (replayMode !== 'rollover') expect(timerMs).toBe(ms);
  expect(timerMs).toBeLessThanOrEqual(ms);
  expect(msOf(started.eventTime) + timerMs).toBeGreaterThanOrEqual(calledAt + ms);
  expect(msOf(fired.eventTime)).toBeGreaterThan(deployedAt);
  expect(others).toEqual([]);
  expect(await increment('waiter')).toBe('v2:2');
  await worker.event('build-stopped', { buildId: ids.v1! });
});

test('an agent that slept through a deploy needs no old build', async () => {
  const { raw } = await temporal.workflow.getHandle('shop/Counter("idle")').describe();
  const AUTO_UPGRADE = 2;
  expect(raw.workflowExecutionInfo?.versioningInfo?.behavior).toBe(AUTO_UPGRADE);
  expect(await increment('idle')).toBe('v2:2');
});

test('a change that would lose state is refused by name, unless forced; a rollback undoes it', async () => {
  const retyped = source('v3', V2).replace(`private label = 'new';`, 'private label = 7;');
  const { error } = await deploy(retyped);
  expect(error).toMatchObject({ code: 'DEPLOY_REFUSED', message: expect.stringContaining('label') });
  expect(await increment('idle')).toBe('v2:3');

  expect(await deploy(retyped, '--force')).toMatchObject({ previous: ids.v2 });
  expect(await increment('fresh')).toBe('v3:1');
  expect((await cli('deploy', '--rollback')).error.code).toBe('DEPLOY_REFUSED');
  expect(await cli('deploy', '--rollback', '--force')).toMatchObject({ buildId: ids.v2 });
  expect(await increment('idle')).toBe('v2:4');
  expect(await cli('deploy', '--rollback')).toMatchObject({ buildId: ids.v1, served: true });
  expect(await increment('idle')).toBe('v1:5');
});

test('a build that no worker can start is refused, and the current one stays', async () => {
  const settings = { app: 'shop', address: server.address, namespace: 'default', keys: [], encrypt: false };
  const connection = await connectTemporal(settings);
  onTestFinished(() => connection.close());
  const store = openStore(env.PERDURE_STORE!);
  const broken = { ...(await new BuildStore(store, 'shop').get(ids.v1!)), id: 'broken', bundle: 'not a bundle' };
  await expect(deployBuild(broken, { settings, connection, store, approve: async () => {} })).rejects.toMatchObject({
    code: 'DEPLOY_FAILED',
  });
  expect(await increment('idle')).toBe('v1:6');
});

test("Temporal's limit of versions is a clear error", async () => {
  const settings = { app: 'full', address: inject('temporalAddress'), namespace: 'default', keys: [], encrypt: false };
  settings.app += randomBytes(4).toString('hex');
  const connection = await connectTemporal(settings);
  onTestFinished(() => connection.close());
  const deployment = { namespace: 'default', deploymentName: settings.app };
  await connection.workflowService.createWorkerDeployment({ ...deployment, requestId: 'first' });
  for (let count = 0; count < 100; count++) {
    const deploymentVersion = { deploymentName: settings.app, buildId: `b${count}` };
    await connection.workflowService.createWorkerDeploymentVersion({
      namespace: 'default',
      deploymentVersion,
      requestId: `r${count}`,
    });
  }
  const store = openStore(env.PERDURE_STORE!);
  const build = await new BuildStore(store, 'shop').get(ids.v1!);
  await expect(deployBuild(build, { settings, connection, store, approve: async () => {} })).rejects.toMatchObject({
    code: 'TOO_MANY_BUILDS',
  });
});
