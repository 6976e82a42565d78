import { createHash, randomBytes } from 'node:crypto';
import type { Connection } from '@temporalio/client';
import { agentTypeNamed, typeNameOf } from '../../sdk/agent-id.js';
import { PerdureError } from '../../sdk/errors.js';
import { fromFailure, type Failure } from '../../sdk/failure.js';
import type { Json } from '../../sdk/json.js';
import { methodNamed, onlyReads, type Manifest } from '../../sdk/manifest.js';
import { connectTemporal, connectWithoutRetries, WORKFLOW_QUEUE } from '../connect.js';
import { oversize } from '../json-size.js';
import type { Batch, CallOutcome, ClientCall, ClientRequest, ClientWatch } from '../protocol.js';
import type { Invocation, ReadReply, Timing } from '../protocol.js';
import type { AppSettings } from '../settings.js';
import { createCodec, type AppCodec } from '../storage/codec.js';
import { BuildCatalog } from './build-catalog.js';
import { Channel } from './channel.js';
import { StuckWatch } from './operations/stuck-watch.js';
import { currentTrace } from './current-trace.js';
import { ReadCache } from './read-cache.js';
import { readSource } from './read-query.js';
import { SharedReads } from './shared-reads.js';
import { agentExists, signalAgent } from './signal.js';
import type { StopSignal } from './stop-signal.js';
import { StreamHub } from './stream-hub.js';
import { UpdateTransport, type TransportOptions } from './update-transport.js';

const HEALTH_DEADLINE_MS = 3000;
// A worker's long poll lasts up to a minute.
const MAX_POLLER_AGE_MS = 90_000;
const QUERY_TIMEOUT_MS = 2000;
const PASSING_ERRORS = ['AGENT_UNAVAILABLE', 'TEMPORAL_UNREACHABLE'];

export interface CallRequest extends Invocation, Timing {
  /** Canonical. */
  agentId: string;
  /** The call's id, where it is needed beforehand. It must be unique, except that a key's repeats share it. */
  id?: string;
  /** Calls with the same key run once, and give the same result for 24 hours. */
  key?: string;
  /** Resolve, with the call's id, as soon as the call is safely queued or scheduled. */
  trigger?: boolean;
  /** Stops the wait, not the call. */
  signal?: StopSignal;
}

/** `manifest` is that of the build that ran the call. */
export type CallResult = { ok: true; value: Json; manifest: Manifest } | { ok: false; failure: Failure };

export type Health = { ok: true } | { ok: false; reason: string };

export interface ConnectionOptions extends Partial<TransportOptions> {
  codec?: AppCodec;
}

/** Everything that a gateway or a client needs of a running app. Values are in wire form. */
export class AppConnection {
  readonly codec: AppCodec;
  readonly streams: StreamHub = new StreamHub(this);
  private readonly session = randomBytes(12).toString('base64url');
  private readonly channels = new Map<string, Channel>();
  private readonly catalog: BuildCatalog;
  private readonly transport: UpdateTransport;
  private readonly reads = new SharedReads((agentId, reads) => this.query(agentId, reads));
  private readonly readCache = new ReadCache();
  private readonly stuckWatch = new StuckWatch(this, this.channels);
  private lastSeq = 0;
  private isClosed = false;

  private constructor(
    readonly settings: AppSettings,
    /** With the SDK's retries, for everything but calls. */
    readonly temporal: Connection,
    private readonly direct: Connection,
    { codec, acceptTimeoutMs = 60_000, unreachableTimeoutMs = 5000 }: ConnectionOptions,
  ) {
    this.codec = codec ?? createCodec(settings);
    this.catalog = new BuildCatalog(direct, settings);
    this.transport = new UpdateTransport(direct, settings, this.codec, { acceptTimeoutMs, unreachableTimeoutMs });
  }

  static async open(settings: AppSettings, options: ConnectionOptions = {}): Promise<AppConnection> {
    return new AppConnection(settings, await connectTemporal(settings), connectWithoutRetries(settings), options);
  }

  /** The current build's. It is the same object until a deploy. */
  manifest(): Promise<Manifest> {
    return this.catalog.current();
  }

  refresh(): Promise<Manifest> {
    return this.catalog.refresh();
  }

  /**
   * A failure is the agent's answer: its method threw, or it refused the call (`QUEUE_FULL`, `TOO_MANY_KEYS`,
   * `IDEMPOTENCY_KEY_REUSED`). A rejection means that no answer came (`TEMPORAL_UNREACHABLE`, `AGENT_UNAVAILABLE`,
   * `AGENT_STUCK`), or that the call could not be sent (`VALUE_TOO_LARGE`).
   */
  async call({ agentId, key, trigger, signal, ...invocation }: CallRequest): Promise<CallResult> {
    const { method, args } = invocation;
    const tooLarge = oversize(args, `The arguments of ${method}`);
    if (tooLarge) throw fromFailure(tooLarge);
    const request: ClientCall = { kind: 'call', ...invocation };
    if (!trigger && key === undefined && this.mayQuery(agentId, method)) {
      const outcome = await this.reads.read(agentId, { method, args, principal: invocation.principal });
      signal?.throwIfAborted();
      if (outcome) return this.resultOf(outcome);
    }
    if (trigger) request.trigger = true;
    request.trace ??= currentTrace.getStore()?.();
    if (key !== undefined) request.idempotency = { key: digest(key), fingerprint: digest([method, args]) };
    return this.ask(agentId, request, signal);
  }

  /** The result of the call that was made with this key. Fails with `CALL_UNKNOWN`, or `CALL_PENDING` unless `wait`. */
  lookUp(
    agentId: string,
    key: string,
    { wait = false, callId, signal }: { wait?: boolean; callId?: string; signal?: AbortSignal } = {},
  ): Promise<CallResult> {
    return this.ask(agentId, { kind: 'lookup', key: digest(key), wait, callId }, signal);
  }

  /** Has a call's result kept under a key after all. False if the call has ended, or the agent can hold no more keys. */
  async keep(agentId: string, callId: string, key: string): Promise<boolean> {
    return valueOf(await this.ask(agentId, { kind: 'keep', callId, key: digest(key) })) === true;
  }

  /** Cancels a scheduled, queued or running call; by default the running one. False if there is no such call. */
  async cancel(agentId: string, { callId, key }: { callId?: string; key?: string } = {}): Promise<boolean> {
    if (!(await this.exists(agentId))) return false;
    return (
      valueOf(await this.ask(agentId, { kind: 'cancel', callId, key: key === undefined ? key : digest(key) })) === true
    );
  }

  /** False if the promise was already completed, or the agent has no such promise. */
  async complete(agentId: string, promiseId: string, data: Json): Promise<boolean> {
    const tooLarge = oversize(data, "The promise's data");
    if (tooLarge) throw fromFailure(tooLarge);
    if (!(await this.exists(agentId))) return false;
    return valueOf(await this.ask(agentId, { kind: 'complete', promiseId, data })) === true;
  }

  /** Completes a promise without waiting for a worker. False if the agent does not exist. */
  deliverCompletion(agentId: string, promiseId: string, data: Json): Promise<boolean> {
    return signalAgent(this, agentId, { kind: 'complete', promiseId, data });
  }

  /** The value is a `StreamPage`, which may be empty. Each watch is an update, so read through `streams`, which shares them. */
  watch(agentId: string, watch: Omit<ClientWatch, 'kind'>, signal?: AbortSignal): Promise<CallResult> {
    return this.ask(agentId, { kind: 'watch', ...watch }, signal);
  }

  /** Whether calls can be served: Temporal answers, a build is current, and a worker of that build has polled lately. */
  async health(): Promise<Health> {
    const { namespace, app, address } = this.settings;
    const queue = await this.direct
      .withDeadline(Date.now() + HEALTH_DEADLINE_MS, () =>
        this.direct.workflowService.describeTaskQueue({
          namespace,
          taskQueue: { name: app },
          taskQueueType: WORKFLOW_QUEUE,
        }),
      )
      .catch(() => undefined);
    if (!queue) return { ok: false, reason: `Cannot reach Temporal at ${address}.` };
    const buildId = queue.versioningInfo?.currentDeploymentVersion?.buildId;
    if (!buildId) return { ok: false, reason: `No build of "${app}" is deployed.` };
    const isServed = queue.pollers.some(
      ({ deploymentOptions, lastAccessTime }) =>
        deploymentOptions?.buildId === buildId &&
        Date.now() - Number(lastAccessTime?.seconds) * 1000 < MAX_POLLER_AGE_MS,
    );
    return isServed ? { ok: true } : { ok: false, reason: `No worker runs build ${buildId} of "${app}".` };
  }

  /** How many requests have no answer yet, and whether any is still on its way to its agent. */
  traffic(): { open: number; isSending: boolean } {
    const channels = [...this.channels.values()];
    const open = channels.reduce((sum, { size }) => sum + size, 0);
    return { open, isSending: channels.some(({ isSending }) => isSending) };
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.transport.close();
    for (const channel of this.channels.values()) channel.failAll(closed());
    this.channels.clear();
    await Promise.all([this.direct.close(), this.temporal.close()]);
  }

  /** A call of ours that is still on its way will have created the agent before a later request arrives. */
  private async exists(agentId: string): Promise<boolean> {
    if (this.isClosed) throw closed();
    return this.channels.has(agentId) || agentExists(this, agentId);
  }

  private async ask(agentId: string, request: ClientRequest, signal?: StopSignal): Promise<CallResult> {
    return this.resultOf(await this.send(agentId, request, signal));
  }

  /** A read that follows calls still under way goes behind them, in the same batch. */
  private mayQuery(agentId: string, method: string): boolean {
    const { known } = this.catalog;
    if (!known || !onlyReads(known, typeNameOf(agentId), method)) return false;
    const type = agentTypeNamed(typeNameOf(agentId), known);
    return methodNamed(type, method).concurrent === true || !this.channels.get(agentId)?.hasCalls;
  }

  private async query(agentId: string, reads: Invocation[]): Promise<ReadReply> {
    const build = await this.catalog.leased();
    const { namespace, app } = this.settings;
    const target = { connection: this.direct, codec: this.codec, namespace, app, timeoutMs: QUERY_TIMEOUT_MS };
    return build === undefined ? [] : this.readCache.read(readSource(target), agentId, build, reads);
  }

  private async withBuild(batch: Batch): Promise<Batch> {
    const hasCalls = batch.requests.some(({ kind }) => kind === 'call');
    return hasCalls ? { ...batch, build: await this.catalog.leased() } : batch;
  }

  private async resultOf(outcome: CallOutcome): Promise<CallResult> {
    if ('failure' in outcome) return { ok: false, failure: outcome.failure };
    return { ok: true, value: outcome.value, manifest: await this.catalog.of(outcome.build) };
  }

  private send(agentId: string, request: ClientRequest, signal?: StopSignal): Promise<CallOutcome> {
    if (this.isClosed) throw closed();
    let channel = this.channels.get(agentId);
    if (!channel) {
      channel = new Channel({
        session: this.session,
        nextSeq: () => ++this.lastSeq,
        submit: async (batch) => this.transport.submit(agentId, await this.withBuild(batch)),
        isPassing: (error) => error instanceof PerdureError && PASSING_ERRORS.includes(error.code),
        idle: () => void (this.channels.get(agentId) === channel && this.channels.delete(agentId)),
      });
      this.channels.set(agentId, channel);
      this.stuckWatch.start();
    }
    return channel.send(request, signal);
  }
}

function valueOf(result: CallResult): Json {
  if (!result.ok) throw fromFailure(result.failure);
  return result.value;
}

function digest(value: Json): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('base64url').slice(0, 22);
}

function closed(): PerdureError {
  return new PerdureError('CLIENT_CLOSED', 'The client was closed. A call that was already sent still runs.');
}
