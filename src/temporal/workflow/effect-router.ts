import type { CallRequest, PromiseRequest } from '../../sdk/host.js';
import { principalToWire } from '../../sdk/principal.js';
import type { AgentCall } from '../protocol.js';
import { ActivityRunner } from './activity-runner.js';
import type { CommandBudget } from './command-budget.js';
import { concealSecrets } from './conceal-secrets.js';
import { Deadlines } from './deadlines.js';
import type { Execution, Output } from './execution/execution.js';
import type { Arrival } from './execution/input.js';
import type { RequestedEffect } from './execution/pending-effects.js';
import { hopOf } from './mail/deadlock.js';
import type { Post } from './mail/post.js';
import { describeEffect } from './summaries.js';

/** Carries out the effects that agent code asks for, and lines up what comes back in the order in which it comes. */
export class EffectRouter {
  readonly activities: ActivityRunner;
  readonly timers = new Deadlines<{ id: string; summary: string }>();

  constructor(
    private readonly post: Post,
    budget: CommandBudget,
    private readonly arrivals: Arrival[] = [],
    private readonly changed: () => void,
  ) {
    this.activities = new ActivityRunner(budget, (id, outcome) => this.arrive({ kind: 'settle', id, outcome }));
  }

  arrive(arrival: Arrival): void {
    this.arrivals.push(arrival);
    this.changed();
  }

  /** The next thing to hand to agent code. */
  takeArrival(now: number): Arrival | undefined {
    if (this.arrivals.length > 0) return this.arrivals.shift();
    const timer = this.timers.takeDue(now);
    return timer && { kind: 'settle', id: timer.id, outcome: { value: null } };
  }

  request(effect: RequestedEffect, execution: Execution): void {
    const { id, request } = effect;
    const { environment } = execution;
    const summary = (): string => concealSecrets(describeEffect(request), environment);
    const trace = this.post.reporter.effectBegan(effect);
    switch (request.kind) {
      case 'activity': {
        const knowsSecrets = Object.keys(environment.secrets).length + Object.keys(environment.variables).length > 0;
        return this.activities.add(id, { ...request, summary: summary() }, knowsSecrets, trace);
      }
      case 'timer':
        return this.timers.add(request.at, { id, summary: summary() });
      case 'call':
        return this.post.send(request.agentId, { ...this.callMessage(effect, request, execution), trace });
      case 'cancel':
        return this.post.send(request.agentId, { kind: 'cancel', id: request.callId });
      case 'promise':
        return this.promise(id, request);
      case 'publish':
        return this.post.streams.append(request.stream, request.event, request.position);
    }
  }

  /** `evenRunning` also stops a call that the other agent has started. */
  cancel({ id, request }: RequestedEffect, evenRunning: boolean): void {
    this.post.reporter.effectEnded(id);
    if (request.kind === 'timer') this.timers.remove((timer) => timer.id === id);
    else if (request.kind === 'activity') this.activities.cancel(id);
    else if (request.kind === 'promise') this.post.promises.stopWaiting(request.promiseId, id);
    else if (request.kind === 'call')
      this.post.send(request.agentId, { kind: 'cancel', id, running: evenRunning || undefined });
  }

  /** After a journal's replay. What went to another agent needs nothing: it was sent, or is in the outbox. */
  resume(execution: Execution): void {
    const settled = new Set(this.arrivals.filter(({ kind }) => kind === 'settle').map(({ id }) => id));
    for (const effect of execution.effects.all()) {
      if (!('agentId' in effect.request) && !settled.has(effect.id)) this.request(effect, execution);
    }
  }

  /** After a call was undone: stops what it left pending, and sets again the timers that it had cleared. */
  rewind(undone: Execution, unrouted: Output[], earlier: Execution): void {
    const underWay = new Map([...undone.effects.all()].map((effect) => [effect.id, effect]));
    for (const output of unrouted.toReversed()) {
      if (output.kind === 'request') underWay.delete(output.effect.id);
      else if (output.kind !== 'done') underWay.set(output.effect.id, output.effect);
    }
    for (const effect of underWay.values()) if (!earlier.effects.get(effect.id)) this.cancel(effect, false);
    for (const effect of earlier.effects.all()) if (!underWay.has(effect.id)) this.request(effect, earlier);
  }

  save(): Arrival[] {
    return this.arrivals;
  }

  private callMessage({ id, callId }: RequestedEffect, request: CallRequest, execution: Execution): AgentCall {
    const { method, args, overrides, at, recurrence } = request;
    const { agentId, mailbox } = this.post;
    const message: AgentCall = { kind: 'call', id, method, args, overrides, at, recurrence };
    const isScheduled = at !== undefined || recurrence !== undefined;
    if (!isScheduled) message.principal = principalToWire({ tag: 'agent', agentId });
    if (!request.awaited) return message;
    // A call that has already ended waits for nothing, whatever it left behind.
    const waiting = mailbox.running?.id === callId && execution.isActive(callId) ? mailbox.running : undefined;
    return { ...message, replyTo: agentId, chain: waiting && [...(waiting.chain ?? []), hopOf(agentId, waiting)] };
  }

  private promise(id: string, request: PromiseRequest): void {
    const { promises, agentId } = this.post;
    const { promiseId } = request;
    if (request.step === 'create') promises.create(promiseId);
    else if (request.step !== 'complete') promises[request.step](promiseId, id);
    else {
      const replyTo = request.awaited ? { replyTo: { agentId, id } } : {};
      this.post.send(request.agentId, { kind: 'complete', promiseId, data: request.data, ...replyTo });
    }
  }
}
