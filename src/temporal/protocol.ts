import { perdureFailure, type Failure } from '../sdk/failure.js';
import type { Recurrence } from '../sdk/host.js';
import type { Json } from '../sdk/json.js';

/** What clients and agents send to an agent's workflow. Histories hold these shapes, so they only ever grow. */
export const PROTOCOL_VERSION = 1;

/** An update: a `Batch` in, a `BatchReply` out. */
export const CALL_UPDATE = 'perdure.call';
/** A query: a `ReadQuery` in, a `ReadReply` out. */
export const READ_QUERY = 'perdure.read';
/** A signal that carries a `Delivery`, bare or as `{ sealed }`. */
export const DELIVER_SIGNAL = 'perdure.deliver';
/** A signal that asks an idle agent to go asleep now, and a busy one to start a new run. Either frees its build. */
export const NUDGE_SIGNAL = 'perdure.nudge';
/** A query that gives an `Outlook`. */
export const OUTLOOK_QUERY = 'perdure.outlook';
/** A signal that has an agent set its timer anew. The test kit sends it after moving its worker's clock. */
export const REARM_SIGNAL = 'perdure.rearm';

/** What an agent will do if nothing is sent to it. */
export interface Outlook {
  isAwake: boolean;
  /** It has steps to take, or messages to send. */
  isBusy: boolean;
  /** Activity effects in flight. */
  activities: number;
  /** Its earliest timer or scheduled call. */
  nextAt?: number;
  /** Changes whenever a message reaches the agent. */
  mark: string;
}

/** The most JSON that the arguments of a call, its result, or an effect's input may take. */
export const MAX_VALUE_BYTES = 64 * 1024 * 1024;

export type Outcome = { value: Json } | { failure: Failure };

export const CANCELLED = perdureFailure('CALL_CANCELLED', 'The call was cancelled.');

/** `build` says whose manifest describes the value. */
export type CallOutcome = Outcome & { build: string };

export interface Invocation {
  method: string;
  /** In wire form. */
  args: Json[];
  principal?: Json;
  /** For the `Config` parameters of an agent that this call creates. */
  overrides?: Json[];
  /** A generator's values go to the call's stream as they come, and not into its result. */
  streamed?: true;
  /** The W3C `traceparent` of the caller's span, when that is sampled. */
  trace?: string;
}

/** When a call that nobody waits for joins the mailbox, if not at once. */
export interface Timing {
  at?: number;
  recurrence?: Recurrence;
}

export interface ClientCall extends Invocation, Timing {
  kind: 'call';
  /** The call's id, where the client needs it beforehand. It must be unique. */
  id?: string;
  /** Answer, with the call's id, as soon as the call is queued or scheduled. */
  trigger?: true;
  idempotency?: Idempotency;
}

/** Names a call by its id or its idempotency key. With neither, the running call. Gives whether there was such a call. */
export interface ClientCancel {
  kind: 'cancel';
  callId?: string;
  key?: string;
}

/** Gives the outcome of the call with this key, waiting for it or else failing with `CALL_PENDING`. */
export interface ClientLookup {
  kind: 'lookup';
  key: string;
  wait: boolean;
  /** The call must also have this id. */
  callId?: string;
}

/** Gives a key to a call that has not ended, so that its result can be looked up. Gives whether it has the key. */
export interface ClientKeep {
  kind: 'keep';
  callId: string;
  key: string;
}

/** Gives whether this was the promise's first completion. */
export interface ClientComplete {
  kind: 'complete';
  promiseId: string;
  data: Json;
}

/** Gives a `StreamPage` once the stream has events after this many, or has ended, or the run ends. */
export interface ClientWatch {
  kind: 'watch';
  stream: string;
  after: number;
  /** The client may hold it back for a moment, to share an update with a call. */
  patient?: boolean;
}

export type StreamPage = {
  /** How many events came before these. More than was asked for means that some are no longer kept. */
  offset: number;
  events: Json[];
  /** Further events are ready. */
  more?: true;
  /** The outcome of the call whose stream this is, on its last page. */
  end?: { value: Json } | { failure: Json };
};

/** The stream of a call that was made with `streamed`. */
export function streamOfCall(callId: string): string {
  return `call:${callId}`;
}

export interface Idempotency {
  key: string;
  /** A digest of the request, so that the same key with other arguments can be refused. */
  fingerprint: string;
}

export type ClientRequest = ClientCall | ClientCancel | ClientLookup | ClientKeep | ClientComplete | ClientWatch;

/**
 * A session is one client. It numbers its requests upwards, and sends an agent the next batch only once the last one
 * was accepted. So the highest number seen is all that an agent needs to recognise a repeat.
 */
export interface Batch {
  v: number;
  session: string;
  requests: (ClientRequest & { seq: number })[];
  /** The client wants no result below this number. */
  floor: number;
  /** Results at or above `floor` that the client no longer wants. */
  have?: number[];
  /** The build that the client takes to be current. An agent on another starts a new run before its next call. */
  build?: string;
}

export interface BatchReply {
  results: [seq: number, outcome: CallOutcome][];
  /** Nothing more will come for the requests sent so far. */
  drained?: true;
  /** The update was answered early to free its slot for another client; wait a little before asking again. */
  crowded?: true;
  /** The run is short of updates and cannot end yet. Gather requests for this long before sending more. */
  holdMs?: number;
}

/** Calls of methods that only read. They need no turn in the mailbox, and write no history. */
export interface ReadQuery {
  v: number;
  /** The build that the reader takes to be current. An agent on another must first move, which takes a real call. */
  build: string;
  reads: Invocation[];
}

/**
 * `null` for a read that cannot be answered now, and must go through the mailbox. A `repeatable` one gives the same
 * answer, and does nothing else, for as long as the run's history does not grow.
 */
export type ReadReply = ((CallOutcome & { repeatable?: true }) | null)[];

/** A client's idea of the current build is never older than this, and a deploy waits this long before it returns. */
export const BUILD_LEASE_MS = 500;

/** A call that waits for another agent. */
export interface Hop {
  agentId: string;
  method: string;
  callId: string;
}

export interface AgentCall extends Invocation, Timing {
  kind: 'call';
  /** The id of the sender's effect. */
  id: string;
  /** The agent that waits for the result; absent for a trigger. */
  replyTo?: string;
  /** The calls that wait for this one, outermost first. */
  chain?: Hop[];
}

export interface Reply {
  kind: 'reply';
  id: string;
  outcome: Outcome;
}

/** Follows awaited calls from agent to agent. One that comes back to its sender has found a deadlock. */
export interface Probe {
  kind: 'probe';
  /** The awaited call along which it travels. */
  id: string;
  path: Hop[];
  /** When the call that set it off was queued. */
  since: number;
}

export interface Cancel {
  kind: 'cancel';
  id: string;
  /** Cancel the call even if it has started. */
  running?: true;
}

export interface Complete {
  kind: 'complete';
  promiseId: string;
  data: Json;
  /** The agent that wants to know if it was first, and its effect. */
  replyTo?: { agentId: string; id: string };
}

/** What an activity has to report before its result. */
export interface Progress {
  kind: 'progress';
  id: string;
  /** When the attempt was scheduled, which orders attempts even across runs. */
  attemptAt: number;
  /** How many items this attempt reported earlier. */
  offset: number;
  items: Json[];
}

/** From an operator. `load` brings the agent's code into memory, so that a query can show its state. */
export interface Control {
  kind: 'control';
  action: 'pause' | 'resume' | 'load' | 'delete';
}

export type Message = AgentCall | Reply | Probe | Cancel | Complete | Progress | Control;

/** Messages in order. One sender has one delivery in flight to each agent, numbered upwards. */
export interface Delivery {
  v: number;
  /** Absent when the messages do no harm if they come twice. */
  from?: { session: string; seq: number };
  messages: Message[];
}

export function workflowIdOf(app: string, agentId: string): string {
  return `${app}/${agentId}`;
}
