import { leadingWords } from '../../../sdk/excerpt.js';
import { findHost } from '../../../sdk/host.js';
import type { Json } from '../../../sdk/json.js';
import type { TrailEntry } from '../../inspection.js';
import { jsonSize } from '../../json-size.js';
import type { Outcome } from '../../protocol.js';
import type { LogLine } from '../../worker-services.js';
import { concealSecrets } from '../conceal-secrets.js';
import type { RequestedEffect } from '../execution/pending-effects.js';
import type { Call } from '../mail/mailbox.js';
import { describeEffect } from '../summaries.js';
import { Tail } from './tail.js';

const TRAIL_KEY = '__PERDURE_TRAIL__';
const MAX_TEXT_LENGTH = 2000;
const MAX_VALUE_SIZE = 200;

export interface SavedTrail {
  history: TrailEntry[];
  logs: TrailEntry[];
}

/** What the agent did and logged lately, for people to read. Nothing that the runtime decides depends on it. */
export class Trail {
  readonly history: Tail;
  readonly logs: Tail;

  constructor(
    saved: SavedTrail | undefined,
    private readonly now: () => number,
  ) {
    this.history = new Tail(saved?.history);
    this.logs = new Tail(saved?.logs);
    // Temporal gives each workflow its own properties of `globalThis`.
    Object.assign(globalThis, { [TRAIL_KEY]: this });
  }

  logged({ level, callId, text }: LogLine): void {
    this.logs.add(this.now(), level, callId, shorten(text));
  }

  started({ id, method, args }: Call): void {
    this.note('call', id, `${method}(${args.map(brief).join(', ')})`);
  }

  ended({ id, method }: Call, outcome: Outcome): void {
    if ('failure' in outcome) this.note('failed', id, `${method}: ${outcome.failure.message}`);
    else this.note('done', id, `${method} gave ${brief(outcome.value)}`);
  }

  requested({ request, callId }: RequestedEffect): void {
    // A stream's events would crowd out all else.
    if (request.kind !== 'publish') this.note('effect', callId, describeEffect(request));
  }

  settled({ request, callId }: RequestedEffect, outcome: Outcome): void {
    if ('failure' in outcome) this.note('rejected', callId, `${describeEffect(request)}: ${outcome.failure.message}`);
    else this.note('settled', callId, describeEffect(request));
  }

  note(kind: string, callId: string | undefined, text: string): void {
    this.history.add(this.now(), kind, callId, shorten(text));
  }

  save(): SavedTrail {
    return { history: this.history.save(), logs: this.logs.save() };
  }
}

/** That of the run that is executing. */
export function findTrail(): Trail | undefined {
  return (globalThis as { [TRAIL_KEY]?: Trail })[TRAIL_KEY];
}

function brief(value: Json | undefined): string {
  return jsonSize(value) > MAX_VALUE_SIZE ? '…' : JSON.stringify(value ?? null);
}

function shorten(text: string): string {
  if (text.length <= MAX_TEXT_LENGTH) return text;
  const environment = findHost()?.environment;
  const start = leadingWords(environment ? concealSecrets(text, environment) : text, MAX_TEXT_LENGTH);
  // A slice would keep the whole text in memory.
  return [start, `… (${text.length} characters)`].join('');
}
