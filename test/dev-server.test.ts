import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { temporalBinary } from '../dist/temporal/dev-server/binary.js';
import { startDevServer } from '../dist/temporal/dev-server/dev-server.js';
import { isPortFree } from '../dist/temporal/dev-server/ports.js';
import { scratchFolder } from './support/scratch-folder.js';

/** Starts the real server through a script that fails this many times first. */
async function startAfter(failures: number) {
  const dir = scratchFolder();
  const script = `#!/bin/sh
echo >> "$0.runs"
if [ $(wc -l < "$0.runs") -le ${failures} ]; then echo "Error: database is locked"; exit 1; fi
exec "${await temporalBinary()}" "$@"
`;
  writeFileSync(join(dir, 'temporal'), script, { mode: 0o755 });
  vi.stubEnv('PERDURE_TEMPORAL_BIN', join(dir, 'temporal'));
  onTestFinished(() => void vi.unstubAllEnvs());
  return startDevServer({ database: join(dir, 'temporal.db'), uiPort: false });
}

test('a server that ends as it starts is started again', async () => {
  const server = await startAfter(1);
  onTestFinished(() => server.stop());
  expect(await isPortFree(Number(server.address.split(':')[1]))).toBe(false);
});

test('a server that keeps ending is reported with its last words', async () => {
  await expect(startAfter(99)).rejects.toMatchObject({
    code: 'TEMPORAL_START_FAILED',
    message: expect.stringContaining('database is locked'),
  });
});
