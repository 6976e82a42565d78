import '../../../../test/support/node-modules.js';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { GENERATED, HOST_MODULE, PROGRAMS } from '../../../../test/support/blocking-programs.js';
import { buildErrors, writeApp } from '../../../../test/support/source-app.js';
import { blockOn } from '../../../sdk/blocking/pending.js';
import { blockingSupport } from '../../../sdk/blocking/support.js';
import { handMadePromise } from '../../../sdk/hand-made-promise.js';
import { HOST_KEY } from '../../../sdk/host.js';
import * as sdk from '../../../sdk/index.js';
import { AgentState } from '../../../temporal/workflow/snapshot/agent-state.js';
import { compile } from '../../compile.js';

const HEAD = `import { agent, atomically, BaseAgent, getIdempotenceMode, Result, withIdempotenceMode } from 'perdure';
import other, { apply, ask, note, table } from './host'; import * as host from './host';
@agent() class Subject extends BaseAgent {}`;

function appOf(bodies: string[]) {
  const functions = bodies.map((body) => `function () { ${body}\n}`).join(',\n');
  return writeApp({ 'src/host.ts': HOST_MODULE, 'src/app.ts': `${HEAD}\nconsole.info([${functions}]);` });
}

/** Runs each program of a bundle, against a host that answers at once or a macrotask later. */
async function outcomes(code: string, isHostSlow: boolean) {
  let trace: unknown[] = [];
  let programs: (() => unknown)[] = [];
  const answer = (n: number) => {
    trace.push(`answered ${n}`);
    if (n < 0) throw new RangeError(`refused ${n}`);
    return n * 2;
  };
  const completePromise = (n: number) => {
    trace.push(`asked ${n}`);
    return isHostSlow ? blockOn(new Promise(setImmediate).then(() => answer(n))) : answer(n);
  };
  const slots = new Map();
  const slot = (key) => slots.get(key) ?? slots.set(key, key.create()).get(key);
  globalThis[HOST_KEY] = { slot, currentCall() {} };
  const console = { log: (value) => trace.push(value), info: (all) => (programs = all) };
  const registry = {
    agent() {},
    promise: handMadePromise,
    state: new AgentState({ name: 'Subject' } as never, () => {}).registry,
    blocking: blockingSupport,
  };
  (0, eval)(`(console) => (${code}\n)`)(console)(() => ({ ...sdk, completePromise }), registry);

  const all = [];
  for (const program of programs) {
    trace = [];
    const outcome = await (async () => ({ value: await program() }))().catch((error) => ({ error }));
    all.push({ ...outcome, trace });
  }
  delete globalThis[HOST_KEY];
  return all;
}

test('compiled programs give the values and the order of effects of their synchronous originals', async () => {
  const names = [...Object.keys(PROGRAMS), ...GENERATED];
  const dir = appOf([...Object.values(PROGRAMS), ...GENERATED]);
  const { outputFiles } = await build({
    entryPoints: [join(dir, 'src/app.ts')],
    bundle: true,
    write: false,
    format: 'cjs',
    target: 'es2022',
    external: ['perdure'],
  });
  const expected = await outcomes(`function (require) { ${outputFiles[0].text} }`, false);
  const actual = await outcomes((await compile(dir)).code, true);

  expect(expected).toHaveLength(names.length);
  expect(expected[0]).toMatchObject({ value: [1, 10, 4, '10', { 12: 14 }] });
  // No program is the same on both sides only because it is broken on both.
  expect(expected.filter(({ error }) => error && !(error instanceof RangeError))).toEqual([]);
  names.forEach((name, index) => expect.soft(actual[index], name).toStrictEqual(expected[index]));
});

test('a wait that the compiler cannot see is refused when it happens', async () => {
  const dir = appOf([
    'const hidden = [ask] as ((n: number) => number)[]; return { get g() { return hidden[0]!(1); } }.g;',
    'const hidden: any[] = [ask]; return JSON.parse("1", (_key, value) => hidden[0](value));',
  ]);
  const [getter, callback] = await outcomes((await compile(dir)).code, true);
  expect(getter.error).toMatchObject({
    code: 'CANNOT_WAIT',
    message: expect.stringMatching(/^The call at src\/app.ts:4 /),
  });
  expect(callback.error.message).toMatch(/^The callback at src\/app.ts:6 reached a host call/);
});

test('each place that cannot pause is a build error there', async () => {
  const places = [
    ['ask(1);', 'the top level of a module'],
    ['class A { constructor() { other(1); } }', 'a constructor'],
    ['class B { get g() { return [1].map(ask); } }', 'a getter'],
    ['class C { set s(n: number) { apply(() => ask(n), 1); } }', 'a setter'],
    ['class D { field = table.twice(1); }', "a field's initial value"],
    ['class E { static { atomically(() => ask(1)); } }', 'a static block'],
    ['function* f() { yield ask(1); }', 'a generator that is not async'],
    ['function g(n = ask(1)) {}', "a parameter's default value"],
    ['const h = { toJSON() { return ask(1); } };', 'toJSON(), which JavaScript calls by itself'],
    ['const i = () => JSON.parse("1", (_key, n) => ask(n));', 'a callback of JSON.parse'],
    ['const j = () => new Promise((resolve) => resolve(ask(1)));', 'a callback of Promise'],
    ['class K { constructor() { this.go(); } go() {} } class L extends K { go() { ask(1); } }', 'a constructor'],
  ];
  const allowed = 'const later = () => { setTimeout(() => ask(1)); return Promise.resolve(1).then(ask); };';
  const source = [HEAD, ...places.map(([line]) => line), allowed].join('\n');
  const errors = await buildErrors({ 'src/host.ts': HOST_MODULE, 'src/app.ts': source });

  expect(
    errors.map(({ code, line, message }) => [code, line, /cannot pause in (.*?)\.( It|$)/.exec(message)?.[1]]),
  ).toEqual(places.map(([, where], index) => ['CANNOT_WAIT', index + 4, where]));
  expect(errors[4].message).toBe(
    "completePromise has to wait for an answer, and JavaScript cannot pause in a field's initial value. It is reached through twice, then ask.",
  );
});
