import { PerdureError } from '../errors.js';
import { quote } from '../excerpt.js';
import { createPrincipal, principalData } from '../principal.js';
import type { Field, TaggedCase, Type, TypeTable } from '../type-model.js';
import { UnstructuredBinary, UnstructuredText } from '../unstructured.js';
import { createTypedArray, fitsTypedArray, fromBase64 } from './bytes.js';
import { describePath, describeType, describeValue } from './describe.js';
import { parseIsoDate } from './iso-date.js';
import {
  allowsMimeType,
  createResult,
  declaredLanguage,
  getField,
  hasFields,
  itemTypeOf,
  MAX_VALUE_DEPTH,
  resolveType,
  setOwn,
  type TypeOf,
} from './kinds.js';

const MAX_PROBLEMS = 10;
const JSON_VALUE: Type = { kind: 'json' };
const PRINCIPAL_CASES = ['oidc', 'agent', 'golem-user', 'anonymous'].map((name) => ({ name }));
const RESULT_CASES = [{ name: 'ok' }, { name: 'err' }] as const;

/**
 * The value that Golem's JSON stands for, in canonical form. `json` comes from `parseExactJson` or `JSON.parse`.
 * Throws `INVALID_VALUE`, whose message lists the first few problems, each with its key.
 */
export function fromHttpJson(json: unknown, type: Type, types: TypeTable): unknown {
  const reader = new Reader(types);
  const value = reader.value(json, type);
  reader.throwProblems();
  return value;
}

class Reader {
  private readonly problems: string[] = [];
  private readonly path: (string | number)[] = [];

  constructor(private readonly types: TypeTable) {}

  throwProblems(): void {
    if (this.problems.length > 0) throw new PerdureError('INVALID_VALUE', this.problems.join(','));
  }

  value(json: unknown, declared: Type): unknown {
    const type = resolveType(declared, this.types);
    switch (type.kind) {
      case 'string':
      case 'boolean':
        return typeof json === type.kind ? json : this.refuse(type.kind, json);
      case 'number': {
        const number = typeof json === 'bigint' ? Number(json) : json;
        return Number.isFinite(number) ? number : this.refuse('number', number);
      }
      case 'bigint':
        if (typeof json === 'bigint' || Number.isSafeInteger(json)) return BigInt(json as number | bigint);
        return this.refuse('integer', json);
      case 'date':
        return (typeof json === 'string' && parseIsoDate(json)) || this.refuse('ISO 8601 date with a time zone', json);
      case 'literal':
        return json === type.value ? json : this.refuse(describeType(type), json);
      case 'enum':
        return type.values.includes(json as string) ? json : this.refuse(describeType(type), json);
      case 'void':
      case 'optional':
        if (type.kind === 'optional' && json === null && type.value.kind === 'json') return null;
        if (json === undefined || json === null) return type.absent === 'null' ? null : undefined;
        return type.kind === 'void' ? this.refuse('null', json) : this.value(json, type.value);
      case 'json':
        if (Array.isArray(json)) return this.list(json, (item) => this.value(item, type));
        if (hasFields(json)) return this.record(json, JSON_VALUE);
        return typeof json === 'bigint' || typeof json === 'number' ? this.value(json, { kind: 'number' }) : json;
      case 'array':
        return this.list(json, (item) => this.value(item, type.item));
      case 'set':
        return new Set(this.list(json, (item) => this.value(item, type.item)));
      case 'typed-array':
        return this.typedArray(json, type);
      case 'tuple':
        return this.tuple(json, type.items);
      case 'map':
        return new Map(this.list(json, (entry) => this.tuple(entry, [type.key, type.value]) as [unknown, unknown]));
      case 'record':
        return hasFields(json) ? this.record(json, type.value) : this.refuse('object', json);
      case 'object':
        return hasFields(json) ? this.fields(json, type.fields) : this.refuse('object', json);
      case 'tagged': {
        const cases = type.cases.map((tagged) => ({ name: tagged.tag, tagged }));
        return this.oneOf(json, cases, ({ tagged }, content) => this.tagged(content, tagged));
      }
      case 'union':
        return this.oneOf(json, type.cases, (member, content) =>
          member.type.kind === 'literal' && content === null ? member.type.value : this.value(content, member.type),
        );
      case 'result':
        return this.oneOf(hasFields(json) && 'ok' in json ? { ok: json.ok } : json, RESULT_CASES, ({ name }, content) =>
          createResult(type, name, type[name] && this.value(content, type[name])),
        );
      case 'principal':
        return this.oneOf(json, PRINCIPAL_CASES, ({ name }, content) => {
          const data = principalData({ tag: name, val: content });
          return data ? createPrincipal(data) : this.refuse(`the fields of an ${name} principal`, content);
        });
      case 'unstructured-text':
        return this.text(json, type);
      case 'unstructured-binary':
        return this.binary(json, type);
      case 'multimodal':
        if (!hasFields(json)) return this.refuse('object with "parts"', json);
        return this.at('parts', () => this.list(json.parts, (part) => this.part(part, type.cases)));
    }
  }

  private at<T>(step: string | number, read: () => T): T {
    if (this.path.push(step) > 3 * MAX_VALUE_DEPTH) {
      throw new PerdureError('INVALID_VALUE', `the value is nested more than ${MAX_VALUE_DEPTH} levels deep`);
    }
    const value = read();
    this.path.pop();
    return value;
  }

  private refuse(expected: string, json: unknown): undefined {
    const key = describePath(this.path);
    const found = typeof json === 'bigint' ? 'number' : describeValue(json);
    const problem = `${key && `invalid value for key ${key}: `}expected ${expected}, found ${found}`;
    this.problems.push(json === undefined ? `key '${key}' not found` : problem);
    if (this.problems.length === MAX_PROBLEMS) this.throwProblems();
    return undefined;
  }

  private list<T>(json: unknown, read: (item: unknown) => T): T[] {
    if (!Array.isArray(json)) return this.refuse('array', json) ?? [];
    return json.map((item, index) => this.at(index, () => read(item)));
  }

  private tuple(json: unknown, items: Type[]): unknown[] {
    if (!Array.isArray(json) || json.length !== items.length)
      return this.refuse(`array of ${items.length}`, json) ?? [];
    return items.map((type, index) => this.at(index, () => this.value(json[index], type)));
  }

  private typedArray(json: unknown, { name }: TypeOf<'typed-array'>): unknown {
    const itemType = itemTypeOf(name);
    const items = this.list(json, (item) => {
      const number = this.value(item, itemType) as number | bigint | undefined;
      if (number === undefined || fitsTypedArray(name, number)) return number;
      return this.refuse(`a number that fits a ${name}`, item);
    });
    return this.problems.length === 0 ? createTypedArray(name, items) : undefined;
  }

  private record(json: Record<string, unknown>, type: Type): object {
    const fields = Object.keys(json).map((name) => ({ name, type }));
    return this.fields(json, fields);
  }

  private fields(json: object, fields: Field[]): object {
    const copy = {};
    for (const { name, type } of fields) {
      const value = this.at(name, () => this.value(getField(json, name), type));
      if (value !== undefined) setOwn(copy, name, value);
    }
    return copy;
  }

  /** Reads the first key that names a case. */
  private oneOf<Case extends { name: string }>(
    json: unknown,
    cases: readonly Case[],
    read: (found: Case, content: unknown) => unknown,
  ): unknown {
    for (const key of hasFields(json) ? Object.keys(json) : []) {
      const found = cases.find(({ name }) => name === key);
      if (found) return this.at(key, () => read(found, getField(json, key)));
    }
    return this.refuse(`object with the key ${cases.map(({ name }) => quote(name)).join(' or ')}`, json);
  }

  private tagged(content: unknown, { tag, payload }: TaggedCase): object {
    const value = payload && this.value(content, payload.type);
    return payload && value !== undefined ? { tag, [payload.name]: value } : { tag };
  }

  private part(json: unknown, cases: TaggedCase[]): unknown {
    const found = hasFields(json) && cases.find(({ tag }) => tag === json.name);
    if (found) return this.at('value', () => this.tagged(json.value, found));
    return this.refuse(`object with the name ${cases.map(({ tag }) => quote(tag)).join(' or ')}`, json);
  }

  private text(json: unknown, type: TypeOf<'unstructured-text'>): unknown {
    const { url, data, languageCode } = hasFields(json) ? json : ({} as Record<string, unknown>);
    if (typeof url === 'string') return UnstructuredText.fromUrl(url);
    if (typeof data !== 'string') return this.refuse('object with "data" or "url"', json);
    if (languageCode === undefined || languageCode === null) return UnstructuredText.fromInline(data);
    const language = typeof languageCode === 'string' ? declaredLanguage(type, languageCode) : undefined;
    if (language !== undefined) return UnstructuredText.fromInline(data, language);
    return this.at('languageCode', () => this.refuse(type.languages?.join(' or ') || 'string', languageCode));
  }

  private binary(json: unknown, type: TypeOf<'unstructured-binary'>): unknown {
    const { url, data, mimeType } = hasFields(json) ? json : ({} as Record<string, unknown>);
    if (typeof url === 'string') return UnstructuredBinary.fromUrl(url);
    if (typeof data !== 'string' || /[^\w+/=\r\n-]/.test(data)) return this.refuse('object with base64 "data"', json);
    if (typeof mimeType === 'string' && allowsMimeType(type, mimeType)) {
      return UnstructuredBinary.fromInline(fromBase64(data), mimeType);
    }
    return this.at('mimeType', () => this.refuse(type.mimeTypes?.join(' or ') || 'string', mimeType));
  }
}
