import { fromWire, toWire } from '../../../dist/sdk/values/wire.js';
import { llmActivities } from '../../../dist/llm/activities/index.js';

export type Env = Record<string, string | undefined>;

/** Makes one attempt at an activity of `perdure/llm`, with these settings and no others. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export async function runActivity(name: string, input: unknown, env: Env, signal?: AbortSignal): Promise<any> {
  const keys = Object.keys(env).filter((setting) => /KEY|SECRET|PASSWORD/.test(setting) && env[setting]);
  const context = {
    idempotencyKey: () => 'effect-1',
    attempt: 1,
    signal: signal ?? new AbortController().signal,
    setting: (setting: string) => env[setting],
    mask: (text: string) => keys.reduce((masked, key) => masked.replaceAll(env[key]!, '***'), text),
  };
  const run = await llmActivities[name]();
  return fromWire(await run(toWire(input), context as never));
}
