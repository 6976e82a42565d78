import fc from 'fast-check';
import { expect, test } from 'vitest';
import { notGenerated } from './llm/activities/media/provider.js';
import { toFailure } from './sdk/failure.js';
import { spanInMs } from './sdk/time-span.js';
import { Uuid } from './sdk/uuid.js';
import { describePath } from './sdk/values/describe.js';
import { KnownSecrets } from './temporal/storage/known-secrets.js';
import { formatPath } from './temporal/workflow/snapshot/value-path.js';

function messageOf(work: () => unknown) {
  try {
    return String(work());
  } catch (error) {
    return error.message;
  }
}

// Each place that shortens someone's text for a message, with the length at which it does.
test.for([
  ['a path into a value', 200, (text) => describePath([text])],
  ['a path into the state', 200, (text) => formatPath([{ mapKey: text }])],
  ['what is no UUID', 200, (text) => Uuid.parse(text)],
  ['what is no length of time', 200, (text) => spanInMs(text)],
  ["a provider's reason", 400, (text) => notGenerated('Provider', 'image', text).message],
  ['a thrown message', 16_384, (text) => toFailure(new Error(text)).message],
] as const)('shortening %s leaves no part of a secret that the mask would miss', ([, limit, describe]) => {
  const secretAndPlace = [fc.stringMatching(/^#[#A-Z]{7,150}$/, { size: 'max' }), fc.integer({ min: 0, max: 200 })];
  fc.assert(
    fc.property(...secretAndPlace, (secret, beforeLimit) => {
      const secrets = new KnownSecrets();
      secrets.learn([secret]);
      const lead = 'word '.repeat(limit).slice(0, limit - beforeLimit);
      const message = messageOf(() => describe(`${lead}${secret} ${'word '.repeat(1000)}`));
      expect(secrets.mask(message)).not.toContain('#');
      expect(message.length).toBeLessThan(limit + 150);
    }),
    { seed: 10, numRuns: 100 },
  );
});
