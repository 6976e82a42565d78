import { PerdureError } from './errors.js';
import { quote } from './excerpt.js';
import { Duration, toMilliseconds } from './retry/duration.js';

/** Milliseconds, a `Duration`, or text such as `'30s'`, `'1h 30m'` or `'7 days'`. */
export type TimeSpan = number | string | Duration;

const UNITS: [name: RegExp, ms: number][] = [
  [/^(ns|nanos?|nanoseconds?)$/, 1e-6],
  [/^(us|µs|micros?|microseconds?)$/, 1e-3],
  [/^(ms|msecs?|millis|milliseconds?)$/, 1],
  [/^(s|secs?|seconds?)$/, 1000],
  [/^(m|mins?|minutes?)$/, 60_000],
  [/^(h|hrs?|hours?)$/, 3_600_000],
  [/^(d|days?)$/, 86_400_000],
  [/^(w|weeks?)$/, 604_800_000],
  [/^(y|yrs?|years?)$/, 31_557_600_000],
];
const PART = /\s*(\d+(?:\.\d+)?|\.\d+)\s*([a-zµ]+)\s*/gy;

export function spanInMs(span: TimeSpan): number {
  if (span instanceof Duration) return toMilliseconds(span);
  const ms = typeof span === 'string' ? parseSpan(span) : span;
  if (Number.isFinite(ms)) return ms;
  throw new PerdureError(
    'INVALID_DURATION',
    `${quote(String(span))} is not a length of time. Give milliseconds, or text such as "30s", "1h 30m" or "7 days".`,
  );
}

/** Reads `250ms`, `1.5 hours` or `1m 30s` as milliseconds. NaN for any other text. */
export function parseSpan(text: string): number {
  let [total, end] = [0, 0];
  for (const [whole, count, unit = ''] of text.toLowerCase().matchAll(PART)) {
    total += Number(count) * (UNITS.find(([name]) => name.test(unit))?.[1] ?? NaN);
    end += whole.length;
  }
  return end > 0 && end === text.length ? total : NaN;
}
