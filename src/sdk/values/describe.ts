import { quote } from '../excerpt.js';
import type { Type } from '../type-model.js';
import { brandOf } from './kinds.js';

/** A type in a few words, for an error message. */
export function describeType(type: Type): string {
  switch (type.kind) {
    case 'date':
      return 'Date';
    case 'void':
      return 'no value';
    case 'json':
      return 'JSON value';
    case 'literal':
      return JSON.stringify(type.value);
    case 'enum':
      return type.values.map((value) => JSON.stringify(value)).join(' | ');
    case 'set':
      return 'Set';
    case 'map':
      return 'Map';
    case 'tuple':
      return `array of ${type.items.length}`;
    case 'record':
    case 'object':
      return 'object';
    case 'typed-array':
    case 'ref':
      return type.name;
    case 'optional':
      return describeType(type.value);
    case 'tagged':
      return `object with the tag ${type.cases.map(({ tag }) => JSON.stringify(tag)).join(' | ')}`;
    case 'union':
      return type.name ?? [...new Set(type.cases.map((member) => describeType(member.type)))].join(' | ');
    case 'result':
      return 'ok or err result';
    case 'principal':
      return 'Principal';
    case 'unstructured-text':
      return 'UnstructuredText';
    case 'unstructured-binary':
      return 'UnstructuredBinary';
    case 'multimodal':
      return 'array of parts';
    default:
      return type.kind;
  }
}

/** The kind of a value. Never a string's content, which may be a secret. */
export function describeValue(value: unknown): string {
  if (value === null) return 'null';
  if (typeof value === 'number' && !Number.isFinite(value)) return String(value);
  if (typeof value !== 'object') return typeof value;
  if (Array.isArray(value)) return `array of ${value.length}`;
  const brand = brandOf(value);
  if (brand === 'Date' && Number.isNaN((value as Date).getTime())) return 'invalid Date';
  return brand === 'Object' ? 'object' : brand;
}

/** A path into a value, such as `items[2].name`. */
export function describePath(path: readonly (string | number)[]): string {
  const steps = path.map((step) =>
    typeof step === 'number' ? `[${step}]` : /^[A-Za-z_$][\w$]{0,59}$/.test(step) ? `.${step}` : `[${quote(step)}]`,
  );
  return steps.join('').replace(/^\./, '');
}
