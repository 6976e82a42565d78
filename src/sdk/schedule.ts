import { nextOccurrence } from './cron.js';
import { PerdureError } from './errors.js';
import { quote } from './excerpt.js';
import { host, type Recurrence } from './host.js';

const MAX_NAME_LENGTH = 200;
const MAX_TIME = 8.64e15;

/** A moment as Golem writes it: time since the Unix epoch. */
export interface Datetime {
  seconds: bigint;
  nanoseconds: number;
}

/** When a recurring call runs. */
export interface RecurringSchedule {
  /** Five fields, or six with seconds first, as in `0 9 * * MON-FRI`. */
  cron: string;
  /** An IANA name, such as `Europe/Oslo`. The default is UTC. */
  timeZone?: string;
  /** Scheduling the same name on the same agent again replaces the earlier schedule. */
  name?: string;
}

/**
 * Withdraws a scheduled or recurring call. It can be kept in a field.
 *
 * @example
 * this.expiry = Cart.get(this.id).expire.scheduleCancelable(tomorrow);
 * this.expiry.cancel();
 */
export class CancellationToken {
  constructor(
    private readonly agentId: string,
    /** Names the call to `perdure agent cancel --call`. */
    readonly callId: string,
  ) {}

  /** Does nothing to a call that has started. */
  cancel(): void {
    host('CancellationToken').effect({ kind: 'cancel', agentId: this.agentId, callId: this.callId });
  }
}

/** In epoch milliseconds, rounded up so that no call runs early. */
export function timeOf(at: Datetime | Date): number {
  const { seconds, nanoseconds } = (at as Partial<Datetime> | undefined) ?? {};
  const time =
    at instanceof Date ? at.getTime() : Math.ceil(Number(seconds) * 1000) + Math.ceil(Number(nanoseconds ?? 0) / 1e6);
  if (Math.abs(time) <= MAX_TIME) return time;
  throw new PerdureError(
    'INVALID_SCHEDULE',
    'A call is scheduled for a valid Date, or for { seconds, nanoseconds } since 1970. For a delay, write new Date(Date.now() + ms).',
  );
}

/** Throws for a schedule that is not valid or never comes, since the agent that gets it has nobody to tell. */
export function recurrenceOf(schedule: RecurringSchedule | string, now: number, uniqueName: () => string): Recurrence {
  const { cron, timeZone = 'UTC', name = uniqueName() } = typeof schedule === 'string' ? { cron: schedule } : schedule;
  if (nextOccurrence(cron, timeZone, now) === undefined) {
    throw new PerdureError('INVALID_SCHEDULE', `${quote(cron)} names no time to come. Check its day and its month.`);
  }
  return { id: recurrenceId(name), cron, timeZone };
}

/** The call id of a recurring call. It never holds the `@` that the id of each occurrence adds. */
export function recurrenceId(name: string): string {
  if (typeof name === 'string' && name.length <= MAX_NAME_LENGTH) {
    return `recurring:${name.replaceAll('%', '%25').replaceAll('@', '%40')}`;
  }
  throw new PerdureError('INVALID_SCHEDULE', `A schedule's name is text of at most ${MAX_NAME_LENGTH} characters.`);
}
