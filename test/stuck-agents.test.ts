import { randomBytes } from 'node:crypto';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { reportOn } from '../dist/temporal/client/operations/agent-report.js';
import { ownerPrefix } from '../dist/temporal/storage/blobs.js';
import { listAll } from '../dist/temporal/storage/store.js';
import { eventually, startApp, type TestApp } from './support/app.js';
import { editedApp, operatorOf } from './support/operator.js';

let app: TestApp;
let cli: ReturnType<typeof operatorOf>;

beforeAll(async () => {
  app = await startApp('test/apps/operated', { tuning: { idleMs: 600_000 } });
  cli = operatorOf(app);
});
afterAll(() => app?.stop());

test('a lost blob is named to callers and operators, and the agent can go back to its snapshot', async () => {
  const id = 'Order("lost")';
  await app.call(id, 'add', 'tea');
  await app.putToSleep(id);
  await app.call(id, 'add', randomBytes(50_000).toString('hex'));
  const buyer = app.call('Buyer("patient")', 'waitFor', 'lost');
  await eventually(async () => expect((await reportOn(app.connection, id)).details.running.method).toBe('hold'));
  const accepted = app.call(id, 'refuse').catch((error) => error);
  await eventually(async () => expect((await reportOn(app.connection, id)).details.queueLength).toBe(1));
  const { store, app: name } = app.codec;
  for (const { key } of await listAll(store, ownerPrefix(name, `${name}/${id}`))) await store.delete(key);
  await app.killWorkers();
  await app.startWorkers();

  const stuck = (method: string) => ({
    code: 'AGENT_STUCK',
    message: expect.stringContaining(`${id}.${method} is stuck. BLOB_MISSING: A large value of`),
  });
  await expect(app.call(id, 'add', 'jam')).rejects.toMatchObject(stuck('add'));
  expect(await accepted).toMatchObject(stuck('refuse'));
  expect(await app.call('Order("well")', 'add', 'tea')).toBe(1);
  const [report, doctor, moving] = await Promise.all([
    cli.json('agent', 'get', id),
    cli.run(['doctor']),
    cli.error('agent', 'recover', id, '--yes'),
  ]);
  expect(report).toMatchObject({ status: 'stuck', problem: expect.stringMatching(/BLOB_MISSING.* is refuse\.$/) });
  expect(doctor.stdout).toContain(`${id} is stuck. BLOB_MISSING`);
  expect(moving).toMatchObject({ code: 'RECOVERY_FAILED', message: expect.stringContaining('--from-snapshot') });

  await cli.json('agent', 'recover', id, '--from-snapshot', '--yes');
  expect(await buyer).toBe('RESULT_LOST');
  // The call that was refused may still have run.
  const { $map: lines } = (await cli.json('agent', 'state', id)).fields.lines;
  expect(lines.map(([item]) => item).filter((item) => item !== 'jam')).toEqual(['tea']);
});

test('an agent on a build that no worker hosts says so, and moves to the current one with all its state', async () => {
  const id = 'Order("stranded")';
  await app.call(id, 'add', 'tea');
  await app.call(id, 'add', 'jam');
  await app.killWorkers();
  const lost = app.builds.pop();
  await app.deploy(editedApp());

  await expect(app.call(id, 'refuse')).rejects.toMatchObject({
    code: 'AGENT_STUCK',
    message: expect.stringContaining(`${id}.refuse is stuck. It is awake on build ${lost.id}, which no worker hosts`),
  });
  expect(await cli.json('agent', 'recover', id, '--yes')).toMatchObject({ recovered: true, build: app.builds[0].id });
  expect(await app.call(id, 'add', 'bun')).toBe(3);
  const { versioningInfo } = (await app.handle(id).describe()).raw.workflowExecutionInfo;
  expect(versioningInfo.versioningOverride ?? undefined).toBeUndefined();
});

test('a first call whose run is terminated before a worker takes it goes to a new run', async () => {
  const id = 'Order("terminated")';
  await app.killWorkers();
  const first = app.call(id, 'add', 'tea');
  const { runId } = await eventually(() => app.handle(id).describe());
  await app.handle(id, runId).terminate();
  await app.startWorkers();

  expect(await first).toBe(1);
  expect(await app.call(id, 'add', 'jam')).toBe(2);
});
