import { expect, test } from 'vitest';
import { build, load } from './support/snapshot-app.js';

/** Calls `step` three times on one live agent, and three times with a snapshot and a fresh load before each call. */
async function steps(source) {
  const app = await build(source);
  const live = (await load(app)).agent;
  const results = { live: [] as unknown[], restored: [] as unknown[] };
  let snapshot = await (await load(app)).save();
  for (let call = 0; call < 3; call++) {
    results.live.push(await live.step());
    const { agent, save, warnings } = await load(app, snapshot);
    results.restored.push(await agent.step());
    snapshot = await save();
    expect(warnings).toEqual([]);
  }
  expect(app.warnings).toEqual([]);
  expect(results.restored).toEqual(results.live);
  return results.restored.at(-1);
}

test('private members keep their meaning and their values', async () => {
  const result = await steps(`
    class Base { #n = 100; base() { return ++this.#n } }
    class Tally extends Base {
      static #made = 0
      static #next() { return ++Tally.#made }
      #n = 0
      #unset?: string
      #twice() { return this.#n * 2 }
      readonly id = Tally.#next()
      accessor seen = 0
      get #view() { return this.#twice() }
      constructor() { super(); Object.freeze(this) }
      static is(value: object) { return #n in value }
      bump(other?: Tally) { [this.#n] = [this.#n + 1]; this.#unset ??= 'set'; this.seen++; return [this.#view, other && other.#n, this.base(), this.seen] }
    }
    @agent() export class A extends BaseAgent {
      #all: Tally[] = [];
      step(): string {
        this.#all.push(new Tally());
        const first = this.#all[0]!;
        return JSON.stringify([first.bump(), this.#all, Reflect.ownKeys(first), Tally.is(first), Tally.is({}), this]);
      }
    }`);
  expect(result).toBe('[[6,null,103,3],[{"id":1},{"id":2},{"id":3}],["id"],true,false,{}]');
});

test('module-level variables and static fields survive in every form', async () => {
  const result = await steps({
    'store.ts': `export let hits = 0; export function hit() { return ++hits }
      export default { calls: 0 }
      export namespace Inner { export let count = 0; const seen: number[] = []; export const see = () => seen.push(count++) }`,
    'agent.ts': `import store, { hit, hits, Inner } from './store.js';
      const { list, nested: [box] } = { list: [] as number[], nested: [{ n: 0 }] as const as unknown as [{ n: number }] }, LIMIT = 3;
      const KEY = Symbol('key');
      const ready = Promise.resolve(7);
      var old = 0;
      class Ids { static last = 0; static late?: string; static next() { return ++this.last } }
      class SubIds extends Ids {}
      @agent() export class A extends BaseAgent {
        private alias = list;
        private keyed: Record<symbol, number> = {};
        async step(): Promise<string> {
          hit(); Inner.see(); box.n++; old++; store.calls++; Ids.late = (Ids.late ?? '') + 'x';
          this.alias.push(LIMIT);
          this.keyed[KEY] = (this.keyed[KEY] ?? 0) + 1;
          return [hits, Inner.count, Inner.see(), box.n, old, store.calls, list.length, this.keyed[KEY], SubIds.next(), Ids.last, Ids.late, await ready].join();
        }
      }`,
  });
  expect(result).toBe('3,5,6,3,3,3,3,3,3,0,xxx,7');
});

test('code, closures and library objects that initialisation made are found again', async () => {
  const result = await steps(`
    import { z } from 'zod';
    const Input = z.object({ n: z.number() });
    const money = new Intl.NumberFormat('en-US');
    const scale = (by: number, options: { plus: number }) => (n: number) => n * by + options.plus;
    const rules = [scale(2, { plus: 0 }), scale(3, { plus: 1 })];
    function double(n: number) { return n * 2 }
    const Counting = <T extends new (...args: any[]) => object>(Base: T) => class extends Base { count = 0 };
    class Left extends Counting(Map) {}
    class Right extends Counting(Set) {}
    @agent() export class A extends BaseAgent {
      private n = 0;
      private schema = Input.strict();
      private add = (by: number) => (this.n += by);
      private bound = this.read.bind(this);
      private view = { get seven() { return 7 } };
      private ready = this.load();
      private chosen: unknown[] = [];
      private cache = transient(new WeakMap<object, number>());
      private read() { return this.n }
      private async load() { return new Left() }
      async step(): Promise<string> {
        this.add(this.schema.parse(Input.parse({ n: 2 })).n);
        this.cache.set(this, 1);
        if (this.chosen.length === 0) this.chosen = [rules[1], double, Right, Math.max, this.read, Input, new Right()];
        const [rule, fn, type, max, read, schema, right] = this.chosen as any[];
        const same = [fn === double, type === Right, max === Math.max, read === this.read, schema === Input, right instanceof Right];
        return [money.format(this.bound() * 1000), rule(1), same.every(Boolean), ++(await this.ready).count, this.view.seven].join(' ');
      }
    }`);
  expect(result).toBe('6,000 4 true 3 7');
});

test("instances of a package's classes are saved when an import leads to the class", async () => {
  const result = await steps(`
    import dayjs from 'dayjs';
    import { Decimal } from 'decimal.js';
    import * as yaml from 'yaml';
    @agent() export class A extends BaseAgent {
      private total = new Decimal(0);
      private day = dayjs('2030-01-01');
      private items: yaml.Scalar<number>[] = [];
      step(): string {
        this.total = this.total.plus('0.1');
        this.day = this.day.add(1, 'day');
        this.items.push(new yaml.Scalar(this.items.length));
        return [this.total, this.day.format('MM-DD'), this.items.every((item) => item instanceof yaml.Scalar)].join();
      }
    }`);
  expect(result).toBe('0.3,01-04,true');
});

test("providers' clients are made again, and their keys stay out of the snapshot", async () => {
  const app = await build(`
    import { createOpenAICompatible } from '@ai-sdk/openai-compatible';
    import Anthropic from '@anthropic-ai/sdk';
    import OpenAI from 'openai';
    const options = { apiKey: 'planted-key', baseURL: 'http://127.0.0.1:1' };
    const anthropic = new Anthropic(options);
    const provider = createOpenAICompatible({ name: 'local', ...options });
    @agent() export class A extends BaseAgent {
      openai = new OpenAI(options);
      model = provider('small');
      same = anthropic;
    }`);
  const first = await load(app);
  const snapshot = await first.save();
  const { agent, warnings } = await load(app, snapshot);
  expect([agent.openai.apiKey, agent.same.apiKey, agent.model.modelId]).toEqual([
    'planted-key',
    'planted-key',
    'small',
  ]);
  expect([snapshot.join('').includes('planted-key'), warnings, app.warnings]).toEqual([false, [], []]);

  first.agent.openai.apiKey = 'another';
  await expect(first.save()).rejects.toMatchObject({
    path: 'this.openai',
    reason: expect.stringContaining('"apiKey" was changed'),
  });
});

test('rewritten source means what it meant', async () => {
  const result = await steps({
    'list.json': '{ "items": [1] }',
    'agent.ts': `import list from './list.json' with { type: 'json' }
      enum Colour { Red }
      const once = <T>(f: () => T) => f
      abstract class Shape { abstract sides: number; declare ghost: string; 'a b' = 1; 5 = 2; ['cd'] = 3
        protected scale = 2;
        *each() { yield this.scale }
        static Inner = class { #v = 1; bump = () => ++this.#v }
      }
      class Square extends Shape { sides = 4; #area = transient(() => ({ of: this.sides })); #tag = String.raw
        async #later() { return this.#area().of }
        run(extra = () => () => 1) { return this.#later().then((n) => n + extra()() + this.#tag\`x\`) }
        constructor(readonly size = 3, private twice = size * 2) { super() }
      }
      @agent() export class A extends BaseAgent {
        private inner = new Shape.Inner()
        private squares: Square[] = []
        private colours = Colour
        async step(): Promise<string> {
          this.squares.push(new Square())
          list.items.push(2)
          const first = this.squares[0]!
          return JSON.stringify([await first.run(), first, [...first.each()], this.inner.bump(), list, this.colours.Red, once(() => 1)()])
        }
      }`,
  });
  expect(result).toBe(
    '["5x",{"5":2,"a b":1,"cd":3,"scale":2,"size":3,"twice":6,"sides":4},[2],4,{"items":[1,2,2,2]},0,1]',
  );
});

test('what would lose state is refused at run time, and warned of at build time', async () => {
  const app = await build(`
    function counter() { let n = 0; return () => ++n }
    function memo() { const seen = new Set<number>(); return (n: number) => seen.add(n) }
    @agent() export class Closure extends BaseAgent { private next = counter(); }
    @agent() export class Memo extends BaseAgent { private see = memo(); }
    @agent() export class Weak extends BaseAgent { private seen = new WeakSet(); }
    @agent() export class Late extends BaseAgent { private done?: () => void; step(): void { this.done = () => {} } }`);
  expect(app.warnings.map(({ file, line, code }) => `${file}:${line} ${code}`)).toEqual(
    [4, 5, 6, 7].map((line) => `src/agent.ts:${line} STATE_NOT_SAVABLE`),
  );
  const refusals: string[] = [];
  for (const name of ['Closure', 'Memo', 'Weak', 'Late']) {
    const { agent, save } = await load(app, undefined, name);
    agent.step?.();
    await save().catch(({ path, reason }) => refusals.push(`${path}: ${reason}`));
  }
  expect(refusals).toEqual([
    'this.next: a closure (src/agent.ts:2) that captures the local variable "n", which may change',
    'this.see: a closure (src/agent.ts:3) that captures the local variable "seen", which may change',
    'this.seen: an instance of WeakSet, whose state is hidden',
    'this.done: a closure (src/agent.ts:7) that was made in a method',
  ]);
});

test('a module-level closure with hidden state is refused, though its variable never changes', async () => {
  const app = await build(`
    const ids = { next: (() => { let n = 0; return () => ++n })() };
    @agent() export class A extends BaseAgent { step(): number { return ids.next() } }`);
  await expect((await load(app)).save()).rejects.toMatchObject({ path: 'src/agent.ts: ids.next' });
});

test('a class whose methods keep state in a local variable is refused', async () => {
  const app = await build(`
    function makeIds() { let n = 0; return class Ids { static next() { return ++n } } }
    const Ids = makeIds();
    @agent() export class A extends BaseAgent { step(): number { return Ids.next() } }`);
  await expect((await load(app)).save()).rejects.toMatchObject({
    path: 'Ids in src/agent.ts',
    reason: 'a class that captures the local variable "n", which may change',
  });
});

test("the build warns that a JavaScript module's variables are not saved", async () => {
  const { warnings } = await build({
    'count.js': 'let n = 0; export const next = () => ++n;',
    'count.d.ts': 'export declare const next: () => number;',
    'agent.ts': `import { next } from './count.js';
      @agent() export class A extends BaseAgent { step(): number { return next() } }`,
  });
  expect(warnings.map(({ code, line }) => [code, line])).toEqual([['STATE_NOT_TRACKED', 1]]);
});

test("an entry that the constructor's asynchronous work added stays deleted", async () => {
  const source = `@agent() export class A extends BaseAgent {
    private readonly gifts: Record<string, number> = {};
    private readonly ready = this.welcome();
    private async welcome(): Promise<void> { await null; this.gifts.voucher = 5 }
    async step(): Promise<number> {
      await this.ready;
      const voucher = this.gifts.voucher ?? 0;
      delete this.gifts.voucher;
      return voucher;
    }
  }`;
  expect(await steps(source)).toBe(0);
});

test("a variable that the constructor's asynchronous work changed stays changed back", async () => {
  const app = await build(`let isNew = false;
    const gifts: string[] = [];
    @agent() export class A extends BaseAgent {
      private readonly ready = this.welcome();
      private async welcome(): Promise<void> { await null; isNew = true; gifts.push('voucher') }
      async step(): Promise<string> {
        await this.ready;
        const seen = [isNew, gifts.pop()].join();
        isNew = false;
        return seen;
      }
    }`);
  const first = await load(app);
  expect(await first.agent.step()).toBe('true,voucher');
  expect(await (await load(app, await first.save())).agent.step()).toBe('false,');
});

test('a transient field or variable starts afresh, whatever it held', async () => {
  const app = await build(`
    let calls = transient(0);
    class Helper { kept = 0; cache = transient(new Map<number, () => void>()) }
    @agent() export class A extends BaseAgent {
      private handle = transient<(() => void) | undefined>(undefined);
      private helper?: Helper;
      step(): string {
        const helper = (this.helper ??= new Helper());
        const seen = [++calls, typeof this.handle, ++helper.kept, helper.cache.size].join();
        helper.cache.set(1, (this.handle = () => {}));
        return seen;
      }
    }`);
  const first = await load(app);
  first.agent.step();
  expect((await load(app, await first.save())).agent.step()).toBe('1,undefined,2,0');
});

test('saveSnapshot and loadSnapshot replace the saving of fields, but not of variables', async () => {
  const result = await steps(`
    let calls = 0;
    @agent() export class A extends BaseAgent {
      private n = 0;
      private next = (() => { let n = 0; return () => ++n })();
      override async saveSnapshot() { return { data: Uint8Array.of(this.n), mimeType: 'x/n' } }
      override async loadSnapshot(bytes: Uint8Array, mimeType?: string) { if (mimeType === 'x/n') this.n = bytes[0]! }
      step(): string { return [++this.n, ++calls].join() }
    }`);
  expect(result).toBe('3,3');
});

test('an override can build on the default saveSnapshot and loadSnapshot', async () => {
  const result = await steps(`
    @agent() export class A extends BaseAgent {
      #seen = new Map<bigint, Date>();
      private ready = Promise.resolve(1);
      override async saveSnapshot() { return ((await super.saveSnapshot()) as Uint8Array).reverse() }
      override async loadSnapshot(bytes: Uint8Array) { await super.loadSnapshot(bytes.reverse()) }
      step(): number { return this.#seen.set(BigInt(this.#seen.size), new Date(0)).size }
    }`);
  expect(result).toBe(3);
});
