import { quote } from '../../sdk/excerpt.js';
import { GatewayError } from '../gateway-error.js';
import type { Claims } from './caller.js';

const FIELDS = {
  subject: 'string',
  sub: 'string',
  issuer: 'string',
  email: 'string',
  email_verified: 'boolean',
  name: 'string',
  given_name: 'string',
  family_name: 'string',
  picture: 'string',
  preferred_username: 'string',
  claims: 'object',
};

/** The claims that the value of a test-login header stands for. */
export function testClaims(header: string): Claims {
  // Node gives a header's bytes as Latin-1. curl sends UTF-8, and `fetch` Latin-1.
  const utf8 = Buffer.from(header, 'latin1').toString();
  const text = utf8.includes('\ufffd') ? header : utf8;
  const invalid = (reason: string): GatewayError =>
    new GatewayError(
      400,
      'REQUEST_VALUE_PARSING_FAILED',
      `Failed parsing value; Provided: ${quote(text).slice(1, -1)}; Expected type: EasyOidcSession; ${reason}`,
    );
  const given = parseObject(text);
  if (!given) throw invalid('It must be a JSON object');
  const fields: Record<string, unknown> = {};
  for (const [key, kind] of Object.entries(FIELDS)) {
    const value = given[key];
    if (value === undefined || value === null) continue;
    if (typeof value !== kind || Array.isArray(value)) throw invalid(`"${key}" must be a JSON ${kind}`);
    fields[key] = value;
  }
  const { sub = 'test-user', subject = sub, issuer = 'http://test-idp.com', claims, ...profile } = fields;
  if (!URL.canParse(issuer as string)) throw invalid('"issuer" must be a URL');
  return { ...(claims as object), ...profile, iss: issuer as string, sub: subject as string };
}

function parseObject(text: string): Record<string, unknown> | undefined {
  try {
    const value: unknown = JSON.parse(text);
    return value instanceof Object && !Array.isArray(value) ? (value as Record<string, unknown>) : undefined;
  } catch {
    return undefined;
  }
}
