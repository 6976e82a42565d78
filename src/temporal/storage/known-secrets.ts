import { unescape } from 'node:querystring';
import { inspect } from 'node:util';

/** Shorter text turns up everywhere by chance, so hiding it would garble logs and give the value away. */
export const MIN_SECRET_LENGTH = 4;
const MIN_BASE64_LENGTH = 10;
const MIN_LINE_LENGTH = 8;
/** A segment that looks like a token, and not like a word or a version. */
const TOKEN_SEGMENT = /\/(?!v\d)(?=[^/]{6})[^/]*[A-Z\d]/;
const MASK = '[secret]';

/** Recognises secrets in text and bytes, also after the escaping that JSON, URLs, logs and base64 give them. */
export class KnownSecrets {
  private readonly values = new Set<string>();
  private readonly spellings = new Set<string>();
  private needles: Buffer[] = [];

  /** Nothing is ever forgotten: an agent may hold a secret long after it was replaced. */
  learn(values: Iterable<string>): void {
    const before = this.values.size;
    for (const value of values) {
      if (value.length < MIN_SECRET_LENGTH || this.values.has(value)) continue;
      this.values.add(value);
      for (const spelling of [value, ...pathIn(value)].flatMap(spellingsOf)) this.spellings.add(spelling);
    }
    if (this.values.size > before) this.needles = [...this.spellings].map((spelling) => Buffer.from(spelling));
  }

  occurIn(bytes: Buffer): boolean {
    return this.needles.some((needle) => needle.length <= bytes.length && bytes.includes(needle));
  }

  mask(text: string): string {
    const spans: [start: number, end: number][] = [];
    for (const spelling of this.spellings) {
      for (let at = text.indexOf(spelling); at >= 0; at = text.indexOf(spelling, at + 1)) {
        spans.push([at, at + spelling.length]);
      }
    }
    // Secrets may overlap, so replacing one at a time would leave part of another.
    let masked = '';
    let done = 0;
    for (const [start, end] of spans.sort((a, b) => a[0] - b[0])) {
      if (start >= done) masked += text.slice(done, start) + MASK;
      done = Math.max(done, end);
    }
    return masked + text.slice(done);
  }
}

function spellingsOf(value: string): string[] {
  const escaped = JSON.stringify(value).slice(1, -1);
  const bytes = Buffer.from(value);
  const wellFormed = bytes.toString();
  const url = new URL('http://host/');
  url.pathname = `/-${value}-`;
  url.search = `-${value}-`;
  const inUrls = [
    encodeURIComponent(wellFormed),
    encodeURI(wellFormed),
    new URLSearchParams({ v: value }).toString().slice(2),
    url.pathname.slice(2, -1),
    url.search.slice(2, -1),
  ];
  const inJson = [escaped, JSON.stringify(escaped).slice(1, -1)];
  // `console.log` prints each line of a nested string apart, and escapes only the quote that it has chosen.
  const inLogs = [value, ...longLines(value)].flatMap((text) => {
    const printed = inspect(`'"\`${text}`, { breakLength: Infinity, maxStringLength: null }).slice(5, -1);
    return [text, printed, printed.replaceAll("\\'", "'")];
  });
  return [...inLogs, ...inJson, ...inUrls, ...base64Spellings(bytes)].filter(
    (spelling) => spelling.length >= MIN_SECRET_LENGTH,
  );
}

/** The secret of a webhook's URL is its path, which servers and summaries repeat without the rest. */
function pathIn(value: string): string[] {
  if (!/^\s*https?:/i.test(value) || !URL.canParse(value)) return [];
  const { pathname } = new URL(value);
  return TOKEN_SEGMENT.test(pathname) ? [pathname, unescape(pathname)] : [];
}

function longLines(value: string): string[] {
  return value.split(/[\r\n]+/).filter((line) => line.trim().length >= MIN_LINE_LENGTH);
}

// Inside longer bytes a secret can start at any of three offsets. These are the characters that it alone decides.
function base64Spellings(bytes: Buffer): string[] {
  return [0, 1, 2]
    .flatMap((skip) => {
      const whole = bytes.subarray(skip, bytes.length - ((bytes.length - skip) % 3));
      return [whole.toString('base64'), whole.toString('base64url')];
    })
    .filter((spelling) => spelling.length >= MIN_BASE64_LENGTH);
}
