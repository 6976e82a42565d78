import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { startDevServer } from '../../dist/temporal/dev-server/dev-server.js';

/** A Temporal server on a database file, which can be killed and started again. */
export class Temporal {
  name = 'temporal';
  /** While it runs. Each start takes a free port, and the proxies follow. */
  port;
  #server;

  constructor(dir) {
    this.dir = dir;
  }

  async start() {
    this.#server ??= await startDevServer({ database: join(this.dir, 'temporal.db'), uiPort: false });
    this.port = Number(this.#server.address.split(':')[1]);
  }

  signal(name) {
    process.kill(this.#server.pid, name);
  }

  async stop() {
    const server = this.#server;
    if (!server) return;
    this.signal('SIGKILL');
    this.#server = this.port = undefined;
    await server.exited;
    appendFileSync(join(this.dir, 'temporal.log'), readFileSync(server.logFile));
  }
}
