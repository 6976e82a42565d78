import { spawn } from 'node:child_process';
import { closeSync, mkdirSync, openSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { PerdureError } from '../../sdk/errors.js';
import { temporalBinary } from './binary.js';
import { QUIET_ENV, TUNED_FLAGS } from './flags.js';
import { endOrphanedServer } from './orphan.js';
import { freePort, LOOPBACK, requirePort } from './ports.js';

export interface DevServerOptions {
  /** The database file. The server's log goes beside it. */
  database: string;
  /** Must be free when given; 0 takes any. Otherwise `preferredPort` is tried, then any free port. */
  port?: number;
  preferredPort?: number;
  /** As `port`; `false` starts no UI. */
  uiPort?: number | false;
  preferredUiPort?: number;
  /** A namespace to create beside `default`. */
  namespace?: string;
  /** Start from an empty database. */
  reset?: boolean;
  /** Leave out the flags that tune the server's timing. */
  stock?: boolean;
  extraArgs?: string[];
  progress?: (message: string) => void;
  /** Gives up the start. */
  signal?: AbortSignal;
}

export interface DevServer {
  address: string;
  uiUrl?: string;
  pid: number;
  logFile: string;
  /** Resolves when the process has ended, for whatever reason. */
  exited: Promise<void>;
  stop(): Promise<void>;
}

const START_TIMEOUT_MS = 120_000;
const STOP_TIMEOUT_MS = 1_500;
const START_ATTEMPTS = 3;
const RETRY_PAUSE_MS = 500;

/** Starts a real Temporal server on loopback, and resolves once it answers. */
export async function startDevServer(options: DevServerOptions): Promise<DevServer> {
  const deadline = Date.now() + START_TIMEOUT_MS;
  for (let attempt = 1; ; attempt++) {
    try {
      return await launch(options, deadline);
    } catch (error) {
      // The server picks several ports before it binds them, and one that is just ending may still hold the database.
      const mayPass = error instanceof PerdureError && error.code === 'TEMPORAL_START_FAILED';
      if (!mayPass || attempt === START_ATTEMPTS || Date.now() > deadline) throw error;
    }
    await sleep(RETRY_PAUSE_MS);
  }
}

async function launch(options: DevServerOptions, deadline: number): Promise<DevServer> {
  mkdirSync(dirname(options.database), { recursive: true });
  const database = join(realpathSync(dirname(options.database)), basename(options.database));
  await endOrphanedServer(database);
  if (options.reset) for (const suffix of ['', '-wal', '-shm']) rmSync(database + suffix, { force: true });
  const binary = await temporalBinary({ progress: options.progress });
  const port = await choosePort(options.port, options.preferredPort, '--temporal-port');
  const uiPort =
    options.uiPort === false ? undefined : await choosePort(options.uiPort, options.preferredUiPort, '--ui-port');
  options.signal?.throwIfAborted();

  options.progress?.('Starting Temporal');
  const args = [
    ...['server', 'start-dev', '--db-filename', database, '--ip', LOOPBACK, '--port', String(port)],
    ...(uiPort === undefined ? ['--headless'] : ['--ui-port', String(uiPort), '--ui-disable-news-fetch']),
    ...(options.namespace ? ['--namespace', options.namespace] : []),
    ...['--disable-config-file', '--disable-config-env', '--log-level', 'error'],
    ...(options.stock ? [] : TUNED_FLAGS),
    ...(options.extraArgs ?? []),
  ];
  const logFile = `${database}.log`;
  const log = openSync(logFile, 'w');
  const child = spawn(binary, args, { stdio: ['ignore', log, log], env: { ...process.env, ...QUIET_ENV } });
  closeSync(log);

  let ended: string | undefined;
  const exited = new Promise<void>((resolve) => {
    child.once('error', (error) => resolve(void (ended = error.message)));
    child.once('exit', (code, signal) => resolve(void (ended = `it ended with ${signal ?? `status ${code}`}`)));
  });
  const kill = (): void => void child.kill('SIGKILL');
  process.once('exit', kill);
  void exited.then(() => process.off('exit', kill));
  const stop = async (): Promise<void> => {
    child.kill('SIGTERM');
    const timer = setTimeout(kill, STOP_TIMEOUT_MS);
    await exited;
    clearTimeout(timer);
  };

  // The CLI prints its addresses once the server and the UI are up.
  while (!/Server: +\S+:\d+/.test(readFileSync(logFile, 'utf8'))) {
    if (ended !== undefined || options.signal?.aborted || Date.now() > deadline) {
      const cause = ended ?? 'it did not answer';
      await stop();
      options.signal?.throwIfAborted();
      const lastWords = readFileSync(logFile, 'utf8').trim().split('\n').at(-1);
      throw new PerdureError(
        'TEMPORAL_START_FAILED',
        `The Temporal server did not start: ${lastWords || cause}. Its log is ${logFile}.`,
      );
    }
    await sleep(20);
  }
  const uiUrl = uiPort === undefined ? undefined : `http://${LOOPBACK}:${uiPort}`;
  return { address: `${LOOPBACK}:${port}`, uiUrl, pid: child.pid as number, logFile, exited, stop };
}

function choosePort(required: number | undefined, preferred: number | undefined, flag: string): Promise<number> {
  return required === undefined ? freePort(preferred) : requirePort(required, flag);
}
