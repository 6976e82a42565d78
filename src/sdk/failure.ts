import { PerdureError } from './errors.js';
import { excerpt } from './excerpt.js';

/** A thrown value as data: the form in which errors cross the sandbox, history and the wire. */
export interface Failure {
  name: string;
  message: string;
  stack?: string;
  /** The error's own `code` property, when it is a string. */
  code?: string;
  cause?: Failure;
}

const MAX_TEXT_LENGTH = 16_384;
const MAX_CAUSES = 4;
const BUILT_IN_ERRORS: Record<string, ErrorConstructor> = { TypeError, RangeError, SyntaxError, ReferenceError };

/** Describes anything that can be thrown. Never throws, whatever getters the value has. */
export function toFailure(thrown: unknown, causesLeft: number = MAX_CAUSES): Failure {
  try {
    if (typeof thrown !== 'object' || thrown === null) return { name: 'Error', message: clip(String(thrown)) };
    const { name, message, stack, code, cause } = thrown as Record<string, unknown>;
    const failure: Failure = {
      name: typeof name === 'string' ? clip(name) : 'Error',
      message: clip(typeof message === 'string' ? message : JSON.stringify(thrown, bigintsAsText)),
    };
    if (typeof stack === 'string') failure.stack = clip(stack);
    if (typeof code === 'string') failure.code = clip(code);
    if (cause !== undefined && causesLeft > 0) failure.cause = toFailure(cause, causesLeft - 1);
    return failure;
  } catch {
    return { name: 'Error', message: 'A value was thrown that cannot be described. Throw an Error instead.' };
  }
}

/** Rebuilds an error that can be thrown again, with its name, code and original stack. */
export function fromFailure(failure: Failure): Error {
  const options = failure.cause && { cause: fromFailure(failure.cause) };
  const error =
    failure.name === 'PerdureError' && failure.code !== undefined
      ? new PerdureError(failure.code, failure.message, options)
      : new ((Object.hasOwn(BUILT_IN_ERRORS, failure.name) && BUILT_IN_ERRORS[failure.name]) || Error)(
          failure.message,
          options,
        );
  if (error.name !== failure.name) error.name = failure.name;
  if (failure.code !== undefined) Object.assign(error, { code: failure.code });
  if (failure.stack !== undefined) error.stack = failure.stack;
  return error;
}

/** The data form of a `PerdureError`. */
export function perdureFailure(code: string, message: string): Failure {
  return { name: 'PerdureError', code, message };
}

function clip(text: string): string {
  return excerpt(text, MAX_TEXT_LENGTH);
}

function bigintsAsText(_key: string, value: unknown): unknown {
  return typeof value === 'bigint' ? String(value) : value;
}
