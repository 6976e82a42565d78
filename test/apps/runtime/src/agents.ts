import { agent, BaseAgent, getIdempotenceMode, useIdempotenceMode, withIdempotenceMode } from 'perdure';

const wait = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));

let moduleCount = 0;

class Tally {
  count = 0;
  add() {
    return ++this.count;
  }
}

@agent()
export class Counter extends BaseAgent {
  private value = 0;
  private readonly tally = new Tally();
  private readonly notes: number[] = [];

  constructor(readonly name: string) {
    super();
  }

  increment(): number {
    return ++this.value;
  }

  read(): number {
    return this.value;
  }

  async slowIncrement(ms: number): Promise<number> {
    const before = this.value;
    await wait(ms);
    return (this.value = before + 1);
  }

  /** Odd only in the middle of the call. */
  async addTwo(ms: number): Promise<void> {
    this.value++;
    await wait(ms);
    this.value++;
  }

  countEverywhere(): number[] {
    return [++moduleCount, this.tally.add()];
  }

  note(n: number): void {
    this.notes.push(n);
  }

  readNotes(): number[] {
    return this.notes;
  }

  fail(): void {
    this.value++;
    explode();
  }

  rejectLater(): string {
    void Promise.reject(new Error('nobody listens'));
    return 'returned';
  }

  incrementLater(ms: number): void {
    void wait(ms).then(() => this.value++);
  }

  async hang(): Promise<void> {
    await new Promise(() => {});
  }

  async hangInGuard(): Promise<void> {
    await withIdempotenceMode(false, () => this.hang());
  }

  holdGuard(): void {
    useIdempotenceMode(false);
  }

  isIdempotent(): boolean {
    return getIdempotenceMode();
  }

  async spin(afterWait: boolean): Promise<void> {
    if (afterWait) await wait(1);
    for (;;) this.value++;
  }

  recurse(): number {
    return this.recurse() + 1;
  }

  throwOddly(): void {
    throw { reason: 10n };
  }

  lie(): number {
    return 'text' as unknown as number;
  }

  async draw(): Promise<string> {
    const before = `${Math.random()} ${crypto.randomUUID()} ${Date.now()}`;
    await wait(5);
    this.drawn = before;
    return before;
  }

  private drawn = '';

  readDrawn(): string {
    return this.drawn;
  }
}

function explode(): never {
  throw new RangeError('the counter broke');
}

@agent()
export class Fussy extends BaseAgent {
  constructor(readonly notBefore: number) {
    super();
    Counter.get(`fussy-${notBefore}`).increment.trigger();
    if (Date.now() < notBefore) throw new Error('too early');
  }

  ping(): string {
    return 'pong';
  }
}

@agent()
export class Caller extends BaseAgent {
  private rounds = 0;

  constructor(readonly name: string) {
    super();
  }

  async incrementOnce(target: string): Promise<number> {
    return Counter.get(target).increment();
  }

  /** Triggers and awaited calls, mixed. */
  async sendNotes(target: string, from: number, count: number): Promise<void> {
    const counter = Counter.get(target);
    for (let n = from; n < from + count; n++) {
      if (n % 7 === 0) await counter.note(n);
      else counter.note.trigger(n);
    }
  }

  async sumOf(targets: string[]): Promise<number> {
    const values = await Promise.all(targets.map((target) => Counter.get(target).read()));
    return values.reduce((sum, value) => sum + value, 0);
  }

  async triggerThenRead(target: string): Promise<number> {
    Counter.get(target).increment.trigger();
    return Counter.get(target).read();
  }

  async catchFailure(target: string): Promise<string[]> {
    try {
      await Counter.get(target).fail();
      return [];
    } catch (error) {
      return [String(error instanceof RangeError), (error as Error).message];
    }
  }

  async relay(path: string[], delayMs: number): Promise<string> {
    const [next, ...rest] = path;
    if (delayMs > 0) await wait(delayMs);
    return next === undefined ? this.name : Caller.get(next).relay(rest, 0);
  }

  triggerSelf(): void {
    Caller.get(this.name).countRound.trigger();
  }

  countRound(): number {
    return ++this.rounds;
  }

  async fanOut(prefix: string, count: number, width: number): Promise<number> {
    let sum = 0;
    for (let start = 0; start < count; start += width) {
      const calls = Array.from({ length: width }, (_, i) => Counter.get(`${prefix}${start + i}`).increment());
      for (const value of await Promise.all(calls)) sum += value;
    }
    return sum;
  }

  async poll(target: string, until: number): Promise<number[]> {
    const seen: number[] = [];
    while (true) {
      await wait(1);
      seen.push(await Counter.get(target).increment());
      if (seen.length === until) return seen;
    }
  }
}

@agent({ mode: 'ephemeral' })
export class Scratch extends BaseAgent {
  private calls = 0;

  count(): number {
    return ++this.calls;
  }
}

@agent()
export class Hoarder extends BaseAgent {
  private readonly pieces: string[] = [];

  constructor(readonly name: string) {
    super();
  }

  add(piece: string): void {
    this.pieces.push(piece);
  }

  async digest(): Promise<string> {
    const hash = await crypto.subtle.digest('SHA-256', new TextEncoder().encode(this.pieces.join('')));
    return Buffer.from(hash).toString('hex');
  }

  /** Fetches `url/0` to `url/<count - 1>`, `width` at a time, and adds up the answers. */
  async gather(url: string, count: number, width: number): Promise<number> {
    let next = 0;
    let sum = 0;
    const lane = async () => {
      while (next < count) {
        const answer = Number(await (await fetch(`${url}/${next++}`)).text());
        sum += answer;
      }
    };
    await Promise.all(Array.from({ length: width }, lane));
    return sum;
  }

  /** Two effects a round: a timer, and a trigger whose order the target records. */
  async countOut(target: string, rounds: number): Promise<void> {
    for (let n = 1; n <= rounds; n++) {
      await wait(n % 100 === 0 ? 1 : 0);
      Counter.get(target).note.trigger(n);
    }
  }
}

@agent({ snapshotting: { every: 3 } })
export class Tidy extends BaseAgent {
  private calls = 0;

  count(): number {
    return ++this.calls;
  }
}

@agent()
export class Dial extends BaseAgent {
  private value = 0;

  constructor(readonly name: string) {
    super();
  }

  turn(value: number): void {
    this.value = value;
  }

  turnAt(at: number, value: number): void {
    Dial.get(this.name).turn.schedule(new Date(at), value);
  }

  plain(): number {
    return this.value;
  }

  /** These three always give 0, so only what they use tells them from `plain`. */
  time(): number {
    return Date.now() > 0 ? 0 : 1;
  }

  dice(): number {
    return Math.floor(Math.random());
  }

  loud(): number {
    console.log('read');
    return 0;
  }
}
