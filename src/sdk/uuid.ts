import { PerdureError } from './errors.js';
import { quote } from './excerpt.js';
import { findHost } from './host.js';

const UUID_TEXT = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;

interface UuidBits {
  readonly highBits: bigint;
  readonly lowBits: bigint;
}

/**
 * Names a phantom agent.
 *
 * @example
 * const draft = Editor.getPhantom(Uuid.parse(savedId), 'notes');
 */
export class Uuid {
  readonly highBits: bigint;
  readonly lowBits: bigint;

  constructor(highBits: bigint, lowBits: bigint) {
    this.highBits = BigInt.asUintN(64, highBits);
    this.lowBits = BigInt.asUintN(64, lowBits);
  }

  static parse(text: string): Uuid {
    if (!UUID_TEXT.test(text)) {
      const shown = quote(String(text));
      throw new PerdureError('INVALID_VALUE', `${shown} is not a UUID. Write 32 hex digits, grouped 8-4-4-4-12.`);
    }
    return fromHex(text.replaceAll('-', ''));
  }

  /** A random (version 4) UUID. In an agent it is the same on every replay. */
  static generate(): Uuid {
    const bytes = Buffer.from(findHost()?.randomBytes(16) ?? crypto.getRandomValues(new Uint8Array(16)));
    bytes[6] = (bytes.readUInt8(6) & 0x0f) | 0x40;
    bytes[8] = (bytes.readUInt8(8) & 0x3f) | 0x80;
    return fromHex(bytes.toString('hex'));
  }

  static from(raw: UuidBits): Uuid {
    return new Uuid(raw.highBits, raw.lowBits);
  }

  toString(): string {
    const hex = ((this.highBits << 64n) | this.lowBits).toString(16).padStart(32, '0');
    return hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
  }

  toJSON(): string {
    return this.toString();
  }
}

/** Golem's name for a deployed unit. The nil UUID stands for the whole app. */
export class ComponentId {
  constructor(readonly uuid: Uuid) {}

  static from(raw: { readonly uuid: UuidBits }): ComponentId {
    return new ComponentId(Uuid.from(raw.uuid));
  }

  toString(): string {
    return this.uuid.toString();
  }
}

/** For programs written for Golem. Perdure has no accounts. */
export class AccountId extends ComponentId {
  static override from(raw: { readonly uuid: UuidBits }): AccountId {
    return new AccountId(Uuid.from(raw.uuid));
  }
}

/** For programs written for Golem. Perdure always gives the nil UUID. */
export class EnvironmentId extends ComponentId {
  static override from(raw: { readonly uuid: UuidBits }): EnvironmentId {
    return new EnvironmentId(Uuid.from(raw.uuid));
  }
}

export function isUuidText(value: unknown): value is string {
  return typeof value === 'string' && UUID_TEXT.test(value);
}

function fromHex(hex: string): Uuid {
  return new Uuid(BigInt(`0x${hex.slice(0, 16)}`), BigInt(`0x${hex.slice(16)}`));
}
