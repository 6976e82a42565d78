import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { Client, Connection } from '@temporalio/client';
import { expect, it, onTestFinished } from 'vitest';
import { NUDGE_SIGNAL } from '../../dist/temporal/protocol.js';
import { eventually } from '../support/app.js';
import { requestJson, ROOT, runCli, startCli, writeFiles } from '../support/cli.js';
import { scratchFolder } from '../support/scratch-folder.js';
import { startPrivateServer } from '../support/temporal-server.js';

/** The commit of each release whose agents must go on. The clone needs its history. */
const RELEASES = ['1d59fd1', '07244c9'];
const AUTO_UPGRADE = 2;

const source = (edition: string) => `import { agent, BaseAgent, endpoint, sleep } from 'perdure';

class Entry {
  #count = 0n;
  add(): bigint { return ++this.#count; }
}

@agent({ mount: '/tallies/{name}' })
class Tally extends BaseAgent {
  private readonly entries = new Map([['calls', new Entry()]]);
  private padding = '';
  private isOpen = false;
  constructor(readonly name: string) { super(); }

  @endpoint({ post: '/add' })
  add(): string {
    // Enough for the snapshot to go to the blob store.
    this.padding += 'x'.repeat(100_000);
    return ['${edition}', this.entries.get('calls')!.add(), this.padding.length / 100_000].join(' ');
  }

  @endpoint({ post: '/begin' })
  begin(): void { Tally.get(this.name).addOnceOpen.trigger(); }

  async addOnceOpen(): Promise<void> {
    const first = this.add();
    while (!(await Tally.get('gate').check())) await sleep('2s');
    await Tally.get('gate').report(first + ', ' + this.add());
  }

  check(): boolean { this.padding += '.'; return this.isOpen; }
  report(text: string): void { this.padding = text; }
  @endpoint({ post: '/open' }) open(): void { this.isOpen = true; }
  @endpoint({ get: '/text' }) text(): string { return this.padding; }
}
`;

/** Builds a release against this checkout's dependencies, and returns its command line. */
function buildRelease(commit: string, dir: string): string[] {
  mkdirSync(dir);
  execFileSync('git', ['archive', '--output', `${dir}.tar`, commit], { cwd: ROOT });
  execFileSync('tar', ['-xf', `${dir}.tar`], { cwd: dir });
  symlinkSync(join(ROOT, 'node_modules'), join(dir, 'node_modules'));
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '--noCheck'], { cwd: dir });
  return [process.execPath, join(dir, 'dist/cli/main.js')];
}

it.each(RELEASES)('goes on with the agents of %s: asleep, awake and in mid-call', async (commit) => {
  const dir = scratchFolder();
  const released = buildRelease(commit, join(dir, 'release'));
  const server = await startPrivateServer();
  onTestFinished(() => server.stop());
  const temporal = new Client({ connection: await Connection.connect({ address: server.address }) });
  onTestFinished(() => temporal.connection.close());
  const env = {
    TEMPORAL_ADDRESS: server.address,
    PERDURE_APP: 'tallies',
    PERDURE_STORE: join(dir, 'store'),
    PERDURE_KEYS: randomBytes(32).toString('base64'),
    PERDURE_IDLE_MS: '3600000',
    PERDURE_ROLLOVER_EVENTS: '30',
    NODE_ENV: 'production',
  };

  async function start(command: string[] | undefined, ...args: string[]) {
    const running = startCli([...args, '--json'], { cwd: dir, env, command });
    onTestFinished(async () => void (await running.stop()));
    return { ...running, url: (await running.event('ready')).url };
  }
  async function deploy(command: string[] | undefined, edition: string) {
    writeFiles(dir, { 'app/src/tally.ts': source(edition) });
    const { status, stdout, stderr } = await runCli(['deploy', 'app', '--json'], { cwd: dir, env, command });
    expect(status, stdout + stderr).toBe(0);
  }
  const handle = (name: string) => temporal.workflow.getHandle(`tallies/Tally("${name}")`);
  const runOf = async (name: string) => (await handle(name).describe()).raw.workflowExecutionInfo;
  const patiently = (check: () => Promise<void>) => eventually(check, 180_000);

  await deploy(released, 'old');
  const oldWorker = await start(released, 'worker');
  const oldGateway = await start(released, 'gateway', '--port', '0');
  const post = ({ url }, path: string) => requestJson('POST', `${url}/tallies/${path}`);
  await patiently(async () => expect((await fetch(`${oldGateway.url}/_perdure/health`)).status).toBe(200));
  for (const name of ['asleep', 'early', 'awake']) expect(await post(oldGateway, `${name}/add`)).toBe('old 1 1');
  for (const name of ['asleep', 'early']) {
    await handle(name).signal(NUDGE_SIGNAL);
    await patiently(async () => expect((await runOf(name)).versioningInfo.behavior).toBe(AUTO_UPGRADE));
  }
  await post(oldGateway, 'busy/begin');
  // Past a rollover, so that the call rests on a journal as well as on a history.
  const { runId } = (await runOf('busy')).execution;
  await patiently(async () => expect((await runOf('busy')).execution.runId).not.toBe(runId));

  // The processes first: today's worker hosts the released build, for callers of both releases.
  await oldWorker.stop();
  await start(undefined, 'worker');
  const gateway = await start(undefined, 'gateway', '--port', '0');
  expect(await post(gateway, 'early/add')).toBe('old 2 2');
  expect(await post(oldGateway, 'awake/add')).toBe('old 2 2');

  await deploy(undefined, 'new');
  expect(await post(gateway, 'asleep/add')).toBe('new 2 2');
  expect(await post(gateway, 'awake/add')).toBe('new 3 3');
  expect(await post(oldGateway, 'early/add')).toBe('new 3 3');
  await post(gateway, 'gate/open');
  expect(await post(gateway, 'busy/add')).toBe('new 3 3');
  expect(await requestJson('GET', `${gateway.url}/tallies/gate/text`)).toBe('old 1 1, old 2 2');

  const { status, stderr } = await runCli(['deploy', '--rollback'], { cwd: dir, env });
  expect(status, stderr).toBe(0);
  expect(await post(gateway, 'awake/add')).toBe('old 4 4');
});
