import { quote } from '../sdk/excerpt.js';
import type { Type } from '../sdk/type-model.js';
import { GatewayError } from './gateway-error.js';
import type { Binding } from './routes.js';
import { parseScalar, scalarName } from './scalar.js';
import { queryValues } from './url-text.js';

/** The parts of a request that scalar parameters come from. */
export interface RequestParts {
  segments: readonly string[];
  /** Still encoded, without its `?`. */
  query: string;
  /** One item for each line of the header, whose name is in lower case. */
  headerLines(name: string): readonly string[];
}

type TextBinding = Exclude<Binding, { from: 'body' }>;

/** The values of bound parameters, in declared order. `body` holds the body's, by parameter name. */
export function bindParameters(bindings: Binding[], request: RequestParts, body?: Map<string, unknown>): unknown[] {
  return bindings.map((binding) =>
    binding.from === 'body' ? body?.get(binding.parameter.name) : bindText(binding, textsOf(binding, request)),
  );
}

function textsOf(binding: TextBinding, request: RequestParts): readonly string[] {
  if (binding.from === 'path') {
    return [request.segments.slice(binding.index, binding.rest ? undefined : binding.index + 1).join('/')];
  }
  if (binding.from === 'query') {
    const values = queryValues(request.query, binding.key);
    if (values.every((value) => value !== undefined)) return values;
    throw new GatewayError(400, 'REQUEST_VALUE_PARSING_FAILED', `The ${nameOf(binding)} is not UTF-8 once decoded.`);
  }
  const lines = request.headerLines(binding.key);
  if (lines.every((line) => /^[\t -~]*$/.test(line))) return lines;
  throw new GatewayError(400, 'REQUEST_HEADER_NOT_ASCII', `The ${nameOf(binding)} must be ASCII.`);
}

function bindText(binding: TextBinding, texts: readonly string[]): unknown {
  const declared = binding.parameter.type;
  if (declared.kind === 'optional' && texts.length === 0) return undefined;
  const type = declared.kind === 'optional' ? declared.value : declared;

  if (type.kind === 'array') {
    // `fetch` and proxies join repeated headers with commas. A line that is one valid item, as any string is, stays whole.
    const items = binding.from === 'header' ? texts.flatMap((line) => splitList(line, type.item)) : texts;
    return items.map((text) => parse(binding, text, type.item));
  }

  const [text] = texts;
  if (text !== undefined && texts.length === 1) return parse(binding, text, type);
  const [code, found] =
    text === undefined ? ['REQUEST_MISSING_VALUE', 'none'] : ['REQUEST_TOO_MANY_VALUES', 'too many'];
  throw new GatewayError(400, code, `Expected a single value for the ${nameOf(binding)}, but found ${found}`);
}

function splitList(line: string, type: Type): string[] {
  return parseScalar(line, type) === undefined ? line.split(',').map((item) => item.trim()) : [line];
}

function parse(binding: TextBinding, text: string, type: Type): unknown {
  const value = parseScalar(text, type);
  if (value !== undefined) return value;
  throw new GatewayError(
    400,
    'REQUEST_VALUE_PARSING_FAILED',
    `Failed parsing value; Provided: ${quote(text).slice(1, -1)}; Expected type: ${scalarName(type)}; In: ${nameOf(binding)}`,
  );
}

function nameOf(binding: TextBinding): string {
  if (binding.from === 'path') return `path variable '${binding.parameter.name}'`;
  return `${binding.from === 'query' ? 'query parameter' : 'header'} '${binding.key}'`;
}
