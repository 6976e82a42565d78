import type { IncomingHttpHeaders } from 'node:http';
import { TextDecoder } from 'node:util';
import { PerdureError } from '../sdk/errors.js';
import { quote } from '../sdk/excerpt.js';
import type { Parameter } from '../sdk/manifest.js';
import type { TypeTable } from '../sdk/type-model.js';
import { UnstructuredBinary, UnstructuredText } from '../sdk/unstructured.js';
import { parseExactJson, type ExactJson } from '../sdk/values/exact-json.js';
import { fromHttpJson } from '../sdk/values/http-json-reader.js';
import { allowsMimeType, declaredLanguage, mimeEssence, type TypeOf } from '../sdk/values/kinds.js';
import { GatewayError } from './gateway-error.js';
import type { Route } from './routes.js';

export interface RequestBody {
  bytes: Buffer;
  headers: IncomingHttpHeaders;
}

const UTF8 = new TextDecoder('utf-8', { fatal: true });

/** The values of a route's body parameters, by name. */
export function bindBody(route: Route, body: RequestBody, types: TypeTable, maxDepth: number): Map<string, unknown> {
  const parameters = route.methodBindings.filter(({ from }) => from === 'body').map(({ parameter }) => parameter);
  if (route.body === 'json') return bindJson(parameters, parseJsonBody(body, maxDepth), types);
  return new Map(
    parameters.map(({ name, type }) => [
      name,
      type.kind === 'unstructured-text'
        ? bindText(body, type)
        : bindBinary(body, type as TypeOf<'unstructured-binary'>),
    ]),
  );
}

/** A body as JSON, whatever its `Content-Type` says it is. */
export function parseJsonBody(body: RequestBody, maxDepth: number): ExactJson {
  const invalid = (detail: string): GatewayError =>
    new GatewayError(400, 'REQUEST_BODY_INVALID_JSON', `Request body was not valid json: ${detail}`);
  const text = decodeText(body, jsonCharsetOf(body.bytes));
  if (text === undefined) throw invalid('its bytes do not fit its charset, which is UTF-8 unless stated');
  if (text === '') throw invalid('it is empty. Send an object keyed by parameter name, or {} for none');
  try {
    return parseExactJson(text, maxDepth);
  } catch (error) {
    if (error instanceof RangeError) throw new GatewayError(400, 'REQUEST_BODY_TOO_DEEP', `${error.message}.`);
    throw invalid((error as Error).message);
  }
}

function bindJson(fields: Parameter[], json: ExactJson, types: TypeTable): Map<string, unknown> {
  try {
    return new Map(Object.entries(fromHttpJson(json, { kind: 'object', fields }, types) as object));
  } catch (error) {
    if (!(error instanceof PerdureError)) throw error;
    const isObject = typeof json === 'object' && json !== null && !Array.isArray(json);
    const hint = isObject ? '' : `; send an object with the keys ${fields.map(({ name }) => `'${name}'`).join(', ')}`;
    const message = `Failed parsing json body: [${error.message}${hint}]`;
    throw new GatewayError(400, 'REQUEST_JSON_BODY_PARSING_FAILED', message);
  }
}

function bindBinary({ bytes, headers }: RequestBody, type: TypeOf<'unstructured-binary'>): UnstructuredBinary {
  const mimeType = headers['content-type'] || 'application/octet-stream';
  if (allowsMimeType(type, mimeType)) return UnstructuredBinary.fromInline(bytes, mimeType);
  const message = `Content-Type ${quote(mimeType)} is not accepted. Send one of: ${type.mimeTypes?.join(', ')}.`;
  throw new GatewayError(415, 'REQUEST_UNSUPPORTED_MIME_TYPE', message);
}

function bindText(body: RequestBody, type: TypeOf<'unstructured-text'>): UnstructuredText {
  const { 'content-type': contentType, 'content-language': asked } = body.headers;
  if (contentType && mimeEssence(contentType) !== 'text/plain') {
    const message = `Content-Type ${quote(contentType)} is not accepted. Send text/plain.`;
    throw new GatewayError(415, 'REQUEST_UNSUPPORTED_TEXT_CONTENT_TYPE', message);
  }
  if (asked?.includes(',')) {
    throw new GatewayError(400, 'REQUEST_MULTI_VALUED_CONTENT_LANGUAGE', 'Content-Language must name one language.');
  }
  const language = asked ? declaredLanguage(type, asked) : undefined;
  if (asked && language === undefined) {
    const message = `Content-Language ${quote(asked)} is not accepted. Send one of: ${type.languages?.join(', ')}.`;
    throw new GatewayError(415, 'REQUEST_UNSUPPORTED_LANGUAGE', message);
  }
  const text = decodeText(body);
  if (text !== undefined) return UnstructuredText.fromInline(text, language);
  const message = "The request body's bytes do not fit its charset, which is UTF-8 unless stated.";
  throw new GatewayError(400, 'REQUEST_BODY_INVALID_UTF8', message);
}

/** A byte order mark decides the charset, then `evident`, then `Content-Type`. Gives `undefined` for bad bytes. */
function decodeText({ bytes, headers }: RequestBody, evident?: string): string | undefined {
  const stated = /;\s*charset\s*=\s*"?([^";\s]+)/i.exec(headers['content-type'] ?? '')?.[1];
  const decoder = decoderFor(charsetOfMark(bytes) ?? evident ?? stated?.toLowerCase() ?? 'utf-8');
  try {
    return decoder.decode(bytes);
  } catch {
    return undefined;
  }
}

function decoderFor(charset: string): TextDecoder {
  try {
    return charset === 'utf-8' ? UTF8 : new TextDecoder(charset, { fatal: true });
  } catch {
    const message = `The charset ${quote(charset)} is not supported. Send UTF-8.`;
    throw new GatewayError(415, 'REQUEST_UNSUPPORTED_TEXT_CONTENT_TYPE', message);
  }
}

function charsetOfMark([first, second, third]: Buffer): string | undefined {
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'utf-8';
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  return first === 0xfe && second === 0xff ? 'utf-16be' : undefined;
}

/** JSON starts with an ASCII character, so a zero beside it gives UTF-16 away. */
function jsonCharsetOf([first, second]: Buffer): string | undefined {
  return first === 0 ? 'utf-16be' : second === 0 ? 'utf-16le' : undefined;
}
