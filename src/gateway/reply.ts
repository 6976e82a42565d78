import { validateHeaderName, validateHeaderValue } from 'node:http';
import { PerdureError } from '../sdk/errors.js';
import { quote } from '../sdk/excerpt.js';
import { responseBodyType, type HttpResponse } from '../sdk/http-response.js';
import type { Type, TypeTable } from '../sdk/type-model.js';
import type { UnstructuredBinary, UnstructuredText } from '../sdk/unstructured.js';
import { unionCaseOf } from '../sdk/values/conform.js';
import { toHttpJson } from '../sdk/values/http-json-writer.js';
import { getField, resolveType, resultParts, type TypeOf } from '../sdk/values/kinds.js';
import type { EventBody } from './streams/send-events.js';

/** An HTTP response as data. */
export interface Reply {
  status: number;
  headers: [name: string, value: string][];
  body?: string | Uint8Array;
  /** In place of a body. */
  events?: EventBody;
}

/** Headers that describe the connection or the framing, or that a client trusts the gateway for. */
const GATEWAY_HEADERS =
  /^(connection|content-length|keep-alive|te|trailer|transfer-encoding|upgrade|x-request-id|perdure-.*|access-control-.*)$/i;

/** The response for a method's conformed result. Throws `INVALID_VALUE` for one that HTTP cannot carry. */
export function replyFor(value: unknown, declared: Type, types: TypeTable): Reply {
  const type = resolveType(declared, types);
  if (type.kind === 'optional') {
    return value === undefined || value === null ? { status: 404, headers: [] } : replyFor(value, type.value, types);
  }
  if (type.kind !== 'result') return contentReply(value, type, types);

  const { side, payload } = resultParts(value, type);
  const payloadType = type[side] ?? { kind: 'void', absent: 'undefined' };
  return contentReply(
    payload,
    payloadType,
    types,
    side === 'err' ? errorStatus(payload, payloadType, types) : undefined,
  );
}

/** The statuses that an error type declares, as in `{ status: 404; id: string }`. A plain `number` declares none. */
export function declaredErrorStatuses(type: Type): number[] {
  const status = type.kind === 'object' ? fieldType(type, 'status') : undefined;
  const values = status?.kind === 'literal' ? [status.value] : status?.kind === 'enum' ? status.values : [];
  return values.filter((value) => isStatus(value, 400));
}

function errorStatus(error: unknown, declared: Type, types: TypeTable): number {
  const statuses = declaredErrorStatuses(narrow(error, declared, types));
  return statuses.find((status) => status === getField(error, 'status')) ?? 500;
}

function contentReply(value: unknown, declared: Type, types: TypeTable, status?: number): Reply {
  const type = narrow(value, declared, types);
  if (type.kind === 'void') return { status: status ?? 204, headers: [] };
  if (type.kind === 'unstructured-text' || type.kind === 'unstructured-binary') {
    return rawReply(value as UnstructuredText | UnstructuredBinary, status ?? 200);
  }
  const bodyType = responseBodyType(type);
  if (bodyType) return chosenReply(value as HttpResponse<unknown>, bodyType, types, status);
  const body = toHttpJson(value, declared, types);
  return { status: status ?? 200, headers: [['Content-Type', 'application/json']], body };
}

function rawReply(content: UnstructuredText | UnstructuredBinary, status: number): Reply {
  if (content.tag === 'url') {
    throw new PerdureError('INVALID_VALUE', 'A link cannot be a body. Return the content, or HttpResponse.redirect().');
  }
  if ('mimeType' in content) {
    return { status, headers: [checkHeader('Content-Type', content.mimeType)], body: content.val };
  }
  const headers: Reply['headers'] = [['Content-Type', 'text/plain; charset=utf-8']];
  if (content.languageCode && /^[\w-]+$/.test(content.languageCode)) {
    headers.push(['Content-Language', content.languageCode]);
  }
  return { status, headers, body: content.val };
}

function chosenReply(response: HttpResponse<unknown>, bodyType: Type, types: TypeTable, status?: number): Reply {
  if (response.status !== undefined && !isStatus(response.status, 200)) {
    throw new PerdureError(
      'INVALID_VALUE',
      `An HttpResponse needs a status from 200 to 599, not ${String(response.status)}.`,
    );
  }
  const reply = replyFor(response.body, bodyType, types);
  const chosen = response.headers.map(([name, value]) => checkHeader(name, value));
  const names = new Set(chosen.map(([name]) => name.toLowerCase()));
  return {
    status: response.status ?? status ?? reply.status,
    headers: [...reply.headers.filter(([name]) => !names.has(name.toLowerCase())), ...chosen],
    body: reply.body,
  };
}

function checkHeader(name: string, value: string): [string, string] {
  if (GATEWAY_HEADERS.test(name)) {
    throw new PerdureError('INVALID_VALUE', `The gateway sets the header ${quote(name)} itself. Leave it out.`);
  }
  try {
    validateHeaderName(name);
    validateHeaderValue(name, value);
  } catch {
    throw new PerdureError('INVALID_VALUE', `The header ${quote(name)} has a character that HTTP forbids. Encode it.`);
  }
  return [name, value];
}

/** The member of an optional or a union that a value belongs to. */
function narrow(value: unknown, declared: Type, types: TypeTable): Type {
  const type = resolveType(declared, types);
  if (type.kind === 'optional' && value !== undefined && value !== null) return narrow(value, type.value, types);
  return type.kind === 'union' ? narrow(value, unionCaseOf(value, type, types).type, types) : type;
}

function fieldType(type: TypeOf<'object'>, name: string): Type | undefined {
  return type.fields.find((field) => field.name === name)?.type;
}

function isStatus(value: unknown, lowest: number): value is number {
  return Number.isInteger(value) && (value as number) >= lowest && (value as number) <= 599;
}
