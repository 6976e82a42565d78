import { PerdureError } from '../../sdk/errors.js';
import type { Json } from '../../sdk/json.js';

/** Reads a key or another setting on the worker's side. An empty value counts as none. */
export type Settings = (name: string) => string | undefined;

/** What the worker gives an activity of `perdure/llm`. */
export interface LlmContext {
  /** The same on every attempt, and unique to this effect. An effect that makes several requests names each. */
  readonly idempotencyKey: (request?: string) => string;
  /** Counts from 1. */
  readonly attempt: number;
  readonly signal: AbortSignal;
  readonly setting: Settings;
  /** Hears of each model that is asked, as `provider/model`, for spans and metrics. */
  readonly onModel?: (name: string) => void;
  /** Sends an item to the effect's `onProgress`. */
  progress(item: Json): void;
  /** Replaces each key and other known secret in a text. */
  mask(text: string): string;
  /** The agent's part of the blob store. A text is kept for as long as the agent's state or run spells its address. */
  readonly texts: {
    put(text: string): Promise<string>;
    get(address: string): Promise<string>;
  };
}

/** A `PerdureError` fails the effect at once. Anything else that is thrown is retried under the effect's settings. */
export type LlmActivity = (input: Json, context: LlmContext) => Promise<Json>;

/** A failure that asks for another attempt, if the effect has one left. */
export class TryAgain extends PerdureError {
  constructor(
    code: string,
    message: string,
    readonly afterMs?: number,
  ) {
    super(code, message);
  }
}
