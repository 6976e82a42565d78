import { quote } from '../../../sdk/excerpt.js';
import type { Key } from './properties.js';

/** One step from a value to a value inside it, kept cheap because most are never shown. */
export type PathStep = Key | number | { mapKey: unknown } | { text: string };

const MAX_STEPS = 12;

/** A path as the user would write it, such as `this.jobs[2].onDone`. */
export function formatPath(steps: PathStep[]): string {
  const parts = steps.map(formatStep);
  if (parts.length > MAX_STEPS) parts.splice(MAX_STEPS / 2, parts.length - MAX_STEPS, '…');
  return parts.join('');
}

function formatStep(step: PathStep): string {
  if (typeof step === 'number' || typeof step === 'symbol') return `[${step.toString()}]`;
  if (typeof step === 'string') return /^#?[A-Za-z_$][\w$]{0,60}$/.test(step) ? `.${step}` : `[${quote(step)}]`;
  if ('text' in step) return step.text;
  const key = step.mapKey;
  return `.get(${typeof key === 'string' ? quote(key) : typeof key === 'number' ? key : '…'})`;
}
