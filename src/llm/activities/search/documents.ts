import { quote } from '../../../sdk/excerpt.js';
import { describePath, describeValue } from '../../../sdk/values/describe.js';
import { brandOf, hasFields } from '../../../sdk/values/kinds.js';
import { invalidRequest } from '../options.js';
import { FIELD_TYPES } from './definition.js';
import type { Fields, StoredDocument } from './engine.js';
import { TOKEN_SUFFIX } from './tokens.js';

const MAX_ID_BYTES = 512;

/** Checks them all before any is sent, so that a mistake in one leaves the index as it was. */
export function readDocuments(values: unknown[], fields: Fields): StoredDocument[] {
  const documents = values.map((value, at) => readDocument(value, at, fields));
  // The engines disagree on which of two documents with one id wins within a batch.
  return [...new Map(documents.map((document) => [document.id, document])).values()];
}

export function readId(id: unknown, where: string): string {
  if (FIELD_TYPES.keyword.fits(id) && id !== '' && Buffer.byteLength(id as string) <= MAX_ID_BYTES) return id as string;
  throw invalidRequest(where, `an id must be a well-formed string of 1 to ${MAX_ID_BYTES} bytes.`);
}

function readDocument(value: unknown, at: number, fields: Fields): StoredDocument {
  const where = `SearchIndex.upsert, document ${at}`;
  if (!hasFields(value)) throw invalidRequest(where, `expected an object, but got ${describeValue(value)}.`);
  const id = readId(value.id, where);
  const entries = Object.entries(value).filter(
    ([name, item]) => item !== undefined && !(item === null && fields.has(name)),
  );
  for (const [name, item] of entries) {
    if (name.startsWith('_') || name.endsWith(TOKEN_SUFFIX) || name === 'objectID') {
      throw invalidRequest(where, `the name ${quote(name)} is kept for the engine. Rename the field.`);
    }
    const type = fields.has(name) && FIELD_TYPES[fields.get(name)!];
    if (type && !type.fits(item)) throw invalidRequest(where, `"${name}" must be ${type.expected}.`);
    checkJson(item, [name], where);
  }
  return { ...Object.fromEntries(entries), id };
}

function checkJson(value: unknown, path: (string | number)[], where: string): void {
  if (Array.isArray(value)) return value.forEach((item, at) => checkJson(item, [...path, at], where));
  if (brandOf(value) === 'Object') {
    for (const [key, item] of Object.entries(value as object)) {
      if (item !== undefined) checkJson(item, [...path, key], where);
    }
  } else if (typeof value === 'string' && /\p{Surrogate}/u.test(value)) {
    throw invalidRequest(where, `${describePath(path)} holds half of a character. Cut text between characters.`);
  } else if (!(value === null || typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value))) {
    const problem = `${describePath(path)} is ${describeValue(value)}, which JSON cannot hold. Store a string or a number.`;
    throw invalidRequest(where, problem);
  }
}
