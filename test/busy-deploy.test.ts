import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { AppConnection } from '../dist/temporal/client/app-connection.js';
import { CALL_UPDATE, NUDGE_SIGNAL, PROTOCOL_VERSION } from '../dist/temporal/protocol.js';
import { eventually, startApp } from './support/app.js';
import { writeApp } from './support/source-app.js';

// Temporal tells a run of a new build only in a task that went through the task queue. A task that waits when the one
// before it ends goes straight to the same worker, so a run that is never idle hears nothing.

const edition = (name: string) =>
  writeApp({
    'src/agents.ts': `
import { agent, BaseAgent } from 'perdure';

@agent()
class Busy extends BaseAgent {
  private readonly sums: number[] = [];
  constructor(readonly name: string) { super(); }
  work(): string {
    let sum = 0;
    for (let step = 0; step < 2e7; step++) sum = (sum + step) % 1009;
    this.sums.push(sum);
    return '${name}';
  }
  count(): number { return this.sums.length; }
  async wait(): Promise<void> { await new Promise((resolve) => setTimeout(resolve, 86_400_000)); }
}
`,
  });

async function startBusy() {
  const app = await startApp(edition('v1'), { tuning: { idleMs: 3_600_000 } });
  onTestFinished(() => app.stop());
  return app;
}

test('an agent that several clients keep busy runs the new code from the first call after a deploy', async () => {
  const app = await startBusy();
  const editionsAfter: unknown[] = [];
  let isDeployed = false;
  let hasEnded = false;
  async function keepBusy(_: unknown, place: number) {
    const connection = await AppConnection.open(app.settings);
    onTestFinished(() => connection.close());
    await sleep(place * 50);
    while (!hasEnded && editionsAfter.length < 8) {
      const isAfter = isDeployed;
      const { value } = await connection.call({ agentId: 'Busy("clients")', method: 'work', args: [] });
      if (isAfter) editionsAfter.push(value);
    }
  }
  onTestFinished(() => void (hasEnded = true));
  const deploying = app.deploy(edition('v2')).then(() => (isDeployed = true));
  await Promise.all([deploying, ...Array.from({ length: 4 }, keepBusy)]);
  expect(new Set(editionsAfter)).toEqual(new Set(['v2']));
});

test('a nudge has a busy agent start a new run, which Temporal routes, before its next call', async () => {
  const app = await startBusy();
  const agentId = 'Busy("nudged")';
  const runId = async () => (await app.handle(agentId).describe()).runId;
  await app.connection.call({ agentId, method: 'wait', args: [], trigger: true });
  await app.connection.call({ agentId, method: 'wait', args: [], trigger: true });
  const before = await runId();
  await app.handle(agentId).signal(NUDGE_SIGNAL);
  expect(await app.connection.cancel(agentId)).toBe(true);
  await eventually(async () => expect(await runId()).not.toBe(before), 30_000);
});

test('a client that is wrong about the current build costs a rollover, and its call runs once', async () => {
  const app = await startBusy();
  const agentId = 'Busy("misled")';
  await app.call(agentId, 'work');
  const { runId } = await app.handle(agentId).describe();
  const requests = [{ kind: 'call', seq: 1, method: 'work', args: [], trigger: true }];
  const batch = { v: PROTOCOL_VERSION, session: 'wrong', floor: 1, requests, build: 'another' };
  await eventually(() => app.handle(agentId).executeUpdate(CALL_UPDATE, { args: [batch] }));
  expect(await app.call(agentId, 'count')).toBe(2);
  expect((await app.handle(agentId).describe()).runId).not.toBe(runId);
});
