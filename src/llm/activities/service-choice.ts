import { PerdureError } from '../../sdk/errors.js';
import { quote } from '../../sdk/excerpt.js';
import type { Settings } from './context.js';

export interface ServiceEntry<Service> {
  /** The setting whose presence shows that the app means to use this service. */
  marker: string;
  load(): Promise<Service>;
}

/** The service that a setting names, or else the only one that is configured. */
export function chooseService<Name extends string>(
  table: Record<Name, ServiceEntry<unknown>>,
  { kind, choice }: { kind: string; choice: string },
  setting: Settings,
): Name {
  const names = Object.keys(table) as Name[];
  const chosen = setting(choice)?.toLowerCase() as Name | undefined;
  if (chosen !== undefined) {
    if (names.includes(chosen)) return chosen;
    throw new PerdureError('INVALID_SETTING', `${choice} is ${quote(chosen)}. Set it to one of ${names.join(', ')}.`);
  }
  const configured = names.filter((name) => setting(table[name].marker) !== undefined);
  if (configured.length === 1) return configured[0]!;
  throw notConfigured(
    configured.length === 0
      ? `No ${kind} is configured. Set one of ${names.map((name) => table[name].marker).join(', ')}.`
      : `More than one ${kind} is configured. Set ${choice} to one of ${configured.join(', ')}.`,
  );
}

export function requiredSetting(setting: Settings, name: string, service: string): string {
  const value = setting(name);
  if (value !== undefined) return value;
  throw notConfigured(`${service} needs ${name}. Put it in the app's .env, or run: perdure secret set ${name}`);
}

export function notConfigured(message: string): PerdureError {
  return new PerdureError('LLM_NOT_CONFIGURED', message);
}
