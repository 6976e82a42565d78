import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createSandbox, runInNode } from '../../../../test/support/globals-sandbox.js';

// Each program runs on Node's globals and on ours, and must give the same result. `attempt` describes what is thrown.
const PROGRAMS = {
  'Buffer encodings': () =>
    ['utf8', 'utf16le', 'latin1', 'base64', 'base64url', 'hex', 'ascii'].map((encoding) => [
      Buffer.from('héllo 🌍?>').toString(encoding),
      Buffer.from('6869_-', encoding),
      Buffer.byteLength('é🌍', encoding),
    ]),
  'Buffer views and types': (attempt) => {
    const whole = Buffer.alloc(8, 'ab');
    whole.slice(2, 4).fill(0);
    whole.writeUInt16BE(513, 6);
    const memory = new ArrayBuffer(4);
    Buffer.from(memory, 1, 2).fill(7);
    return [
      [whole, [...new Uint8Array(memory)], Buffer.concat([whole, new Uint8Array([1])]).indexOf(1), whole.map((x) => x)],
      [whole instanceof Uint8Array, whole.buffer instanceof ArrayBuffer, Buffer.isBuffer(whole.subarray(1))],
      [Buffer.isBuffer(new Uint8Array()), whole.toJSON().data instanceof Array, Buffer.from(whole.toJSON())],
      [attempt(() => whole.readUInt32LE(7)), attempt(() => Buffer.from(1)), attempt(() => Buffer.alloc(-1))],
    ];
  },
  'text encoding': (attempt) => {
    const decoder = new TextDecoder();
    const bytes = new TextEncoder().encode('\ufeff€');
    return [
      [
        bytes instanceof Uint8Array,
        decoder.decode(bytes.slice(0, 4), { stream: true }),
        decoder.decode(bytes.slice(4)),
      ],
      [new TextDecoder('utf-16le').decode(new Uint16Array([104, 105])), atob('aGk='), btoa('hi')],
      new TextEncoder().encodeInto('a€', new Uint8Array(2)),
      attempt(() => new TextDecoder('utf-8', { fatal: true }).decode(new Uint8Array([255]))),
      [attempt(() => new TextDecoder('nope')), attempt(() => atob('*')), attempt(() => btoa('€'))],
    ];
  },
  URL: (attempt) => {
    const url = new URL('../a b?x=1&x=2#h', 'https://bücher.example:443/p/q/');
    url.searchParams.append('y', '&');
    const before = [url.href, url.origin, url.searchParams.getAll('x') instanceof Array, JSON.stringify(url)];
    url.search = '?z=%F0%9F%8C%8D';
    const copy = new URLSearchParams(url.searchParams);
    return [
      before,
      [...url.searchParams],
      `${copy}`,
      URL.canParse('x'),
      attempt(() => new URL('x')),
      `${new URL(url)}`,
    ];
  },
  Date: () => {
    class Deadline extends Date {}
    const late = new Deadline(5);
    return [late instanceof Deadline, late instanceof Date, +late, typeof Date(), new Date().constructor === Date];
  },
  timers: async (attempt) => {
    const seen = [];
    clearTimeout(setTimeout(() => seen.push('cleared'), 1));
    clearTimeout(+setTimeout(() => seen.push('cleared by number'), 1));
    clearImmediate(setImmediate(() => seen.push('cleared immediate')));
    queueMicrotask(() => seen.push('microtask'));
    await new Promise((done) => {
      const timer = setInterval((word) => seen.push(word) === 4 && done(clearInterval(timer)), 2, 'tick');
    });
    await new Promise((done) => setTimeout(done, 10));
    const timer = setTimeout(() => undefined, 1);
    return [seen, timer.hasRef(), timer.unref().hasRef(), attempt(() => setTimeout('code', 1))];
  },
  events: () => {
    const [target, seen, stop] = [new EventTarget(), [], new AbortController()];
    const plain = (event) => seen.push([event.type, event.target === target, event.detail]);
    target.addEventListener('a', plain);
    target.addEventListener('a', plain);
    target.addEventListener('a', { handleEvent: (event) => event.preventDefault() }, { once: true });
    target.addEventListener('a', () => seen.push('until stopped'), { signal: stop.signal });
    const first = target.dispatchEvent(new CustomEvent('a', { detail: 1, cancelable: true }));
    stop.abort();
    return [first, target.dispatchEvent(new Event('a', { cancelable: true })), seen];
  },
  'abort signals': async (attempt) => {
    const controller = new AbortController();
    const any = AbortSignal.any([controller.signal, new AbortController().signal]);
    let heard = 0;
    any.onabort = () => heard++;
    controller.abort();
    controller.abort('again');
    const timeout = AbortSignal.timeout(1);
    await new Promise((done) => timeout.addEventListener('abort', done));
    const reasons = [any, timeout].map(({ reason }) => [reason.name, reason.message, reason.code]);
    return [heard, reasons, attempt(() => any.throwIfAborted()), AbortSignal.abort('why').reason];
  },
  Headers: (attempt) => {
    const headers = new Headers([
      ['B', ' 1 '],
      ['set-cookie', 'a=1'],
      ['Set-Cookie', 'b=2'],
      ['__proto__', 'x'],
    ]);
    headers.append('b', 2);
    const bad = [{ 'a b': 'c' }, { a: 'b\nc' }, { a: '€' }, [['a']], null].map((init) =>
      attempt(() => new Headers(init)),
    );
    return [[...headers], [...new Headers(headers).keys()], headers.getSetCookie(), headers.get('none'), bad];
  },
  Request: async (attempt) => {
    const first = new Request('http://a.test/x', { method: 'post', body: new URLSearchParams({ a: 'b c' }) });
    const copy = first.clone();
    const second = new Request(first, { redirect: 'manual' });
    const bad = [
      ['/x'],
      ['http://u:p@a.test'],
      ['http://a.test', { body: 'x' }],
      ['http://a.test', { method: 'TRACE' }],
    ];
    return [
      [second.method, second.url, second.redirect, second.credentials, [...second.headers], first.bodyUsed],
      [await second.text(), [...(await copy.formData())], bad.map((args) => attempt(() => new Request(...args)))],
    ];
  },
  Response: async (attempt) => {
    const response = Response.json({ a: 1 }, { status: 201 });
    const copy = response.clone();
    const streamed = new Response('\ufeffabc');
    await streamed.body.getReader().read();
    const redirect = Response.redirect('http://a.test', 301);
    return [
      [response.ok, [...response.headers], await response.json(), response.bodyUsed, (await copy.blob()).type],
      [await attempt(() => response.text()), attempt(() => response.clone()), streamed.bodyUsed],
      [await new Response('\ufeffabc').text(), new Response().body, Response.error().type, [...redirect.headers]],
      [attempt(() => redirect.headers.set('a', 'b')), attempt(() => new Response('', { status: 99 }))],
      [attempt(() => new Response('', { status: 204 })), await attempt(() => new Response('{').json())],
      (await new Response('a').arrayBuffer()) instanceof ArrayBuffer,
    ];
  },
  'Blob and FormData': async () => {
    const blob = new Blob(['a', new Uint8Array([98]), new Blob(['c'])], { type: 'Text/Plain' });
    const form = new FormData();
    form.append('x', 'one\ntwo');
    form.append('fi"le', blob, 'é.txt');
    form.append('x', 3);
    form.append('empty', '');
    form.set('y', new File([], 'none', { lastModified: 1 }));
    const entries = [];
    for (const [name, value] of await new Response(form).formData()) {
      entries.push([name, typeof value === 'string' ? value : [value.name, value.type, await value.text()]]);
    }
    return [blob.size, blob.type, await blob.slice(-2).text(), entries, form.getAll('x'), form.get('y').lastModified];
  },
  streams: async () => {
    const source = ReadableStream.from(['a\ud83c', '\udf0db']);
    const [left, right] = source.pipeThrough(new TextEncoderStream()).tee();
    const chunks = [];
    for await (const text of left.pipeThrough(new TextDecoderStream())) chunks.push(text);
    return [chunks, await new Response(right).text()];
  },
  structuredClone: (attempt) => {
    const bytes = new Uint16Array([1, 2, 3]);
    const value = { map: new Map([[1, new Set([new Date(5)])]]), bytes, view: bytes.subarray(1), regex: /a/gi };
    Object.assign(value, {
      self: value,
      error: new RangeError('x', { cause: 1n }),
      own: JSON.parse('{"__proto__":1}'),
    });
    const copy = structuredClone(value);
    return [
      [copy.self === copy, copy.view.buffer === copy.bytes.buffer, copy.bytes.buffer === bytes.buffer, [...copy.view]],
      [[...copy.map.get(1)], `${copy.regex}`, copy.error instanceof RangeError, `${copy.error.cause}`, copy.own],
      [() => 1, Symbol('s'), new WeakMap(), Promise.resolve()].map((bad) => attempt(() => structuredClone({ bad }))),
    ];
  },
  'random values': (attempt) => [
    /^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/.test(crypto.randomUUID()),
    crypto.getRandomValues(new Uint32Array(8)).some((word) => word > 0xffff),
    [new Float32Array(1), new Uint8Array(65_537)].map((bad) => attempt(() => crypto.getRandomValues(bad))),
  ],
  'crypto.subtle': async (attempt) => {
    const { subtle } = crypto;
    const hex = (buffer) => [buffer instanceof ArrayBuffer, Buffer.from(buffer).toString('hex')];
    const [data, salt] = [Buffer.from('data'), Buffer.alloc(16, 1)];
    const mac = await subtle.importKey('raw', salt, { name: 'hmac', hash: 'SHA-256' }, true, ['sign', 'verify']);
    const signature = await subtle.sign('HMAC', mac, data);
    const results = [hex(await subtle.digest('SHA-384', data)), hex(signature), mac.algorithm];
    results.push(await subtle.verify('HMAC', mac, signature, data), await subtle.verify('HMAC', mac, data, data));
    for (const [derivation, cipher] of [
      ['PBKDF2', 'AES-GCM'],
      ['HKDF', 'AES-CBC'],
    ]) {
      const base = await subtle.importKey('raw', data, derivation, false, ['deriveKey']);
      const how = { name: derivation, hash: 'SHA-256', salt, info: data, iterations: 3 };
      const key = await subtle.deriveKey(how, base, { name: cipher, length: 256 }, true, ['encrypt', 'decrypt']);
      const settings = { name: cipher, iv: salt, additionalData: data };
      const sealed = await subtle.encrypt(settings, key, data);
      results.push(
        hex(await subtle.exportKey('raw', key)),
        hex(sealed),
        hex(await subtle.decrypt(settings, key, sealed)),
      );
      results.push(await attempt(() => subtle.decrypt(settings, key, salt)));
      const nameOf = (work) => work.then(hex, ({ name }) => name);
      const bits = await subtle.importKey('raw', data, derivation, false, ['deriveBits']);
      results.push(await nameOf(subtle.deriveBits(how, bits, null)), await nameOf(subtle.deriveBits(how, bits, 64)));
      for (const tagLength of [0, 8, 96])
        results.push(await nameOf(subtle.encrypt({ ...settings, tagLength }, key, data)));
    }
    return [results, await attempt(() => subtle.sign('AES-GCM', mac, data).then(() => 'signed')).then(Boolean)];
  },
};

function attempt(work) {
  const describe = (error) => [error instanceof Error, error.name, error instanceof DOMException];
  try {
    const value = work();
    return value instanceof Promise ? value.then(() => 'fine', describe) : 'fine';
  } catch (error) {
    return describe(error);
  }
}

describe('as in Node', () => {
  test.each(Object.entries(PROGRAMS))('%s', async (_name, program) => {
    const source = `() => (${program})(${attempt})`;
    expect(await createSandbox().run(source)).toEqual(await runInNode(source));
  });

  test.each([
    { name: 'RSASSA-PKCS1-v1_5', hash: 'SHA-256', signs: true },
    { name: 'RSA-PSS', hash: 'SHA-256', saltLength: 32, signs: false },
    { name: 'ECDSA', hash: 'SHA-256', namedCurve: 'P-256', signs: false },
    { name: 'Ed25519', signs: true },
  ])('$name signatures', async (algorithm) => {
    const settings = { ...algorithm, modulusLength: 2048, publicExponent: new Uint8Array([1, 0, 1]) };
    const pair = await crypto.subtle.generateKey(settings, true, ['sign', 'verify']);
    const signature = [...new Uint8Array(await crypto.subtle.sign(algorithm, pair.privateKey, Buffer.from('a')))];
    const jwk = await crypto.subtle.exportKey('jwk', pair.publicKey);
    const pkcs8 = [...new Uint8Array(await crypto.subtle.exportKey('pkcs8', pair.privateKey))];
    const program = async (algorithm, jwk, pkcs8, signature) => {
      const open = await crypto.subtle.importKey('jwk', jwk, algorithm, false, ['verify']);
      const closed = await crypto.subtle.importKey('pkcs8', Buffer.from(pkcs8), algorithm, false, ['sign']);
      const verify = (text) => crypto.subtle.verify(algorithm, open, Buffer.from(signature), Buffer.from(text));
      const signed = crypto.subtle.sign(algorithm, closed, Buffer.from('a'));
      return [await verify('a'), await verify('b'), await signed.then((bytes) => [...new Uint8Array(bytes)], String)];
    };
    expect(await createSandbox().run(program, algorithm, jwk, pkcs8, signature)).toEqual([
      true,
      false,
      algorithm.signs ? signature : expect.stringMatching(/^NotSupportedError: .*'use activity'/),
    ]);
  });

  test('any sequence of changes to Headers', async () => {
    const sandbox = createSandbox();
    const name = fc.constantFrom('a', 'A', 'Set-Cookie', 'cookie', 'b c', '');
    const value = fc.string({ unit: fc.constantFrom('x', ' ', '\t', '\n', 'é', '€', ','), maxLength: 4 });
    const steps = fc.array(fc.tuple(fc.constantFrom('append', 'set', 'delete', 'get', 'has'), name, value));
    const program = (steps) => {
      const headers = new Headers();
      const answers = steps.map(([method, ...args]) => {
        try {
          return headers[method](...args);
        } catch (error) {
          return error.name;
        }
      });
      return [answers, [...headers]];
    };
    const agrees = async (each) =>
      void expect(await sandbox.run(program, each)).toEqual(await runInNode(program, each));
    await fc.assert(fc.asyncProperty(steps, agrees), { seed: 1, numRuns: 300 });
  });
});

describe('on the host', () => {
  test('every clock and Math.random read from it', async () => {
    const sandbox = createSandbox();
    Object.assign(sandbox.host, { now: () => 86_400_000 * 400, random: () => 0.25 });
    const readings = await sandbox.run(() => {
      const format = new Intl.DateTimeFormat('en', { year: 'numeric' });
      const clocks = [Date.now(), +new Date(), +new new Date().constructor(), performance.now()];
      return [...clocks, process.hrtime()[0] * 1000, format.format(), format.formatToParts()[0].value, Math.random()];
    });
    expect(readings).toEqual([...Array(5).fill(86_400_000 * 400), '1971', '1971', 0.25]);
  });

  test('console formats as Node does, at the right level', async () => {
    const sandbox = createSandbox();
    sandbox.host.now = () => 0;
    await sandbox.run(() => {
      console.group('%s!', 'a', new Map([[1, Buffer.from('a')]]));
      console.warn('b');
      console.groupEnd();
      console.count();
      console.assert(true);
      console.time('t');
      console.timeEnd('t');
      console.debug(new Headers({ a: 'b' }));
    });
    expect(sandbox.logs).toEqual([
      ['info', 'a! Map(1) { 1 => <Buffer 61> }'],
      ['warn', '  b'],
      ['info', 'default: 1'],
      ['info', 't: 0ms'],
      ['debug', "Headers { a: 'b' }"],
    ]);
  });

  test('a throw in a callback is logged, and an interval goes on', async () => {
    const sandbox = createSandbox();
    await sandbox.run(async () => {
      let ticks = 0;
      queueMicrotask(() => JSON.parse('{'));
      await new Promise((done) => {
        const timer = setInterval(async () => (++ticks < 2 ? JSON.parse('{') : done(clearInterval(timer))), 1);
      });
    });
    expect(sandbox.logs.map(([level, text]) => [level, text.split(':', 2).join(':')])).toEqual([
      ['error', 'Uncaught in a microtask: SyntaxError'],
      ['error', 'Uncaught in a timer: SyntaxError'],
    ]);
  });

  test('long delays are kept, and unreferenced timers are weak', async () => {
    const sandbox = createSandbox();
    sandbox.host.now = () => 1000;
    await sandbox.run(() => {
      setTimeout(() => undefined, 2 ** 32);
      setTimeout(() => undefined).unref();
      AbortSignal.timeout(50);
    });
    expect(sandbox.effects.map(({ request, weak }) => [request.at, weak])).toEqual([
      [1000 + 2 ** 32, false],
      [1000, true],
      [1050, true],
    ]);
  });

  test('a loop that polls with no delay lets the clock move', async () => {
    const sandbox = createSandbox();
    sandbox.host.now = () => 0;
    await sandbox.run(() => Array.from({ length: 1001 }, () => void setImmediate(() => undefined)));
    expect(sandbox.effects.slice(-2).map(({ request }) => request.at)).toEqual([0, 1]);
  });

  test("process.env is the agent's own copy", async () => {
    const variables = { A: '1' };
    const program = () => ((process.env.B = '2'), [process.env, global === globalThis, self === globalThis]);
    expect(await createSandbox({ variables }).run(program)).toEqual([{ A: '1', B: '2' }, true, true]);
    expect(variables).toEqual({ A: '1' });
  });
});
