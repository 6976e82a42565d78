import { PerdureError } from '../../sdk/errors.js';
import { quote } from '../../sdk/excerpt.js';
import { describeValue } from '../../sdk/values/describe.js';
import { getField, hasFields } from '../../sdk/values/kinds.js';

/** Reads an options object that agent code passed. Types are not checked in JavaScript, nor behind an `any`. */
export class Options {
  private readonly values: Record<string, unknown>;

  /** `where` names the function that was called. */
  constructor(
    value: unknown,
    names: readonly string[],
    private readonly where: string,
  ) {
    if (!hasFields(value)) throw this.invalid(`expected an object of options, but got ${describeValue(value)}.`);
    this.values = value;
    const unknown = Object.keys(value).find((name) => !names.includes(name) && value[name] !== undefined);
    if (unknown !== undefined) throw this.invalid(`${quote(unknown)} is not an option. Use ${names.join(', ')}.`);
  }

  invalid(problem: string): PerdureError {
    return invalidRequest(this.where, problem);
  }

  get(name: string): unknown {
    return getField(this.values, name);
  }

  /** `undefined` if the option is left out. */
  read<T>(name: string, expected: string, isValid: (value: unknown) => boolean): T | undefined {
    const value = this.get(name);
    if (value === undefined || isValid(value)) return value as T | undefined;
    throw this.invalid(`"${name}" must be ${expected}.`);
  }

  text(name: string, expected = 'a string', pattern = /^/): string | undefined {
    return this.read(name, expected, (value) => typeof value === 'string' && pattern.test(value));
  }

  requiredText(name: string): string {
    const text = this.text(name);
    if (!text?.trim()) throw this.invalid(`"${name}" must not be empty.`);
    return text;
  }

  integer(name: string, min: number, max: number): number | undefined {
    const fits = (value: unknown): boolean => Number.isInteger(value) && Number(value) >= min && Number(value) <= max;
    return this.read(name, `a whole number from ${min} to ${max}`, fits);
  }

  flag(name: string): boolean {
    return this.read(name, 'true or false', (value) => typeof value === 'boolean') ?? false;
  }

  choice<T extends string>(name: string, choices: readonly T[]): T | undefined {
    return this.read(name, `one of ${choices.join(', ')}`, (value) => choices.includes(value as T));
  }

  texts(name: string): string[] {
    const isList = (value: unknown): boolean => Array.isArray(value) && value.every((item) => typeof item === 'string');
    return this.read(name, 'an array of strings', isList) ?? [];
  }
}

export function invalidRequest(where: string, problem: string): PerdureError {
  return new PerdureError('INVALID_OPTION', `${where}: ${problem}`);
}
