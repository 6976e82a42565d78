import { inspect } from 'node:util';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { KnownSecrets } from './known-secrets.js';

function knowing(...values) {
  const secrets = new KnownSecrets();
  secrets.learn(values);
  return secrets;
}

test('finds a secret however JSON, a URL, a log or base64 spells it', () => {
  const spellings = [
    (secret) => secret,
    (secret) => JSON.stringify({ secret }),
    (secret) => JSON.stringify(JSON.stringify({ secret })),
    (secret) => encodeURIComponent(secret),
    ...['', `'`, `'"`, `'"\``].map((quotes) => (secret) => inspect(quotes + secret, { breakLength: Infinity })),
    (secret) => String(new URLSearchParams({ secret })),
    (secret) => Object.assign(new URL('http://api.test'), { search: `key=${secret}&` }).href,
    ...['', 'u:', 'us:', 'use:'].map((user) => (secret) => Buffer.from(`${user}${secret}!`).toString('base64')),
  ];
  fc.assert(
    fc.property(
      fc.string({
        unit: fc.oneof(fc.string({ minLength: 1, maxLength: 1 }), fc.constantFrom('é', '😀', '\n')),
        minLength: 12,
      }),
      (secret) => {
        const secrets = knowing(secret);
        for (const spell of spellings) {
          expect(secrets.occurIn(Buffer.from(`<${spell(secret)}>`))).toBe(true);
          expect(secrets.mask(`<${spell(secret)}>`)).toContain('[secret]');
        }
      },
    ),
    { seed: 2, numRuns: 300 },
  );
});

test('hides each line of a long secret that a log prints line by line', () => {
  const pem = ['-----BEGIN KEY-----', 'A'.repeat(64), 'B'.repeat(64), '-----END KEY-----'].join('\n');
  expect(knowing(pem).mask(inspect({ pem }))).not.toMatch(/AA|BB/);
});

test("knows a secret URL's path by itself if that holds a token", () => {
  const paths = ['/hooks/catch/123456/abc', '/ping/kQzRwx', '/getting-started', '/v1beta/chat/completions', '/'];
  const secrets = knowing(...paths.map((path) => `https://example.com${path}`));
  expect(paths.map((path) => secrets.mask(path))).toEqual(['[secret]', '[secret]', ...paths.slice(2)]);
});

test('leaves no part of secrets that overlap', () => {
  expect(knowing('abcdef', 'defghi', 'bcde').mask('<abcdefghi> <bcde>')).toBe('<[secret]> <[secret]>');
});

test('takes a secret as text, not as a pattern', () => {
  expect(knowing('a.*$&').mask('abc a.*$& abc')).toBe('abc [secret] abc');
});

test('ignores a value too short to recognise', () => {
  expect(knowing('', 'on').mask('an onion')).toBe('an onion');
});
