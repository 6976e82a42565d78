import { condition, setCurrentDetails, workflowInfo } from '@temporalio/workflow';
import type { AgentType } from '../../sdk/manifest.js';
import type { Batch, BatchReply, Delivery, Outlook, ReadQuery, ReadReply } from '../protocol.js';
import { workflowTime } from './activator.js';
import { Alarm } from './alarm.js';
import { CallRunner } from './call-runner.js';
import type { Carry, StoredAgent } from './carry.js';
import { CommandBudget } from './command-budget.js';
import type { CompiledApp } from './compiled-app.js';
import { CpuGuard } from './cpu-guard.js';
import { EffectRouter } from './effect-router.js';
import { DurableAgent } from './execution/durable-agent.js';
import { handOver } from './handover.js';
import { log } from './log.js';
import { createCourier } from './mail/courier.js';
import { receiveBatch } from './mail/client-requests.js';
import { probeIfDue, receiveDelivery } from './mail/messages.js';
import { Post } from './mail/post.js';
import { dismissCalls } from './operations/controls.js';
import type { Inspected } from './operations/inspect.js';
import { Trail } from './operations/trail.js';
import { pause } from './pause.js';
import { answerReads } from './read-query.js';
import { ReadShortcut } from './read-shortcut.js';
import { Pressure } from './rollover-policy.js';
import { RunEnding, type Ending } from './run-ending.js';
import { RunGauge } from './run-gauge.js';
import { describeRun } from './summaries.js';

const HOLD_MS = 3000;

/** One awake run of an agent: takes steps for as long as it can, and waits, until it is time to end. */
export class AgentRun {
  private readonly type: AgentType | undefined;
  private readonly guard = new CpuGuard();
  private readonly alarm = new Alarm(workflowTime, () => this.stir());
  private readonly agent: DurableAgent;
  private readonly post: Post;
  private readonly router: EffectRouter;
  private readonly runner: CallRunner;
  private readonly shortcut: ReadShortcut;
  private readonly gauge: RunGauge;
  private readonly ending: RunEnding;
  /** The history's length in the run's first task, which Temporal has routed and knows better than any client. */
  private readonly firstTask: number | undefined;
  private isStirred = false;
  private isResting = false;

  constructor(app: CompiledApp, carry: Carry, stored: StoredAgent | undefined) {
    const { workflowId, workflowType: typeName, firstExecutionRunId: incarnation } = workflowInfo();
    const agentId = workflowId.slice(app.manifest.app.length + 1);
    const now = (): number => this.alarm.now();
    const changed = (): void => this.stir();
    const budget = new CommandBudget();
    this.firstTask = carry.asleep ? undefined : workflowInfo().historyLength;
    this.type = app.manifest.agents.find(({ name }) => name === typeName);
    this.agent = new DurableAgent({ app, agentId, typeName, incarnation, guard: this.guard, now }, stored);
    this.post = new Post(
      {
        agentId,
        buildId: app.buildId,
        courier: createCourier(app.manifest.app, incarnation),
        budget,
        trail: new Trail(stored?.trail, now),
        now,
        changed,
        isConcurrent: ({ method }) =>
          this.type?.methods.some(({ name, concurrent }) => concurrent && name === method) === true,
        arrived: (arrival) => this.router.arrive(arrival),
        pendingEffects: () => this.agent.execution?.effects.all() ?? [],
        isWeak: (id) => this.agent.execution?.effects.get(id)?.weak === true,
        unheard: ({ id, method }, { stack, message }) =>
          log({ level: 'error', agentId, callId: id, text: `${method} failed: ${stack ?? message}` }),
      },
      carry,
      stored?.promises,
    );
    this.router = new EffectRouter(this.post, budget, stored?.arrivals, changed);
    this.gauge = new RunGauge(this.agent, this.post, this.guard, this.type?.snapshotting);
    this.ending = new RunEnding(this.agent, this.post, this.router, this.type?.mode === 'ephemeral', !!carry.stale);
    this.runner = new CallRunner(this.agent, this.post, this.router, now, () => this.gauge.discountRestore());
    this.shortcut = new ReadShortcut(this.post, app.manifest, app.buildId);
    if (carry.delivery) receiveDelivery(this.post, carry.delivery);
  }

  receiveBatch(batch: Batch): Promise<BatchReply> {
    this.gauge.received.updates++;
    // The build that first ran this task, since "agent recover" has another replay it.
    const { currentDeploymentVersion, historyLength } = workflowInfo();
    const isOtherBuild = batch.build !== undefined && batch.build !== currentDeploymentVersion?.buildId;
    this.ending.mayBeStale ||= isOtherBuild && historyLength !== this.firstTask;
    const reply = receiveBatch(this.post, batch);
    // Fewer, larger batches let a long activity finish before the run is forced to end without it.
    const isShort = this.router.activities.isBusy && this.pressure() >= Pressure.Drain;
    return isShort ? reply.then((answer) => ({ ...answer, holdMs: HOLD_MS })) : reply;
  }

  receiveDelivery(delivery: Delivery): void {
    this.gauge.received.signals++;
    receiveDelivery(this.post, delivery);
  }

  answerReads(query: ReadQuery): Promise<ReadReply> {
    return answerReads(query, this.agent, this.post, this.alarm.now());
  }

  inspected(): Inspected {
    const { mailbox, schedule, controls, around } = this.post;
    const { execution, hasState } = this.agent;
    const calls = { mailbox: mailbox.save(), schedule: schedule.save(), pausedAt: controls.pausedAt };
    return { isAwake: true, hasState, execution, trail: around.trail, loadFailure: this.runner.loadFailure, ...calls };
  }

  nudge(): void {
    this.gauge.received.signals++;
    this.ending.isNudged = true;
    this.stir();
  }

  rearm(): void {
    this.gauge.received.signals++;
    this.alarm.forget();
    this.stir();
  }

  outlook(): Outlook {
    const effects = [...(this.agent.execution?.effects.all() ?? [])];
    const timerAt = this.router.timers.earliest?.at ?? this.storedTimerAt;
    const nextAt = Math.min(timerAt ?? Infinity, this.post.schedule.nextAt ?? Infinity);
    return {
      isAwake: true,
      isBusy: !this.isResting || !this.post.outbox.isEmpty,
      activities: effects.filter(({ request }) => request.kind === 'activity').length,
      nextAt: nextAt === Infinity || this.post.controls.isHeld ? undefined : nextAt,
      mark: `${workflowInfo().runId} ${this.gauge.received.signals} ${this.gauge.received.updates}`,
    };
  }

  /** Continues as new, or returns when the agent is deleted, or ephemeral with nothing left to remember. */
  async live(): Promise<void> {
    for (;;) {
      this.isStirred = false;
      if (this.post.controls.isDeleted && (await this.windUp())) return;
      this.ending.isStale ||= workflowInfo().targetWorkerDeploymentVersionChanged;
      const pressure = this.pressure();
      const ending = this.ending.decide(pressure);
      if (ending && this.post.outbox.isSending) {
        this.post.waiters.answerReady();
        await this.untilStirred();
      } else if (ending) {
        if (await this.end(ending)) return;
      } else if (await this.runner.step()) {
        this.ending.noteStep();
        if (!this.guard.isTaskLong()) continue;
        this.flush(pressure);
        await this.guard.endTask();
      } else if (!(await this.shortcut.take())) {
        this.flush(pressure);
        this.setAlarm();
        this.isResting = true;
        await this.untilStirred();
        this.isResting = false;
      }
    }
  }

  /** True once everyone who waits for the deleted agent has been told. */
  private async windUp(): Promise<boolean> {
    dismissCalls(this.post, this.router, (id) => this.agent.execution?.effects.forget(id));
    if (!this.post.outbox.isEmpty) return false;
    this.post.streams.answerAll();
    this.post.waiters.answerAll();
    await pause();
    return true;
  }

  /** The first timer in the snapshot of an agent that is not loaded. After a failure to load, the retry sets the pace. */
  private get storedTimerAt(): number | undefined {
    return this.runner.reloadAt === undefined && !this.agent.hasStoredJournal ? this.agent.resumeAt : undefined;
  }

  private stir(): void {
    this.isStirred = true;
  }

  private async untilStirred(): Promise<void> {
    if (!this.isStirred) this.shortcut.noteNewTask();
    await condition(() => this.isStirred);
    // Everything else that came in the same workflow task is taken in first.
    await pause();
  }

  private pressure(): Pressure {
    return this.gauge.pressure(this.runner.calls);
  }

  /** Sends whatever the steps so far have asked for. */
  private flush(pressure: Pressure): void {
    probeIfDue(this.post);
    this.post.reporter.noteQueue();
    this.post.outbox.send();
    if (pressure < Pressure.Drain || this.ending.isPutOff) this.router.activities.start();
    this.post.streams.answerReady();
    this.post.waiters.answerReady();
    setCurrentDetails(describeRun(this.post, this.agent.execution));
  }

  private setAlarm(): void {
    const timer = this.router.timers.earliest;
    const unlessHeld = (at?: number): number | undefined => (this.post.controls.isHeld ? undefined : at);
    const deadlines: [number | undefined, string][] = [
      [unlessHeld(timer?.at), timer?.item.summary ?? ''],
      [this.post.mailbox.length > 0 ? this.post.probeAt : undefined, 'look for a deadlock'],
      [unlessHeld(this.post.schedule.nextAt), 'scheduled call'],
      [unlessHeld(this.storedTimerAt), 'timer'],
      [unlessHeld(this.runner.reloadAt), 'load the agent again'],
      this.ending.deadline,
    ];
    const [at, summary] = deadlines.reduce((a, b) => ((b[0] ?? Infinity) < (a[0] ?? Infinity) ? b : a));
    if (at !== undefined) this.alarm.ringBy(at, summary);
  }

  /** False if the agent could not be stored this way, and the run goes on. */
  private async end(ending: Ending): Promise<boolean> {
    const agent = await this.ending.store(ending);
    if (!agent) return false;
    this.router.activities.cancelRunning();
    this.post.streams.answerAll();
    this.post.waiters.answerAll();
    await pause();
    await handOver(agent, ending, this.post, this.router, this.ending);
    return true;
  }
}
