import type { StateRegistry } from '../../../sdk/app-module.js';
import { fieldStores, loadFields } from '../../../sdk/default-snapshot.js';
import { PerdureError } from '../../../sdk/errors.js';
import { toFailure } from '../../../sdk/failure.js';
import type { AgentType } from '../../../sdk/manifest.js';
import { type SavedTimer, Timeout } from '../globals/timers.js';
import { nodeModule } from '../node-modules.js';
import { changedVariables } from './changes.js';
import { identify, type Variable } from './declarations.js';
import { createFieldStore } from './field-store.js';
import { InitialState } from './initial-state.js';
import { Inspector } from './inspector.js';
import { NotSavable } from './not-savable.js';
import { runHook } from './outcome.js';
import { deleteField, isObject } from './properties.js';
import { Restorer } from './restorer.js';
import { type SaveOptions, Saver } from './saver.js';
import { SnapshotReader } from './snapshot-reader.js';
import { MAX_WEIGHED, type StateSize } from './state-size.js';

export { NotSavable };

/** Resolves once all microtasks have run, and resets the sandbox's CPU watchdog. */
type Pause = () => Promise<void>;

interface Hooks {
  migrate?(saved: Record<string, unknown>, fromVersion: number): unknown;
  saveSnapshot?(): unknown;
  loadSnapshot?(bytes: Uint8Array, mimeType?: string): unknown;
}

const AWAITS_EFFECT = 'waits for an effect, which it may not do';

/** The whole state of one agent, in one load of the app: its fields, and the app's module-level variables. */
export class AgentState {
  private readonly inspector = new Inspector();
  /** For the app's factory. */
  readonly registry: StateRegistry = this.inspector.declarations;
  private readonly version: number;
  private readonly warned = new Set<string>();
  private marked: InitialState | NotSavable | undefined;

  constructor(
    private readonly agentType: Pick<AgentType, 'name' | 'version' | 'hooks'>,
    private readonly report: (warning: string) => void,
  ) {
    this.version = agentType.version ?? 1;
  }

  /** Records what initialisation made. Call it as soon as the constructor has returned. */
  markInitial(agent: object): void {
    this.inspector.declarations.close();
    try {
      this.marked = new InitialState(this.inspector, agent);
      fieldStores.put(agent, createFieldStore(this.inspector, this.marked, this.version, this.warn));
    } catch (error) {
      this.marked = unexaminable(error);
    }
  }

  /** Call it once the constructor's asynchronous work has gone as far as it can. A restore repeats that work. */
  markSettled(): void {
    const { marked } = this;
    if (!(marked instanceof InitialState)) return;
    try {
      const comparison = changedVariables(this.inspector, marked);
      let step = comparison.next();
      while (!step.done) step = comparison.next();
      for (const variable of step.value) marked.overwritten.add(identify(variable));
    } catch {
      // A save makes the same comparison, and reports what is in its way.
    }
  }

  /** Writes a snapshot in chunks. Throws `NotSavable` or `STATE_TOO_LARGE`, and then the chunks are of no use. */
  async save(write: (chunk: string) => Promise<void>, pause: Pause, timers?: SavedTimer[]): Promise<void> {
    const { initial, version } = this;
    const custom = this.agentType.hooks?.includes('saveSnapshot') ? await this.saveCustom(pause) : undefined;
    await new Saver(this.inspector, initial, { version, variables: true, custom, timers, write, pause }).run();
  }

  /** The size that an automatic snapshot would have. Throws as `save` does, but only far past the limit. */
  weigh(pause: Pause): Promise<StateSize> {
    const options = { version: this.version, variables: true, limit: MAX_WEIGHED, write: async () => {}, pause };
    return new Saver(this.inspector, this.initial, options).run();
  }

  /**
   * Lays a snapshot over the freshly constructed agent, and returns the timers to resume. If it throws, this load of the
   * app must be discarded.
   */
  async restore(read: () => Promise<string | undefined>, pause: Pause): Promise<Timeout[]> {
    const { initial, agent, version } = this;
    // The constructor's asynchronous work goes as far as it can first, or it would overwrite what is restored.
    await pause();
    const reader = new SnapshotReader(read);
    const header = await reader.header();
    if (header.version > version) throw this.versionAhead(header.version);
    const migrating = header.version < version && typeof agent.migrate === 'function';
    const restorer = new Restorer(this.inspector, initial, header, { migrating, pause, warn: this.warn });
    await restorer.read(reader);
    await restorer.finish().catch((cause: unknown) => {
      throw this.failed('The initialiser of a new field', cause);
    });

    const { custom, timers } = restorer;
    // Before the hooks, which may clear them.
    for (const saved of timers) if (saved.timer instanceof Timeout) Timeout.restore(saved);
    if (custom) {
      const load = agent.loadSnapshot?.bind(agent) ?? loadFields.bind(undefined, agent);
      await this.runRestoreHook('loadSnapshot()', () => load(custom.bytes, custom.mimeType), pause);
    }
    if (migrating) {
      const saved = custom ? { ...agent } : restorer.savedFields;
      for (const field of restorer.removedFields) deleteField(agent, field);
      const label = `migrate() from version ${header.version} to ${version}`;
      await this.runRestoreHook(label, () => agent.migrate?.(saved, header.version), pause);
    }
    return timers.flatMap((saved) => this.resumable(saved));
  }

  variables(): Variable[] {
    return this.inspector.declarations.variables();
  }

  private get initial(): InitialState {
    if (this.marked instanceof InitialState) return this.marked;
    throw this.marked ?? new Error('markInitial() has not been called.');
  }

  private get agent(): Hooks {
    return this.initial.agent.value as Hooks;
  }

  private resumable({ timer, target, method }: SavedTimer): Timeout[] {
    if (timer instanceof Timeout && isObject(target) && typeof Reflect.get(target, method) === 'function')
      return [timer];
    if (timer instanceof Timeout) timer.close();
    this.warn(`The code no longer has the method ${method}, so the pending timer that called it was cleared.`);
    return [];
  }

  private async saveCustom(pause: Pause): Promise<SaveOptions['custom']> {
    const path = `${this.agentType.name}.saveSnapshot()`;
    const { state, value } = await runHook(() => this.agent.saveSnapshot?.(), pause);
    if (state === 'pending') throw new NotSavable(path, `a method that ${AWAITS_EFFECT}`);
    if (state === 'rejected') {
      if (value instanceof PerdureError && value.code.startsWith('STATE_')) throw value;
      throw new NotSavable(path, `a method that threw "${toFailure(value).message}"`);
    }
    const { isUint8Array } = nodeModule('util').types;
    const { data, mimeType } = (isObject(value) && !isUint8Array(value) ? value : { data: value }) as Record<
      string,
      unknown
    >;
    if (!isUint8Array(data)) throw new NotSavable(path, 'a method that returned neither bytes nor { data, mimeType }');
    return {
      bytes: new Uint8Array(data),
      mimeType: typeof mimeType === 'string' ? mimeType : 'application/octet-stream',
    };
  }

  private async runRestoreHook(label: string, hook: () => unknown, pause: Pause): Promise<void> {
    const { state, value } = await runHook(hook, pause);
    if (state !== 'fulfilled')
      throw this.failed(label, state === 'rejected' ? value : new Error(`It ${AWAITS_EFFECT}`));
  }

  private failed(what: string, cause: unknown): PerdureError {
    return new PerdureError(
      'MIGRATION_FAILED',
      `${what} failed in ${this.agentType.name}: ${toFailure(cause).message.replace(/\.$/, '')}. ` +
        'The saved state is intact. Deploy a fix, or roll back.',
      { cause },
    );
  }

  private versionAhead(saved: number): PerdureError {
    return new PerdureError(
      'STATE_VERSION_AHEAD',
      `This agent's state has version ${saved}, but the code of ${this.agentType.name} has version ${this.version}. ` +
        `The state is intact. Deploy version ${saved} again, or deploy this code as version ${saved + 1} with a ` +
        'migrate() that converts the state back.',
    );
  }

  private readonly warn = (message: string): void => {
    if (this.warned.has(message)) return;
    this.warned.add(message);
    this.report(message);
  };
}

function unexaminable(error: unknown): NotSavable {
  return new NotSavable('The initial state', `something that cannot be examined (${toFailure(error).message})`);
}
