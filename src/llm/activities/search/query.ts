import { quote } from '../../../sdk/excerpt.js';
import { hasFields } from '../../../sdk/values/kinds.js';
import type { SearchFieldType } from '../../agent/search-types.js';
import { invalidRequest, Options } from '../options.js';
import { FIELD_TYPES } from './definition.js';
import { fieldsOfType, MAX_WINDOW } from './engine.js';
import type { Comparison, Condition, Fields, Query, Scalar } from './engine.js';

const WHERE = 'SearchIndex.query';
const COMPARISONS: Comparison[] = ['gt', 'gte', 'lt', 'lte'];
const DEFAULT_PAGE_SIZE = 20;
const MAX_PAGE_SIZE = 250;
const MAX_TEXT_BYTES = 512;
const MAX_FILTER_VALUES = 500;
const MAX_FILTER_FIELDS = 20;

/** A query for an engine. `isHopeless` says that nothing can match it, in a way that no engine can be told. */
export function readQuery(value: unknown, fields: Fields): Query & { isHopeless: boolean } {
  const options = new Options(value, ['text', 'filter', 'facets', 'sort', 'page', 'pageSize'], WHERE);
  const given = options.text('text')?.trim() ?? '';
  if (Buffer.byteLength(given) > MAX_TEXT_BYTES) throw options.invalid(`"text" is over ${MAX_TEXT_BYTES} bytes long.`);
  if (given && fieldsOfType(fields, 'text').length === 0) {
    throw options.invalid(`"text" was given, but no field has the type 'text'. Declare one, or use "filter".`);
  }
  const text = wordsOf(given);
  const pageSize = options.integer('pageSize', 1, MAX_PAGE_SIZE) ?? DEFAULT_PAGE_SIZE;
  const page = options.integer('page', 1, Math.floor(MAX_WINDOW / pageSize)) ?? 1;
  const facets = [...new Set(options.texts('facets'))];
  for (const field of facets) typeOf(field, fields, 'facet', ['keyword', 'keyword[]', 'integer', 'boolean']);
  const conditions = readFilter(options.read('filter', 'an object', hasFields) ?? {}, fields);
  const isEmpty = (condition: Condition): boolean => 'values' in condition && condition.values.length === 0;
  return {
    text,
    conditions: conditions.filter((condition) => !isEmpty(condition)),
    facets,
    sort: readSort(options.get('sort'), fields),
    page,
    pageSize,
    isHopeless: (given !== '' && text === '') || conditions.some((each) => each.test === 'anyOf' && isEmpty(each)),
  };
}

/** Leaves out what some engines would read as a phrase, a wildcard or an exclusion. */
function wordsOf(text: string): string {
  return text
    .split(/[\s"*\p{Cc}\p{Surrogate}]+/u)
    .map((word) => word.replace(/^[^\p{L}\p{N}]+/u, ''))
    .filter((word) => word !== '')
    .join(' ');
}

function readSort(value: unknown, fields: Fields): Query['sort'] {
  if (value === undefined) return undefined;
  const options = new Options(value, ['by', 'order'], `${WHERE}, sort`);
  const by = options.requiredText('by');
  typeOf(by, fields, 'sort', ['integer', 'number']);
  return { by, order: options.choice('order', ['asc', 'desc']) ?? 'asc' };
}

function readFilter(filter: object, fields: Fields): Condition[] {
  const conditions = Object.entries(filter).flatMap(([field, wanted]) => readConditions(field, wanted, fields));
  const size = conditions.reduce((sum, each) => sum + ('values' in each ? each.values.length : 1), 0);
  if (size <= MAX_FILTER_VALUES && Object.keys(filter).length <= MAX_FILTER_FIELDS) return conditions;
  throw invalidRequest(WHERE, `a filter can test ${MAX_FILTER_FIELDS} fields and ${MAX_FILTER_VALUES} values at most.`);
}

// An undefined value is refused, not skipped: { owner: user.id } must never match everyone's documents.
function readConditions(field: string, wanted: unknown, fields: Fields): Condition[] {
  const declared = typeOf(field, fields, 'filter', ['keyword', 'keyword[]', 'integer', 'number', 'boolean']);
  const type = declared === 'keyword[]' ? 'keyword' : declared;
  const where = `${WHERE}, filter on "${field}"`;
  const scalar = (value: unknown): Scalar => {
    if (FIELD_TYPES[type].fits(value)) return value as Scalar;
    const remedy = value === undefined ? ' To match any value, leave the condition out.' : '';
    throw invalidRequest(where, `a value must be ${FIELD_TYPES[type].expected}.${remedy}`);
  };
  const list = (value: unknown): Scalar[] => [...new Set([value].flat().map(scalar))];
  if (type === 'boolean') return [{ field, test: 'anyOf', values: [scalar(wanted)] }];
  if (!hasFields(wanted)) return [{ field, test: 'anyOf', values: list(wanted) }];
  const allowed: string[] = type === 'keyword' ? ['not'] : COMPARISONS;
  const tests = Object.entries(wanted);
  if (tests.length === 0 || tests.some(([test]) => !allowed.includes(test))) {
    throw invalidRequest(where, `give a value, an array of values, or an object with ${allowed.join(', ')}.`);
  }
  return tests.map(([test, value]) =>
    test === 'not'
      ? { field, test: 'noneOf', values: list(value) }
      : { field, test: test as Comparison, bound: scalar(value) as number },
  );
}

function typeOf(field: string, fields: Fields, use: string, allowed: SearchFieldType[]): SearchFieldType {
  const type = fields.get(field);
  if (type && allowed.includes(type)) return type;
  throw invalidRequest(WHERE, `cannot ${use} on ${quote(field)}. Declare it in "fields" as ${allowed.join(' or ')}.`);
}
