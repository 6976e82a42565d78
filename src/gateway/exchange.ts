import type { Context } from 'koa';
import type { Failure } from '../sdk/failure.js';
import type { AppConnection } from '../temporal/client/app-connection.js';
import type { Authority } from './auth/authority.js';
import type { Capacity, Share } from './capacity.js';
import type { GatewayLimits } from './limits.js';
import type { LiveRoutes } from './live-routes.js';
import type { RequestSource } from './proxies.js';
import type { Route } from './routes.js';

/** What all the requests of one gateway share. */
export interface Gateway {
  readonly connection: AppConnection;
  readonly routes: LiveRoutes;
  readonly authority: Authority;
  readonly limits: GatewayLimits;
  readonly capacity: Capacity;
  readonly dev: boolean;
  /** Aborted when streams should end, so that their clients go on elsewhere. */
  readonly closing: AbortSignal;
  readonly onError: (report: ErrorReport) => void;
}

/** One request, from its arrival to its response. */
export interface Exchange extends RequestSource {
  readonly gateway: Gateway;
  readonly ctx: Context;
  readonly share: Share;
  /** The origins that may read the response. Set as soon as the path is matched, so that errors carry them too. */
  cors: readonly string[];
  /** For logs and spans, once they are known. */
  route?: Route;
  call?: { agentId: string; callId: string };
  traceId?: string;
}

/** Runs around each request, for spans and metrics. */
export type RequestObserver = (exchange: Exchange, serve: () => Promise<void>) => Promise<void>;

/** A request that ended in a 5xx of the gateway's. It holds no query, header or body. */
export interface ErrorReport {
  requestId: string;
  agentId?: string;
  callId?: string;
  traceId?: string;
  verb: string;
  path: string;
  status: number;
  code: string;
  failure: Failure;
}
