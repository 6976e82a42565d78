import { randomBytes } from 'node:crypto';
import { Client, Connection } from '@temporalio/client';
import { afterAll, beforeAll, expect, inject, onTestFinished, test } from 'vitest';
import { deploy, startWorker } from '../../dist/server/index.js';
import { AppConnection } from '../../dist/temporal/client/app-connection.js';
import { clientOf } from '../../dist/temporal/client/perdure-client.js';
import { resolveSettings } from '../../dist/temporal/settings.js';
import { startApp as startKitApp } from '../../dist/testing/index.js';
import { eventually, startApp, type AppOptions } from '../support/app.js';
import { counterSource, FREE_PORTS, startCli, writeFiles } from '../support/cli.js';
import { scratchFolder } from '../support/scratch-folder.js';

// Reads from Temporal's own record that the mode reaches a worker, for each way in which a test starts one.
// Each mode is also the other's control: it must show the cache in use, or the agent in one run.

const CALLS = 3;
const EXPECTED = {
  'no-cache': { isCached: false, runs: 1 },
  rollover: { isCached: true, runs: CALLS + 1 },
};
const STICKY_QUEUE = 2;
const address = inject('temporalAddress');

let temporal: Client;
beforeAll(async () => void (temporal = new Client({ connection: await Connection.connect({ address }) })));
afterAll(() => temporal.connection.close());

function counterApp() {
  const dir = scratchFolder();
  const app = `mode-${randomBytes(4).toString('hex')}`;
  writeFiles(dir, { 'src/counter.ts': counterSource('v1'), 'perdure.yaml': `app: ${app}\n` });
  return { dir, app };
}

/** Calls a new agent, and gives a way to read what its runs show. */
async function exercise(client: { call(agentId: string, method: string): Promise<unknown> }, app: string) {
  for (let n = 1; n <= CALLS; n++) expect(await client.call('Counter("a")', 'increment')).toBe(`v1:${n}`);
  return async () => {
    const seen = { isCached: false, runs: 0 };
    for await (const { workflowId, runId } of temporal.workflow.list({ query: `WorkflowId STARTS_WITH '${app}'` })) {
      // Only a run's second task can show the cache, and a call that comes early enough is served in its first.
      await temporal.workflow.getHandle(workflowId).signal('no such signal');
      const { events } = await temporal.workflow.getHandle(workflowId, runId).fetchHistory();
      seen.runs++;
      seen.isCached ||= events.some((e) => e.workflowTaskScheduledEventAttributes?.taskQueue?.kind === STICKY_QUEUE);
    }
    return seen;
  };
}

async function throughSupport(options: AppOptions) {
  const { dir, app } = counterApp();
  const started = await startApp(dir, { ...options, settings: { app } });
  onTestFinished(() => started.stop());
  return exercise(started.client, app);
}

async function throughKit() {
  const { dir, app } = counterApp();
  const started = await startKitApp({ dir });
  onTestFinished(() => started.stop());
  return exercise(started, app);
}

async function throughClient(settings: Parameters<typeof resolveSettings>[0]) {
  const connection = await AppConnection.open(resolveSettings(settings));
  onTestFinished(() => connection.close());
  return exercise(clientOf(connection), connection.settings.app);
}

async function throughServerApi() {
  const settings = { ...counterApp(), address, keys: [randomBytes(32).toString('base64')] };
  const worker = await startWorker({ ...settings, onLog: () => {} });
  onTestFinished(() => worker.stop());
  await deploy(settings);
  return throughClient(settings);
}

async function throughCli() {
  const { dir } = counterApp();
  const dev = startCli(['dev', '--json', '--address', address, ...FREE_PORTS], { cwd: dir });
  onTestFinished(async () => void (await dev.stop()));
  await dev.event('ready');
  return throughClient({ dir });
}

test.for([
  ["in the test's process", () => throughSupport({})],
  ['with tuning of its own', () => throughSupport({ tuning: { rolloverEvents: 500, minRunMs: 0, cachedAgents: 50 } })],
  ['in a child process', () => throughSupport({ killable: true })],
  ['of perdure/testing', throughKit],
  ['of perdure/server', throughServerApi],
  ['of the command line', throughCli],
] as const)('the mode is in force for a worker %s', async ([, start], { task }) => {
  const observe = await start();
  await eventually(async () => expect(await observe()).toEqual(EXPECTED[task.file.projectName]));
});
