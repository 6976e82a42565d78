import { PerdureError } from '../../../sdk/errors.js';
import type { SavedTimer } from '../globals/timers.js';
import { nodeModule } from '../node-modules.js';
import { OBJECT } from './builtin-kinds.js';
import { identify } from './declarations.js';
import { ACCESSOR, type Encoded, type Header, type Instruction, type Lock, ORDINARY, PRIVATE } from './format.js';
import type { InitialState } from './initial-state.js';
import { type Inspector, isTransientField } from './inspector.js';
import { privatesOf } from './private-fields.js';
import { applyLock, type Key, keyStep, ownValue, type Property, writeField, writeProperty } from './properties.js';
import { type SnapshotReader, unreadable } from './snapshot-reader.js';
import { ABSENT, type Target, ValueDecoder } from './value-decoder.js';

const LINES_BETWEEN_PAUSES = 8;
const TARGETS_BETWEEN_PAUSES = 50_000;

export interface RestoreOptions {
  /** Whether the agent's `migrate` will be called. */
  migrating: boolean;
  pause(): Promise<void>;
  warn: (message: string) => void;
}

/** Lays one snapshot over a freshly initialised app. */
export class Restorer {
  /** The agent's saved fields, whether or not its class still has them. */
  readonly savedFields: Record<string, unknown> = {};
  /** What the agent's own `saveSnapshot` gave. */
  custom: { bytes: Uint8Array; mimeType: string | undefined } | undefined;
  timers: SavedTimer[] = [];
  private readonly decoder: ValueDecoder;
  private readonly locks: [object, Lock][] = [];
  private readonly settlements: (() => void)[] = [];
  private readonly variables: [name: string, file: string, value: unknown][] = [];

  constructor(
    private readonly inspector: Inspector,
    private readonly initial: InitialState,
    header: Header,
    private readonly options: RestoreOptions,
  ) {
    this.decoder = new ValueDecoder(inspector, initial, header.fields, options.migrating, options.warn);
  }

  /** The fields that the agent's class declared then, and does not declare now. */
  get removedFields(): Set<string> {
    return this.decoder.targets[0]?.change?.removed ?? new Set();
  }

  async read(reader: SnapshotReader): Promise<void> {
    for (let lines = 1; ; lines++) {
      const instructions = await reader.instructions();
      try {
        for (const instruction of instructions) {
          if (instruction[0] === 'end') return this.setVariables();
          this.apply(instruction);
        }
      } catch (error) {
        throw error instanceof PerdureError ? error : unreadable('it holds something that cannot be rebuilt', error);
      }
      if (lines % LINES_BETWEEN_PAUSES === 0) await this.options.pause();
    }
  }

  /** Runs the initialisers of new fields, which are the user's code, and then locks and settles. */
  async finish(): Promise<void> {
    let work = 0;
    for (const target of this.decoder.targets) {
      if (target?.change && !target.origin) initialiseFields(target);
      if (++work % TARGETS_BETWEEN_PAUSES === 0) await this.options.pause();
    }
    for (const [value, lock] of this.locks) {
      applyLock(value, lock);
      if (++work % TARGETS_BETWEEN_PAUSES === 0) await this.options.pause();
    }
    for (const settle of this.settlements) settle();
  }

  private apply(instruction: Exclude<Instruction, ['end']>): void {
    const { decoder } = this;
    switch (instruction[0]) {
      case 'variable':
        return void this.variables.push([instruction[1], instruction[2], decoder.decode(instruction[3])]);
      case 'custom':
        this.custom = {
          bytes: decoder.decode(instruction[1]) as Uint8Array,
          mimeType: decoder.decode(instruction[2]) as string | undefined,
        };
        return;
      case 'timers':
        this.timers = decoder.decode(instruction[1]) as SavedTimer[];
        return;
      case 'properties':
      case 'items':
      case 'deleted':
      case 'bytes':
      case 'prototype':
      case 'lock':
      case 'settle': {
        const target = decoder.targets[instruction[1]];
        if (!target) throw unreadable('it refers to an object that it does not hold');
        return target.constant ? undefined : this.fill(target, instruction);
      }
      default:
        return decoder.declare(instruction);
    }
  }

  private fill(target: Target, instruction: Instruction): void {
    const { decoder } = this;
    const { value, kind } = target;
    switch (instruction[0]) {
      case 'properties':
        for (let index = 2; index < instruction.length; index += 3) {
          this.setProperty(
            target,
            instruction[index] as Encoded,
            instruction[index + 1] as number,
            instruction[index + 2] as Encoded,
          );
        }
        return;
      case 'items': {
        const items = instruction.slice(2).map((item) => decoder.decodeOrUndefined(item));
        return kind.addItems?.(value as never, items);
      }
      case 'deleted':
        for (const property of target.origin?.properties ?? []) {
          if (instruction.includes(keyStep(property), 2)) Reflect.deleteProperty(value, property.key);
        }
        return;
      case 'bytes':
        return void nodeModule('buffer')
          .Buffer.from(value as ArrayBuffer)
          .write(instruction[3], instruction[2], 'base64');
      case 'prototype':
        return void Reflect.setPrototypeOf(
          value,
          (decoder.decodeOrUndefined(instruction[2]) as object | undefined) ?? null,
        );
      case 'lock':
        return void this.locks.push([value, instruction[2]]);
      case 'settle': {
        const outcome = decoder.decodeOrUndefined(instruction[3]);
        return void this.settlements.push(() => target.settle?.(instruction[2], outcome));
      }
    }
  }

  private setProperty(target: Target, encodedKey: Encoded, flags: number, encoded: Encoded): void {
    const { decoder } = this;
    const { value: holder, change, origin } = target;
    const [, get, set] = flags & ACCESSOR ? (encoded as ['accessor', Encoded, Encoded]) : [undefined, encoded];
    const property: Property = { key: decoder.decode(encodedKey) as Key, flags, value: decoder.decode(get) };
    if (set !== undefined) property.setter = decoder.decodeOrUndefined(set);
    const { key } = property;
    if (key === ABSENT || property.value === ABSENT) return;

    if (origin === this.initial.agent)
      writeProperty(this.savedFields, { ...property, flags: (flags & ACCESSOR) | ORDINARY });
    if (target.orphan && this.options.migrating && flags & PRIVATE) property.flags = ORDINARY;
    if (change) {
      if (isTransientField(change.shape, property)) return;
      if (change.removed.has(key as string) && change.shape.prototype && key in change.shape.prototype) {
        if (this.options.migrating) return;
        return this.options.warn(
          `${change.shape.label}.${String(key)} is no longer a field, so its saved value was left out.`,
        );
      }
    } else if (origin && target.kind === OBJECT && !origin.lock) {
      // A record's keys come back in the order in which they were saved.
      Reflect.deleteProperty(holder, key);
    }
    if (!writeProperty(holder, property) && !Object.is(ownValue(holder, key), property.value)) {
      this.options.warn(`The property "${String(key)}" of a frozen object keeps the value that the code gives it.`);
    }
  }

  private setVariables(): void {
    const { declarations } = this.inspector;
    const saved = new Set(this.variables.map(([name, file]) => identify({ name, file })));
    for (const [name, file, value] of this.variables) {
      const variable = declarations.findVariable(name, file);
      if (value === ABSENT || variable?.transient) continue;
      // A variable of the same name that was saved under its own file is another variable.
      const taken = variable && variable.file !== file && saved.has(identify(variable));
      if (!variable || taken || (!variable.set && variable.get() !== value)) {
        this.options.warn(`The code no longer has the variable ${name} of ${file}, so its saved value was left out.`);
        continue;
      }
      variable.set?.(value);
      this.initial.overwritten.add(identify(variable));
    }
  }
}

function initialiseFields({ value, change }: Target): void {
  for (const [field, initialiser] of change?.toInitialise ?? []) {
    const holder = field.startsWith('#') ? privatesOf(value) : value;
    if (holder && Object.hasOwn(holder, field)) continue;
    writeField(value, field, (Reflect.get(value, initialiser) as (this: object) => unknown).call(value));
  }
}
