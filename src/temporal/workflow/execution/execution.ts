import type { AsyncLocalStorage as NodeAsyncLocalStorage } from 'node:async_hooks';
import { parseAgentId } from '../../../sdk/agent-id.js';
import type { AgentClass } from '../../../sdk/app-module.js';
import { blockingSupport } from '../../../sdk/blocking/support.js';
import { fromFailure, toFailure } from '../../../sdk/failure.js';
import { handMadePromise } from '../../../sdk/hand-made-promise.js';
import { HOST_KEY } from '../../../sdk/host.js';
import type { CallInfo, Effect, EffectRequest, Environment, Host, LogLevel, Slot } from '../../../sdk/host.js';
import type { Json } from '../../../sdk/json.js';
import type { AgentType, Manifest } from '../../../sdk/manifest.js';
import { removeOverridesOf } from '../../../sdk/retry/settings.js';
import type { StateView } from '../../inspection.js';
import { CANCELLED, type Invocation, type Outcome } from '../../protocol.js';
import { formatWebhookId } from '../../webhook-id.js';
import type { Base } from '../carry.js';
import type { CompiledApp } from '../compiled-app.js';
import { Timeout } from '../globals/timers.js';
import { log } from '../log.js';
import { nodeModule } from '../node-modules.js';
import { viewState } from '../operations/state-view.js';
import { createQuickPause, pause } from '../pause.js';
import { AgentState } from '../snapshot/agent-state.js';
import type { StateSize } from '../snapshot/state-size.js';
import type { Boot, Input, Start, Undone } from './input.js';
import { construct, invoke } from './invocation.js';
import { PendingEffects, SUPPRESSED_EFFECT, type EffectEvent } from './pending-effects.js';
import { Randomness } from './randomness.js';
import { Slots } from './slots.js';

declare const AsyncLocalStorage: typeof NodeAsyncLocalStorage;

/** A read by query leaves no trace, so it has a time and random numbers of its own. */
type Peek = { at: number; randomness: Randomness; isRepeatable: boolean };
type CallContext = CallInfo & { peek?: Peek };

const callContext = new AsyncLocalStorage<CallContext | undefined>();

/** The read by query that is running, if any. It is using more than the agent's state, so a repeat may differ. */
function usePeek(): Peek | undefined {
  const peek = callContext.getStore()?.peek;
  if (peek) peek.isRepeatable = false;
  return peek;
}

// A query must be answered before the microtask queue is empty. A read that awaits more often takes the mailbox.
const MAX_PEEK_TICKS = 200;

/** What agent code did in answer to an input. */
export type Output = EffectEvent | { kind: 'done'; callId: string; outcome: Outcome };

/**
 * One agent's code and memory. It is a deterministic machine: inputs go in one at a time, outputs come out, and
 * nothing here knows of Temporal's commands.
 */
export class Execution implements Host {
  readonly manifest: Manifest;
  readonly agentType: AgentType;
  readonly effects: PendingEffects;
  environment: Environment;
  /** Set while a journal is replayed, whose lines were logged the first time. */
  isMuted = false;
  hasRunCall = false;
  private readonly constructorArgs: unknown[];
  private readonly state: AgentState;
  private readonly classes = new Map<object, AgentType>();
  private readonly activeCalls = new Map<string, Set<(reason: Error) => void>>();
  private readonly slots = new Slots();
  private readonly quickPause = createQuickPause();
  private outputs: Output[] = [];
  private instance!: object;
  private time: number;
  private randomness: Randomness;
  private isSuppressed = false;
  private peeks = 0;

  constructor(
    private readonly app: CompiledApp,
    readonly agentId: string,
    incarnation: string,
    private readonly boot: Boot,
  ) {
    const { type, args } = parseAgentId(agentId, app.manifest);
    this.manifest = app.manifest;
    this.agentType = type;
    this.constructorArgs = args;
    this.environment = boot.environment;
    this.time = boot.birth.at;
    this.randomness = new Randomness(`birth:${boot.birth.entropy}`);
    this.effects = new PendingEffects(incarnation, boot.nextEffect, (event) => this.outputs.push(event));
    this.state = new AgentState(type, (text) => this.isMuted || log({ level: 'warn', text, agentId }));
  }

  /** Evaluates the app's modules and runs the constructor. For a restore, neither has any effect on the outside. */
  async initialise(forRestore: boolean): Promise<void> {
    this.activate();
    this.isSuppressed = forRestore;
    let agentClass: AgentClass | undefined;
    const register = (typeName: string, registered: AgentClass): void => {
      const type = this.manifest.agents.find(({ name }) => name === typeName);
      if (type) this.classes.set(registered, type);
      if (type === this.agentType) agentClass = registered;
    };
    const registry = {
      agent: register,
      promise: handMadePromise,
      state: this.state.registry,
      blocking: blockingSupport,
    };
    this.app.factory(this.app.require, registry);
    this.instance = construct(this.agentType, agentClass, this.constructorArgs, this.boot.birth);
    this.state.markInitial(this.instance);
    await pause();
    this.state.markSettled();
    if (!forRestore) this.leaveBirth();
  }

  async restore(slots: Record<string, Json>, read: () => Promise<string | undefined>): Promise<void> {
    this.leaveBirth();
    this.slots.restore(slots);
    const timers = await this.state.restore(read, pause);
    await pause();
    this.isSuppressed = false;
    for (const timer of timers) Timeout.resume(timer);
  }

  save(write: (text: string) => Promise<void>): Promise<Pick<Base, 'slots' | 'timerAt'>> {
    return this.withoutTrace(async () => {
      const timers = this.effects.portable().map(({ id }) => Timeout.save(id));
      await this.state.save(write, pause, timers);
      const timerAt = timers.reduce((earliest, { dueAt }) => Math.min(earliest, dueAt), Infinity);
      return { slots: this.slots.save(), timerAt: timers.length > 0 ? timerAt : undefined };
    });
  }

  weigh(breathe: () => Promise<void>): Promise<StateSize> {
    return this.withoutTrace(() => this.state.weigh(breathe));
  }

  /** The input that lets an earlier state of this agent go on from here. */
  undone(): Undone {
    return { kind: 'undone', at: this.time, nextEffect: this.effects.nextNumber, slots: this.slots.save() };
  }

  /** Makes this the execution that the SDK and the globals talk to. */
  activate(): void {
    Object.assign(globalThis, { [HOST_KEY]: this });
  }

  /** Resolves when agent code can go no further without another input. */
  apply(input: Exclude<Input, Boot>): Promise<void> {
    this.time = Math.max(this.time, input.at);
    if (input.kind === 'start') this.start(input);
    else if (input.kind === 'settle') this.effects.settle(input.id, input.outcome);
    else if (input.kind === 'progress') this.effects.report(input);
    else if (input.kind === 'interrupt') this.interrupt(input.id);
    else if (input.kind === 'refresh') this.environment = input.environment;
    else if (input.kind === 'undone') {
      this.effects.nextNumber = input.nextEffect;
      this.slots.restore(input.slots);
    } else {
      if (input.callId !== undefined) this.abandon(input.callId);
      if (input.effectId !== undefined) this.effects.forget(input.effectId);
    }
    return this.quickPause();
  }

  /** Runs a method that only reads, outside of the inputs. Gives nothing if it does not end at once. */
  async peek(read: Invocation, at: number): Promise<{ outcome: Outcome; isRepeatable: boolean } | undefined> {
    const peek: Peek = {
      isRepeatable: true,
      at: Math.max(this.time, at),
      randomness: new Randomness(`${this.boot.entropy}:${at}:${++this.peeks}`),
    };
    const context = {
      id: 'read',
      method: read.method,
      principal: read.principal,
      onCancel: () => () => undefined,
      peek,
    };
    let outcome: Outcome | undefined;
    void callContext
      .run(context, () => invoke(this.instance, this, { ...read, id: context.id }))
      .catch((thrown): Outcome => ({ failure: toFailure(thrown) }))
      .then((ended) => (outcome = ended));
    for (let ticks = 0; !outcome && ticks < MAX_PEEK_TICKS; ticks++) await Promise.resolve();
    return outcome && { outcome, isRepeatable: peek.isRepeatable };
  }

  viewState(): StateView {
    return viewState(this.instance, this.state.variables());
  }

  takeOutputs(): Output[] {
    const { outputs } = this;
    this.outputs = [];
    return outputs;
  }

  isActive(callId: string | undefined): boolean {
    return callId !== undefined && this.activeCalls.has(callId);
  }

  currentCall(): CallInfo | undefined {
    return callContext.getStore();
  }

  typeOf(agentClass: object): AgentType | undefined {
    return this.classes.get(agentClass);
  }

  effect(request: EffectRequest): Effect {
    if (this.isSuppressed || usePeek()) return { ...SUPPRESSED_EFFECT, result: new Promise(() => undefined) };
    return this.effects.add(request, this.currentCall()?.id, this.time);
  }

  now(): number {
    return usePeek()?.at ?? this.time;
  }

  random(): number {
    return this.currentRandomness().float();
  }

  randomBytes(length: number): Uint8Array {
    return this.currentRandomness().bytes(length);
  }

  signWebhook(promiseId: string): string {
    const key = Buffer.from(this.environment.webhooks!.key, 'base64');
    return formatWebhookId({ agentId: this.agentId, promiseId }, key, nodeModule('crypto'));
  }

  log(level: LogLevel, text: string): void {
    if (!this.isMuted && !this.isSuppressed)
      log({ level, text, agentId: this.agentId, callId: this.currentCall()?.id }, !!usePeek());
  }

  slot<T>(slot: Slot<T>): T {
    return this.slots.get(slot);
  }

  /** Leaves the machine as it was, so that a journal can take over if the work fails. */
  private async withoutTrace<T>(work: () => Promise<T>): Promise<T> {
    const { randomness } = this;
    this.randomness = new Randomness(`save:${this.boot.entropy}`);
    this.isSuppressed = true;
    try {
      return await work();
    } finally {
      this.randomness = randomness;
      this.isSuppressed = false;
    }
  }

  private currentRandomness(): Randomness {
    return usePeek()?.randomness ?? this.randomness;
  }

  private leaveBirth(): void {
    this.time = this.boot.at;
    this.randomness = new Randomness(this.boot.entropy);
  }

  private start(call: Start): void {
    const { id, method, principal } = call;
    const finish = (outcome: Outcome): void => {
      if (this.activeCalls.delete(id)) this.outputs.push({ kind: 'done', callId: id, outcome });
    };
    this.hasRunCall = true;
    const listeners = new Set<(reason: Error) => void>();
    this.activeCalls.set(id, listeners);
    const onCancel: CallInfo['onCancel'] = (listener) => {
      listeners.add(listener);
      return () => void listeners.delete(listener);
    };
    callContext
      .run({ id, method, principal, onCancel }, () => invoke(this.instance, this, call))
      .then(finish, (thrown) => finish({ failure: toFailure(thrown) }));
  }

  private abandon(callId: string): void {
    this.activeCalls.delete(callId);
    removeOverridesOf(callId);
  }

  private interrupt(callId: string): void {
    const listeners = this.activeCalls.get(callId);
    if (!listeners) return;
    const reason = fromFailure(CANCELLED);
    this.effects.interrupt(callId, reason);
    for (const listener of listeners) void Promise.resolve(reason).then(listener);
    listeners.clear();
  }
}
