import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { isGrpcServiceError, type Connection } from '@temporalio/client';
import type { Payload } from '@temporalio/common';
import type { temporal } from '@temporalio/proto';
import { typeNameOf } from '../../sdk/agent-id.js';
import { PerdureError } from '../../sdk/errors.js';
import { hasStatus, Status } from '../connect.js';
import { CALL_UPDATE, workflowIdOf, type Batch, type BatchReply } from '../protocol.js';
import type { AppSettings } from '../settings.js';
import type { AppCodec } from '../storage/codec.js';
import { outlastOutage } from '../storage/outage.js';
import { unreadablePayloadError } from '../storage/worker-codec.js';
import type { Acceptance } from './channel.js';
import { decodeJson, encodeJson } from './json-payload.js';
import { Turnstile } from './turnstile.js';
import { NO_ANSWER, refusalOf, type Refusal } from './update-refusal.js';

type UpdateRequest = temporal.api.workflowservice.v1.IExecuteMultiOperationRequest;
type UpdateResponse = temporal.api.workflowservice.v1.IUpdateWorkflowExecutionResponse;

const USE_EXISTING = 2;
const ACCEPTED = 2;
const COMPLETED = 3;
// The server ends a long poll by itself well before this.
const POLL_DEADLINE_MS = 90_000;
const CROWDED_ATTEMPT_MS = 300;
const LASTING = [Status.INVALID_ARGUMENT, Status.PERMISSION_DENIED, Status.UNAUTHENTICATED, Status.UNIMPLEMENTED];

export interface TransportOptions {
  /** How long a batch is tried before its callers get `AGENT_UNAVAILABLE`. */
  acceptTimeoutMs: number;
  /** The same, while the server itself, or the store, cannot be reached. */
  unreachableTimeoutMs: number;
}

/**
 * Sends batches by update-with-start. It owns its retries: the SDK's wait a second after "workflow is closing" or "too
 * many updates", both of which pass within milliseconds.
 */
export class UpdateTransport {
  private isClosed = false;

  constructor(
    private readonly connection: Connection,
    private readonly settings: AppSettings,
    private readonly codec: AppCodec,
    private readonly options: TransportOptions,
  ) {}

  async submit(agentId: string, batch: Batch): Promise<Acceptance> {
    const workflowId = workflowIdOf(this.settings.app, agentId);
    const newRequest = await this.requestsFor(workflowId, typeNameOf(agentId), batch);
    const deadline = Date.now() + this.options.acceptTimeoutMs;
    let unreachableSince: number | undefined;
    const place = `${this.settings.address}/${this.settings.namespace}/${workflowId}`;
    for (let pauseMs = 4, attempts = 0; ; pauseMs = Math.min(pauseMs * 1.5, 500), attempts++) {
      const refusal = await Turnstile.of(place).pass((turnstile) => {
        // In a crowd, a short deadline ends the server's own retries, which would keep the agent from its work.
        const patienceMs = turnstile.paceMs > 0 ? CROWDED_ATTEMPT_MS * 1.5 ** attempts : Infinity;
        const until = Math.min(Date.now() + patienceMs, Math.max(deadline, Date.now() + 1000));
        return this.attempt(agentId, newRequest(), until, turnstile);
      });
      if (!('kind' in refusal)) return refusal;
      unreachableSince = refusal.kind === 'unreachable' ? (unreachableSince ?? Date.now()) : undefined;
      if (unreachableSince !== undefined && Date.now() - unreachableSince >= this.options.unreachableTimeoutMs) {
        throw new PerdureError(
          'TEMPORAL_UNREACHABLE',
          `Cannot reach Temporal at ${this.settings.address}. ${UNKNOWN_FATE}`,
        );
      }
      if (Date.now() >= deadline || this.isClosed) throw this.unavailable(agentId, refusal);
      await sleep(pauseMs * (0.5 + Math.random()));
    }
  }

  close(): void {
    this.isClosed = true;
  }

  private async attempt(
    agentId: string,
    request: UpdateRequest,
    deadline: number,
    turnstile: Turnstile,
  ): Promise<Acceptance | Refusal> {
    try {
      const { responses } = await this.connection.withDeadline(deadline, () =>
        this.connection.workflowService.executeMultiOperation(request),
      );
      const update = responses[1]!.updateWorkflow!;
      if (update.outcome?.success) return { reply: await this.replyIn(update.outcome.success.payloads![0]!) };
      if (update.outcome?.failure) throw this.refused(agentId, update.outcome.failure);
      if (Number(update.stage) < ACCEPTED) return NO_ANSWER;
      const reply = turnstile.whileOpen(this.poll(update));
      return { waitForReply: () => reply };
    } catch (error) {
      if (!isGrpcServiceError(error)) throw error;
      const refusal = refusalOf(error);
      if (refusal.kind === 'crowded' || (refusal.kind === 'silent' && turnstile.paceMs > 0)) turnstile.noteCrowd();
      if (!hasStatus(error, ...LASTING)) return refusal;
      throw new PerdureError('TEMPORAL_REFUSED', `Temporal refused a call to ${agentId}: ${refusal.reason}`);
    }
  }

  /** Each attempt is the same update with a new start: Temporal refuses for good a start whose run has since ended. */
  private async requestsFor(workflowId: string, type: string, batch: Batch): Promise<() => UpdateRequest> {
    const { namespace, app } = this.settings;
    const identity = `perdure-client/${batch.session}`;
    const payloads = await this.withStore(() => encodeJson(this.codec, batch, namespace, workflowId));
    const startWorkflow = {
      namespace,
      identity,
      workflowId,
      workflowType: { name: type },
      taskQueue: { name: app },
      workflowIdConflictPolicy: USE_EXISTING,
    };
    const updateWorkflow = {
      namespace,
      workflowExecution: { workflowId },
      waitPolicy: { lifecycleStage: ACCEPTED },
      request: { meta: { updateId: randomUUID(), identity }, input: { name: CALL_UPDATE, args: { payloads } } },
    };
    return () => ({
      namespace,
      operations: [{ startWorkflow: { ...startWorkflow, requestId: randomUUID() } }, { updateWorkflow }],
    });
  }

  /** Whatever goes wrong here, the channel asks again with a new update. */
  private async poll({ updateRef }: UpdateResponse): Promise<BatchReply | undefined> {
    const request = { namespace: this.settings.namespace, updateRef, waitPolicy: { lifecycleStage: COMPLETED } };
    try {
      while (!this.isClosed) {
        const { outcome } = await this.connection.withDeadline(Date.now() + POLL_DEADLINE_MS, () =>
          this.connection.workflowService.pollWorkflowExecutionUpdate(request),
        );
        if (outcome?.success) return await this.replyIn(outcome.success.payloads![0]!);
        if (outcome?.failure) break;
      }
    } catch {
      // Reported by the next submit, if it lasts.
    }
    return undefined;
  }

  private replyIn(payload: Payload): Promise<BatchReply> {
    return this.withStore(() => decodeJson<BatchReply>(this.codec, payload));
  }

  /** Small calls share a batch with the large one that needs the store, and would all fail with it. */
  private withStore<T>(work: () => Promise<T>): Promise<T> {
    const deadline = Date.now() + this.options.unreachableTimeoutMs;
    return outlastOutage(work, () => this.isClosed || Date.now() >= deadline);
  }

  private refused(agentId: string, failure: temporal.api.failure.v1.IFailure): PerdureError {
    const refusal = failure.message ?? '';
    return (
      unreadablePayloadError(refusal) ??
      new PerdureError('AGENT_REFUSED', `${agentId} did not take the call: ${refusal}`)
    );
  }

  private unavailable(agentId: string, { kind, reason }: Refusal): PerdureError {
    const seconds = Math.round(this.options.acceptTimeoutMs / 1000);
    const cause = kind === 'silent' ? 'Check that a worker is running, and read its log' : `Temporal said: ${reason}`;
    return new PerdureError('AGENT_UNAVAILABLE', `${agentId} took no call for ${seconds} s. ${cause}. ${UNKNOWN_FATE}`);
  }
}

const UNKNOWN_FATE = 'The call may still run, at most once; an idempotency key makes it safe to send again.';
