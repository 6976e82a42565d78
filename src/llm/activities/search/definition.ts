import { quote } from '../../../sdk/excerpt.js';
import { hasFields } from '../../../sdk/values/kinds.js';
import type { SearchFieldType } from '../../agent/search-types.js';
import type { Options } from '../options.js';
import type { Index } from './engine.js';

const INDEX_NAME = /^[a-z0-9][a-z0-9_-]{0,127}$/;
const FIELD_NAME = /^(?!.*__)[A-Za-z]\w{0,63}$/;
const MAX_KEYWORD_BYTES = 8192;
const LONE_SURROGATE = /\p{Surrogate}/u;

const isText = (value: unknown): value is string => typeof value === 'string' && !LONE_SURROGATE.test(value);
const isKeyword = (value: unknown): boolean => isText(value) && Buffer.byteLength(value) <= MAX_KEYWORD_BYTES;

/** The values of each type of field. */
export const FIELD_TYPES: Record<SearchFieldType, { expected: string; fits: (value: unknown) => boolean }> = {
  text: { expected: 'a string', fits: (value) => typeof value === 'string' },
  keyword: { expected: `a well-formed string of at most ${MAX_KEYWORD_BYTES} bytes`, fits: isKeyword },
  'keyword[]': {
    expected: `an array of well-formed strings of at most ${MAX_KEYWORD_BYTES} bytes`,
    fits: (value) => Array.isArray(value) && value.every(isKeyword),
  },
  integer: { expected: 'a safe integer', fits: Number.isSafeInteger },
  number: { expected: 'a finite number', fits: Number.isFinite },
  boolean: { expected: 'true or false', fits: (value) => typeof value === 'boolean' },
};

/** The rules are those that all five engines can keep, so that an app can change its engine. */
export function readIndex(options: Options): Index {
  const name = options.requiredText('name');
  if (!INDEX_NAME.test(name)) {
    throw options.invalid(`${quote(name)} cannot name an index. Use up to 128 of a-z, 0-9, "_" and "-".`);
  }
  const fields = Object.entries(options.read<object>('fields', 'an object', hasFields) ?? {});
  for (const [field, type] of fields) {
    if (!FIELD_NAME.test(field) || field === 'id' || field === 'objectID') {
      throw options.invalid(
        `${quote(field)} cannot name a field. Use a letter and then up to 63 letters, digits or single underscores, but not "id" or "objectID".`,
      );
    }
    if (typeof type !== 'string' || !Object.hasOwn(FIELD_TYPES, type)) {
      throw options.invalid(`the type of "${field}" must be one of ${Object.keys(FIELD_TYPES).join(', ')}.`);
    }
  }
  if (fields.length === 0) throw options.invalid(`"fields" is empty. Name at least one, as in { title: 'text' }.`);
  return { name, fields: new Map(fields) };
}
