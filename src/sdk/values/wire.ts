import { PerdureError } from '../errors.js';
import { quote } from '../excerpt.js';
import type { Json } from '../json.js';
import { createPrincipal, isPrincipal, principalData, principalToWire, type PrincipalData } from '../principal.js';
import { isResult, Result } from '../result.js';
import { createTypedArray, fromBase64, isTypedArrayName, itemBytesOf, toBase64 } from './bytes.js';
import { describeValue } from './describe.js';
import { brandOf, hasFields, MAX_VALUE_DEPTH, setOwn } from './kinds.js';

// Wire form is a stored format: it is in every history. Plain JSON stands for itself. Any other value is an object with
// one key that starts with `$`, and a user's key that starts with `$` gets a second one. New tags may be added; none
// may change its meaning.

/** A value as JSON that `fromWire` can read without knowing its type. */
export function toWire(value: unknown): Json {
  return write(value, 0);
}

/** The value that `toWire` was given, made of this realm's objects. */
export function fromWire(json: Json): unknown {
  return read(json, 0);
}

function write(value: unknown, depth: number): Json {
  switch (typeof value) {
    case 'string':
    case 'boolean':
      return value;
    case 'number':
      if (Object.is(value, -0)) return { $number: '-0' };
      return Number.isFinite(value) ? value : { $number: String(value) };
    case 'bigint':
      return { $bigint: String(value) };
    case 'undefined':
      return { $undefined: true };
  }
  if (value === null) return null;
  const next = deeper(depth);
  if (Array.isArray(value)) {
    const items: Json[] = [];
    for (const item of value) items.push(write(item, next));
    return items;
  }
  if (isResult(value)) return { [`$${value.tag}`]: write(value.val, next) };
  if (isPrincipal(value)) return principalToWire(principalData(value) as PrincipalData);
  if (hasFields(value)) {
    const fields = {};
    for (const key of Object.keys(value)) setOwn(fields, key[0] === '$' ? `$${key}` : key, write(value[key], next));
    return fields;
  }
  const brand = brandOf(value);
  if (brand === 'Date') return { $date: (value as Date).toJSON() };
  if (brand === 'Set') return { $set: Array.from(value as Set<unknown>, (item) => write(item, next)) };
  if (brand === 'Map') {
    return { $map: Array.from(value as Map<unknown, unknown>, ([key, item]) => [write(key, next), write(item, next)]) };
  }
  if (ArrayBuffer.isView(value) && isTypedArrayName(brand)) {
    return { [brand === 'Uint8Array' ? '$bytes' : `$${brand}`]: toBase64(value) };
  }
  throw new PerdureError(
    'INVALID_VALUE',
    `A ${describeValue(value)} cannot be sent or stored. Pass plain data instead.`,
  );
}

function read(json: Json, depth: number): unknown {
  if (typeof json !== 'object' || json === null) return json;
  if (Array.isArray(json)) {
    const next = deeper(depth);
    return Array.from(json, (item) => read(item, next));
  }
  const fields = {};
  for (const key of Object.keys(json)) {
    const item = json[key] as Json;
    if (key[0] === '$' && key[1] !== '$') return readTagged(key.slice(1), item, depth);
    setOwn(fields, key[0] === '$' ? key.slice(1) : key, read(item, deeper(depth)));
  }
  return fields;
}

function readTagged(tag: string, content: Json, depth: number): unknown {
  const inner = (item: Json): unknown => read(item, deeper(depth));
  if (tag === 'undefined') return undefined;
  if (tag === 'ok') return Result.ok(inner(content));
  if (tag === 'err') return Result.err(inner(content));
  if (tag === 'date' && content === null) return new Date(NaN);
  if (typeof content === 'string') {
    if (tag === 'number') return Number(content);
    if (tag === 'bigint' && /^-?\d+$/.test(content)) return BigInt(content);
    if (tag === 'date') return new Date(content);
    if (tag === 'bytes') return fromBase64(content);
    if (isTypedArrayName(tag)) {
      const { buffer } = fromBase64(content);
      if (buffer.byteLength % itemBytesOf(tag) === 0) return createTypedArray(tag, buffer);
    }
  }
  if (Array.isArray(content)) {
    if (tag === 'set') return new Set(content.map(inner));
    if (tag === 'map' && content.every(isPair)) return new Map(content.map(([key, item]) => [inner(key), inner(item)]));
  }
  const principal = tag === 'principal' && principalData(content);
  if (principal) return createPrincipal(principal);
  throw new PerdureError(
    'INVALID_VALUE',
    `Cannot read a value tagged ${quote(`$${tag}`)}. It is damaged, or a newer release of Perdure wrote it.`,
  );
}

function isPair(entry: Json): entry is [Json, Json] {
  return Array.isArray(entry) && entry.length === 2;
}

function deeper(depth: number): number {
  if (depth < MAX_VALUE_DEPTH) return depth + 1;
  throw new PerdureError(
    'INVALID_VALUE',
    `A value contains itself, or is nested more than ${MAX_VALUE_DEPTH} levels deep. Flatten it, or refer to its parts by id.`,
  );
}
