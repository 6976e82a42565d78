import { Cron } from 'croner';
import { PerdureError } from './errors.js';
import { quote } from './excerpt.js';

/** The first time after `after` that a cron expression names, or nothing if it names no more. */
export function nextOccurrence(cron: string, timeZone: string, after: number): number | undefined {
  try {
    return new Cron(cron, { timezone: timeZone }).nextRun(new Date(after))?.getTime();
  } catch (cause) {
    const reason = (cause as Error).message.replace(/^\w+: /, '').replace(/\.$/, '');
    throw new PerdureError(
      'INVALID_SCHEDULE',
      /timezone/i.test(reason)
        ? `${quote(String(timeZone))} is not a time zone. Give an IANA name, such as "Europe/Oslo".`
        : `${quote(String(cron))} is not a cron expression: ${reason}. Write one such as "0 9 * * MON-FRI".`,
    );
  }
}
