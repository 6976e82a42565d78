import type { EffectRequest } from '../../sdk/host.js';
import { concealSecrets } from './conceal-secrets.js';
import type { Execution } from './execution/execution.js';
import type { Post } from './mail/post.js';

const MAX_LISTED_WAITS = 5;

/** An effect in the user's terms, for the Temporal UI and for errors. */
export function describeEffect(request: EffectRequest): string {
  if (request.kind === 'call') return `${request.agentId}.${request.method}`;
  if (request.kind === 'activity') return request.summary ?? request.name;
  return ('summary' in request && request.summary) || request.kind;
}

/** The run's current details in the Temporal UI, which are Markdown. */
export function describeRun({ mailbox, controls }: Post, execution: Execution | undefined): string {
  const { running, length } = mailbox;
  if (controls.isHeld) return `Paused${running ? ` in ${asCode(running.method)}` : ''}. ${length} queued.`;
  if (!running || !execution) return length > 0 ? `${length} queued` : 'Idle';
  const waits: string[] = [];
  for (const { request } of execution.effects.all()) {
    if (waits.length === MAX_LISTED_WAITS) break;
    waits.push(asCode(concealSecrets(describeEffect(request), execution.environment)));
  }
  return `Running ${asCode(running.method)}, waiting for ${waits.join(', ')}. ${length} queued.`;
}

function asCode(text: string): string {
  return `\`${text.replace(/[`\r\n]/g, ' ')}\``;
}
