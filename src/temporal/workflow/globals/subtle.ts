import type { CipherGCMTypes, KeyObject, SignKeyObjectInput } from 'node:crypto';
import { nodeModule } from '../node-modules.js';
import {
  algorithmOf,
  bytesOf,
  hashOf,
  materialOf,
  unsupported,
  type Algorithm,
  type AlgorithmInput,
  type CryptoKey,
} from './crypto-key.js';
import { DOMException } from './dom-exception.js';
import { concatBytes, promised } from './realm.js';
import { exportKey, generateKey, importKey, secretBits } from './subtle-keys.js';

const node = nodeModule('crypto');
const TAG_LENGTHS = [32, 64, 96, 104, 112, 120, 128];

const own = (bytes: Uint8Array | ArrayBuffer): ArrayBuffer => bytesOf(bytes).slice().buffer;

function use(input: AlgorithmInput, key: CryptoKey, usage: string): [Algorithm, KeyObject] {
  const [algorithm, material] = [algorithmOf(input), materialOf(key)];
  if (algorithm.name === key.algorithm.name && key.usages.includes(usage)) return [algorithm, material];
  throw new DOMException(`Unable to use this key to ${usage}`, 'InvalidAccessError');
}

function digest(input: AlgorithmInput, data: unknown): ArrayBuffer {
  return own(node.createHash(hashOf(input)).update(bytesOf(data)).digest());
}

function hmac(key: CryptoKey, data: unknown): Uint8Array {
  return node.createHmac(hashOf(key.algorithm.hash), materialOf(key)).update(bytesOf(data)).digest();
}

function signatureHash(algorithm: Algorithm, key: CryptoKey): string | null {
  return algorithm.name === 'Ed25519' ? null : hashOf(key.algorithm.hash ?? algorithm.hash);
}

function sign(input: AlgorithmInput, key: CryptoKey, data: unknown): ArrayBuffer {
  const [algorithm, material] = use(input, key, 'sign');
  if (algorithm.name === 'HMAC') return own(hmac(key, data));
  // These two draw random numbers of their own, so a replay would give another signature.
  if (algorithm.name === 'ECDSA' || algorithm.name === 'RSA-PSS') unsupported(`Signing with ${algorithm.name}`);
  return own(node.sign(signatureHash(algorithm, key), bytesOf(data), material));
}

function verify(input: AlgorithmInput, key: CryptoKey, signature: unknown, data: unknown): boolean {
  const [algorithm, material] = use(input, key, 'verify');
  const given = bytesOf(signature);
  if (algorithm.name === 'HMAC') {
    const expected = hmac(key, data);
    return expected.length === given.length && node.timingSafeEqual(expected, given);
  }
  const options: SignKeyObjectInput = { key: material, dsaEncoding: 'ieee-p1363' };
  if (algorithm.name === 'RSA-PSS') {
    Object.assign(options, { padding: node.constants.RSA_PKCS1_PSS_PADDING, saltLength: algorithm.saltLength });
  }
  return node.verify(signatureHash(algorithm, key), bytesOf(data), options, given);
}

function tagSizeOf(bits: number): number {
  if (TAG_LENGTHS.includes(bits)) return bits / 8;
  throw new DOMException(`tagLength must be one of ${TAG_LENGTHS.join(', ')}`, 'OperationError');
}

function crypt(usage: 'encrypt' | 'decrypt', input: AlgorithmInput, key: CryptoKey, data: unknown): ArrayBuffer {
  const [{ name, iv, additionalData, tagLength = 128 }, material] = use(input, key, usage);
  if (!name.startsWith('AES')) unsupported(`Encryption with ${name}`);
  const cipherName = `aes-${key.algorithm.length}-${name.slice(4).toLowerCase()}` as CipherGCMTypes;
  const tagSize = name === 'AES-GCM' ? tagSizeOf(Number(tagLength)) : 0;
  const settings = [cipherName, material, bytesOf(iv), tagSize ? { authTagLength: tagSize } : undefined] as const;
  const bytes = bytesOf(data);
  const additional = tagSize && additionalData ? bytesOf(additionalData) : undefined;
  try {
    if (usage === 'encrypt') {
      const cipher = node.createCipheriv(...settings);
      if (additional) cipher.setAAD(additional);
      return own(concatBytes([cipher.update(bytes), cipher.final(), ...(tagSize ? [cipher.getAuthTag()] : [])]));
    }
    const decipher = node.createDecipheriv(...settings);
    if (additional) decipher.setAAD(additional);
    if (tagSize) decipher.setAuthTag(bytes.subarray(-tagSize));
    return own(concatBytes([decipher.update(bytes.subarray(0, bytes.length - tagSize)), decipher.final()]));
  } catch {
    throw new DOMException('The operation failed for an operation-specific reason', 'OperationError');
  }
}

function derive(usage: string, input: AlgorithmInput, key: CryptoKey, bits: number | null): ArrayBuffer {
  const [{ name, hash, salt, info, iterations }, material] = use(input, key, usage);
  if (bits === null || bits % 8 !== 0) throw new DOMException('length must be a multiple of 8', 'OperationError');
  if (name === 'HKDF') return own(node.hkdfSync(hashOf(hash), material, bytesOf(salt), bytesOf(info), bits / 8));
  if (name !== 'PBKDF2') unsupported(`Deriving with ${name}`);
  return own(node.pbkdf2Sync(material.export(), bytesOf(salt), Number(iterations), bits / 8, hashOf(hash)));
}

const OPERATIONS: Record<string, (...args: never[]) => unknown> = {
  digest,
  sign,
  verify,
  importKey,
  exportKey,
  generateKey,
  encrypt: crypt.bind(null, 'encrypt'),
  decrypt: crypt.bind(null, 'decrypt'),
  deriveBits: derive.bind(null, 'deriveBits'),
  deriveKey: (input: AlgorithmInput, key: CryptoKey, target: AlgorithmInput, extractable: boolean, usages: string[]) =>
    importKey('raw', derive('deriveKey', input, key, secretBits(target)), target, extractable, usages),
  wrapKey: () => unsupported('wrapKey'),
  unwrapKey: () => unsupported('unwrapKey'),
};

/** Web Crypto over Node's synchronous functions, whose results are the same on every replay. */
export const subtle = Object.fromEntries(
  Object.entries(OPERATIONS).map(([name, operation]) => [
    name,
    (...args: never[]) => promised(() => operation(...args)),
  ]),
);
