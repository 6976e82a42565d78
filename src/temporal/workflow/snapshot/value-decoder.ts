import { BUILTIN_KINDS, OBJECT, PROMISE } from './builtin-kinds.js';
import type { Encoded, Instruction, Step } from './format.js';
import type { InitialState } from './initial-state.js';
import type { Inspector } from './inspector.js';
import type { Kind } from './kind.js';
import { describeName } from './names.js';
import { fingerprint, type Origin } from './origin.js';
import { orphans, type SavedClass } from './orphans.js';
import { isObject } from './properties.js';
import { type ClassChange, compareClass } from './class-change.js';
import { unreadable } from './snapshot-reader.js';
import { AGENT_CLIENT, SPECIAL_KINDS } from './special-kinds.js';

const { setPrototypeOf } = Reflect;
const KINDS = new Map([...BUILTIN_KINDS, ...SPECIAL_KINDS, AGENT_CLIENT].map((kind) => [kind.name, kind]));

/** Stands for a value that was omitted, or for code that no longer exists. */
export const ABSENT = Symbol('absent');

/** An entry of the value table that has contents. */
export interface Target {
  value: object;
  kind: Kind;
  /** Set when it is an object that this load's initialisation made. */
  origin?: Origin;
  /** It keeps the contents that the new code gave it. */
  constant?: boolean;
  change?: ClassChange;
  /** Its class no longer exists. */
  orphan?: boolean;
  settle?: (fulfilled: boolean, outcome: unknown) => void;
}

interface Place {
  origin: Origin | undefined;
  fingerprint: string;
  parent?: Place;
  label: string;
}

interface KnownClass {
  saved: SavedClass;
  /** Absent if the class is gone, or has no name. */
  change?: ClassChange;
}

type Declaration = Extract<
  Instruction,
  ['root' | 'step' | 'class' | 'new' | 'text' | 'named' | 'initial' | 'symbol', ...unknown[]]
>;

/** Keeps a snapshot's tables. It reuses the objects that initialisation made, since closures and variables hold those. */
export class ValueDecoder {
  readonly targets: (Target | undefined)[] = [];
  private readonly values: unknown[] = [];
  private readonly places: Place[];
  private readonly classes: KnownClass[] = [];
  private readonly reused = new Set<Origin>();
  private text = '';

  constructor(
    private readonly inspector: Inspector,
    private readonly initial: InitialState,
    savedFields: string[],
    private readonly migrating: boolean,
    private readonly warn: (message: string) => void,
  ) {
    const origin = initial.agent;
    const value = origin.value as object;
    this.places = [{ origin, fingerprint: '', label: 'this' }];
    this.reused.add(origin);
    this.add(value, { value, kind: OBJECT, origin, change: compareClass(inspector.shapeOf(value), savedFields) });
  }

  decode(encoded: Encoded): unknown {
    if (typeof encoded !== 'object' || encoded === null) return encoded;
    const tag = encoded[0];
    if (typeof tag === 'number' && tag < this.values.length) return this.values[tag];
    if (tag === 'undefined') return undefined;
    if (tag === 'omitted') return ABSENT;
    if (tag === 'number') return Number(encoded[1]);
    if (tag === 'bigint') return BigInt(this.decode(encoded[1]) as string);
    throw unreadable('it refers to a value that it does not hold');
  }

  decodeOrUndefined(encoded: Encoded): unknown {
    const value = this.decode(encoded);
    return value === ABSENT ? undefined : value;
  }

  declare(instruction: Declaration): void {
    switch (instruction[0]) {
      case 'new':
        return this.declareObject(instruction);
      case 'text':
        this.text += instruction[1];
        if (!instruction[2]) return;
        this.add(this.text);
        this.text = '';
        return;
      case 'root': {
        const variable = this.inspector.declarations.findVariable(instruction[1], instruction[2]);
        const origin = variable && this.initial.ofVariable(variable);
        return void this.places.push({ origin, fingerprint: instruction[3], label: instruction[1] });
      }
      case 'step':
        return this.declareStep(instruction[1], instruction[2], instruction[3]);
      case 'class': {
        const [, name, label, fields] = instruction;
        const prototype = name && this.inspector.names.find(name);
        const change = isObject(prototype) ? compareClass(this.inspector.shapes.of(prototype), fields) : undefined;
        return void this.classes.push({ saved: { name, label, fields }, change });
      }
      case 'named':
        return this.add(this.inspector.names.find(instruction[1]) ?? this.gone(describeName(instruction[1])));
      case 'initial': {
        const place = this.places[instruction[1]];
        return this.add(place?.origin?.value ?? this.gone(`the initial value of ${describePlace(place)}`));
      }
      case 'symbol':
        return this.add(Symbol.for(this.decode(instruction[1]) as string));
      default:
        throw unreadable('it holds an unknown instruction');
    }
  }

  private add(value: unknown, target?: Target): void {
    this.values.push(value);
    this.targets.push(target);
  }

  private gone(what: string): typeof ABSENT {
    this.warn(`The saved state refers to ${what}, which the code no longer has. That reference was left out.`);
    return ABSENT;
  }

  private declareStep(parentId: number, step: Step, print: string): void {
    const parent = this.places[parentId];
    const origin = parent?.origin && this.initial.child(parent.origin, step, print);
    this.places.push({ origin, fingerprint: print, parent, label: typeof step === 'string' ? step : `[${step}]` });
  }

  private declareObject(instruction: Extract<Instruction, ['new', ...unknown[]]>): void {
    const [, kindName, classId, placeId, constant, ...encodedArgs] = instruction;
    const kind = KINDS.get(kindName);
    if (!kind) throw unreadable(`it holds a ${kindName}, which this release of Perdure does not know`);
    const args = encodedArgs.map((arg) => this.decodeOrUndefined(arg));
    const known = typeof classId === 'number' ? this.classes[classId] : undefined;
    const place = typeof placeId === 'number' ? this.places[placeId] : undefined;
    const target = (place && this.reuse(place, kind, known, constant === true, args)) ?? this.create(kind, known, args);
    this.add(target.value, target);
  }

  private reuse(
    place: Place,
    kind: Kind,
    known: KnownClass | undefined,
    constant: boolean,
    args: unknown[],
  ): Target | undefined {
    const { origin } = place;
    if (!origin || typeof origin.shape === 'string' || origin.shape.kind !== kind) return undefined;
    const { shape } = origin;
    const value = origin.value as object;
    if (constant && origin.variable) return { value, kind, origin, constant };
    if (this.reused.has(origin)) return undefined;

    // An instance of a class that is gone, where initialisation now puts one of another class: that is a rename.
    const isInstance = shape.derived && shape.prototype !== null && shape.label !== 'Object';
    const renamed = known && !known.change && shape.derived && (!this.migrating || !known.saved.name);
    if (!renamed && (known ? known.change?.shape.prototype !== shape.prototype : isInstance)) return undefined;
    // A locked object cannot take other contents.
    if (origin.lock && (kind !== OBJECT || fingerprint(origin) !== place.fingerprint)) return undefined;
    if (!kind.reuse?.(value as never, args as never)) return undefined;
    this.reused.add(origin);
    if (kind === OBJECT && !known) removeLateEntries(origin);
    return { value, kind, origin, change: known && (known.change ?? compareClass(shape, known.saved.fields)) };
  }

  private create(kind: Kind, known: KnownClass | undefined, args: unknown[]): Target {
    const target: Target = kind === PROMISE ? createPromise() : { value: kind.create(args as never), kind };
    if (!known) return target;
    if (known.change) {
      setPrototypeOf(target.value, known.change.shape.prototype);
      target.change = known.change;
      return target;
    }
    target.orphan = true;
    if (this.migrating) return target;
    if (known.saved.name) orphans.put(target.value, known.saved);
    this.warn(
      `The saved state holds instances of ${known.saved.label}, a class that the code no longer has. ` +
        'They keep their data but have no methods. Bring the class back, or raise the version and convert them in migrate().',
    );
    return target;
  }
}

/** Removes the entries that the constructor's asynchronous work has just added to a record. The snapshot knows best. */
function removeLateEntries({ value, properties }: Origin): void {
  const record = value as object;
  const initialKeys = new Set(properties.map(({ key }) => key));
  for (const key of Reflect.ownKeys(record)) if (!initialKeys.has(key)) Reflect.deleteProperty(record, key);
}

function createPromise(): Target {
  let settle: Target['settle'];
  const value = new Promise((resolve, reject) => {
    settle = (fulfilled, outcome) => (fulfilled ? resolve : reject)(outcome);
  });
  // If nothing handled the rejection, that was reported when it first happened.
  value.catch(() => {});
  return { value, kind: PROMISE, settle };
}

function describePlace(place: Place | undefined): string {
  const labels: string[] = [];
  for (let next = place; next; next = next.parent) labels.push(next.label);
  return labels.reverse().join('');
}
