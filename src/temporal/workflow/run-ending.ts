import { toFailure } from '../../sdk/failure.js';
import type { StoredAgent } from './carry.js';
import type { EffectRouter } from './effect-router.js';
import type { DurableAgent } from './execution/durable-agent.js';
import { log } from './log.js';
import type { Post } from './mail/post.js';
import { Pressure } from './rollover-policy.js';
import { WorkerServiceFailed } from './worker-calls.js';

const SAVE_RETRY_MS = 2000;

export type Ending = 'snapshot' | 'journal';

/** Decides when an awake run ends and how, and stores the agent that way. */
export class RunEnding {
  isNudged = false;
  /**
   * Someone takes another build to be current. Temporal says so only in a task that passed the task queue, which the
   * tasks of a busy run do not. The next run's first task does, so a wrong guess costs only a rollover.
   */
  mayBeStale = false;
  private readonly warnings = new Set<string>();
  private activeAt: number;
  /** The agent's count of inputs when a snapshot last proved impossible. */
  private unsavableAt: number | undefined;
  private saveRetryAt = 0;

  constructor(
    private readonly agent: DurableAgent,
    private readonly post: Post,
    private readonly router: EffectRouter,
    readonly isEphemeral: boolean,
    /** A newer build is current. */
    public isStale: boolean,
  ) {
    this.activeAt = this.now;
  }

  /** The next run may be an asleep one. */
  get isDrowsy(): boolean {
    const isIdle = this.now >= this.activeAt + this.agent.tuning.idleMs;
    return this.hasNothingToDo && (isIdle || this.isNudged || this.isStale);
  }

  /** The agent could not be stored a moment ago, so the run goes on as if it need not end. */
  get isPutOff(): boolean {
    return this.now < this.saveRetryAt;
  }

  /** When to decide again though nothing has happened, and why. */
  get deadline(): [at: number | undefined, summary: string] {
    if (this.isPutOff) return [this.saveRetryAt, 'save the agent again'];
    const canSleep = this.hasNothingToDo && this.canSnapshot;
    return [canSleep ? this.activeAt + this.agent.tuning.idleMs : undefined, 'go asleep if idle'];
  }

  noteStep(): void {
    this.activeAt = this.now;
    this.isNudged = false;
  }

  /** Nothing while the run should go on. */
  decide(pressure: Pressure): Ending | undefined {
    const { mailbox } = this.post;
    this.mayBeStale ||= this.isNudged && (mailbox.running !== undefined || mailbox.length > 0);
    if (this.isPutOff) return undefined;
    const mustMove = this.isStale || this.mayBeStale;
    if (this.canSnapshot && (pressure >= Pressure.Snapshot || mustMove || this.isDrowsy)) return 'snapshot';
    if (pressure >= (this.router.activities.isBusy ? Pressure.Force : Pressure.Journal)) return 'journal';
    const leftover = this.isStale && !mailbox.running && this.agent.execution?.effects.findUnsavable();
    if (leftover) {
      this.warn(
        `The agent stays on its old build until a ${leftover.request.kind} that an earlier call left pending is over. Clear timers that are no longer needed, and give the others a callback of the form () => this.method(), which moves with the agent.`,
      );
    }
    return undefined;
  }

  /** Nothing if the agent could not be stored this way. */
  async store(ending: Ending): Promise<StoredAgent | undefined> {
    try {
      return await (ending === 'snapshot' ? this.agent.toSnapshot() : this.agent.toJournal());
    } catch (thrown) {
      const { code, message } = toFailure(thrown);
      if (thrown instanceof WorkerServiceFailed || ending === 'journal') {
        this.saveRetryAt = this.now + SAVE_RETRY_MS;
        this.warn(`The agent could not be stored, which will be tried again: ${message}`);
      } else {
        this.unsavableAt = this.agent.inputs;
        this.warn(
          `The agent is kept by its journal, so it stays awake and on this build. ${code ?? 'Error'}: ${message}`,
        );
      }
      return undefined;
    }
  }

  private get now(): number {
    return this.post.around.now();
  }

  /** No call is running, and nothing is pending that a snapshot would lose. */
  private get isBetweenCalls(): boolean {
    const { execution, hasStoredJournal } = this.agent;
    return !this.post.mailbox.running && (execution ? !execution.effects.findUnsavable() : !hasStoredJournal);
  }

  private get canSnapshot(): boolean {
    // An ephemeral agent's instance is about to be discarded, and is never saved.
    const isPassing = this.isEphemeral && this.agent.execution !== undefined;
    return this.isBetweenCalls && !isPassing && this.unsavableAt !== this.agent.inputs;
  }

  private get hasNothingToDo(): boolean {
    const { mailbox, outbox, schedule, controls } = this.post;
    if (controls.isHeld) return this.isBetweenCalls && outbox.isEmpty && !controls.isDeleted;
    const timerAt = this.agent.resumeAt ?? this.router.timers.earliest?.at;
    const isDue = Math.min(schedule.nextAt ?? Infinity, timerAt ?? Infinity) <= this.now;
    return this.isBetweenCalls && mailbox.length === 0 && outbox.isEmpty && !isDue;
  }

  private warn(text: string): void {
    if (!this.warnings.has(text)) log({ level: 'warn', agentId: this.post.agentId, text });
    this.warnings.add(text);
  }
}
