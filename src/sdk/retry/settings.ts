import { host, type ActivityRetry, type Slot } from '../host.js';
import type { RetryPlan, RetryRule } from './rule.js';

export type PersistenceTag = 'smart' | 'persist-remote-side-effects' | 'persist-nothing';

/** What a guard changes while it is held. */
export type Override = { rule?: RetryRule; idempotent?: boolean; persistence?: PersistenceTag; atomic?: true };

interface FailureSettings {
  rules: RetryRule[];
  /** Names of rules of the manifest that this agent has taken away. */
  removed: string[];
  idempotent: boolean;
  persistence: PersistenceTag;
  /** Oldest first. Each guard takes away only its own entry, so guards may end in any order. */
  overrides: (Override & { id: number; callId?: string })[];
  lastId: number;
}

const SETTINGS: Slot<FailureSettings> = {
  name: 'failure-settings',
  durable: true,
  create: () => ({ rules: [], removed: [], idempotent: true, persistence: 'smart', overrides: [], lastId: 0 }),
};

// Bounds the attempts that are lost with a worker, of which a policy never hears.
const MAX_DEFAULT_ATTEMPTS = 20;

export function failureSettings(): FailureSettings {
  return host('Failure handling').slot(SETTINGS);
}

export function addOverride(override: Override): number {
  const settings = failureSettings();
  settings.overrides.push({ ...override, id: ++settings.lastId, callId: host('Failure handling').currentCall()?.id });
  return settings.lastId;
}

export function removeOverride(id: number): void {
  const settings = failureSettings();
  settings.overrides = settings.overrides.filter((override) => override.id !== id);
}

/** For a call that is given up, whose code will never get to drop its guards. */
export function removeOverridesOf(callId: string): void {
  const settings = failureSettings();
  settings.overrides = settings.overrides.filter((override) => override.callId !== callId);
}

/** The newest guard that changes a setting, or else the agent's own settings. */
export function holderOf<Key extends 'idempotent' | 'persistence'>(key: Key): Pick<FailureSettings, Key> {
  const settings = failureSettings();
  return (settings.overrides.findLast((override) => key in override) ?? settings) as Pick<FailureSettings, Key>;
}

export function isAtomic(): boolean {
  return failureSettings().overrides.some((override) => override.atomic);
}

/** Highest priority first. Among equals, a guard's rule comes before the agent's, and that before the manifest's. */
export function rulesInForce(): RetryRule[] {
  const { rules, removed, overrides } = failureSettings();
  const defaults = (host('Failure handling').manifest.retryPolicies ?? []) as RetryRule[];
  return [
    ...overrides.flatMap((override) => override.rule ?? []).reverse(),
    ...rules,
    ...defaults.filter((rule) => !removed.includes(rule.name)),
  ]
    .filter((rule, index, all) => all.findIndex(({ name }) => name === rule.name) === index)
    .sort((a, b) => b.priority - a.priority);
}

/**
 * How an activity effect that begins now is retried. The activity applies `plan` to each failure that it sees, and
 * `retry` covers the attempts that it never finishes. `writes` says whether repeating it could do harm.
 */
export function planRetries(
  writes: boolean,
  rules: RetryRule[] = rulesInForce(),
): { plan: RetryPlan; retry: ActivityRetry } {
  const once = writes && !holderOf('idempotent').idempotent;
  const maxAttempts = once ? 1 : rules.length > 0 ? 0 : MAX_DEFAULT_ATTEMPTS;
  return {
    plan: { rules, startedAt: host('Failure handling').now() },
    retry: { maxAttempts, initialDelayMs: 100, factor: 2, maxDelayMs: 5000 },
  };
}
