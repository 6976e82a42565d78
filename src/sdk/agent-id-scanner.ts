import { PerdureError } from './errors.js';
import { quote } from './excerpt.js';

/** A position in an agent id's text. Every read skips the white space in front of it. */
export class IdScanner {
  position = 0;

  constructor(private readonly text: string) {}

  /** Consumes a match of a sticky pattern, if there is one here. */
  match(pattern: RegExp): string | undefined {
    this.skipSpace();
    pattern.lastIndex = this.position;
    const found = pattern.exec(this.text)?.[0];
    this.position += found?.length ?? 0;
    return found;
  }

  sees(token: string): boolean {
    this.skipSpace();
    return this.text.startsWith(token, this.position);
  }

  take(token: string): boolean {
    if (!this.sees(token)) return false;
    this.position += token.length;
    return true;
  }

  expect(token: string): void {
    if (!this.take(token)) this.fail(`"${token}"`);
  }

  expectEnd(): void {
    this.skipSpace();
    if (this.position < this.text.length) this.fail('the end');
  }

  /** A string with JSON's escapes, in double or single quotes. */
  string(): string {
    const start = this.position;
    const literal = this.match(/"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'/y) ?? this.fail('a string in quotes');
    const body = literal
      .slice(1, -1)
      .replace(/\\.|"/g, (piece) => (piece === '"' ? '\\"' : piece === "\\'" ? "'" : piece));
    try {
      return JSON.parse(`"${body}"`) as string;
    } catch {
      this.position = start;
      return this.fail("a string with JSON's escapes");
    }
  }

  number(): number {
    return Number(this.match(/[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?/iy) ?? this.fail('a number'));
  }

  /** Comma-separated items up to `close`. The opening bracket has been read. */
  items<T>(close: string, item: (index: number) => T): T[] {
    const items: T[] = [];
    if (this.take(close)) return items;
    do items.push(item(items.length));
    while (this.take(','));
    this.expect(close);
    return items;
  }

  fail(expected: string): never {
    this.skipSpace();
    const rest = this.text.slice(this.position);
    throw new PerdureError(
      'INVALID_AGENT_ID',
      `Cannot read the agent id ${quote(this.text)}: expected ${expected} at character ${this.position + 1}, found ${rest ? quote(rest) : 'the end'}.`,
    );
  }

  private skipSpace(): void {
    while (/\s/.test(this.text.charAt(this.position))) this.position++;
  }
}
