import { ARRAY_BUFFER } from './builtin-kinds.js';
import { identify, type Variable } from './declarations.js';
import type { Step } from './format.js';
import { argsOf, type Inspector } from './inspector.js';
import { digest, fingerprint, forEachChild, hasIdentity, type Origin } from './origin.js';
import { type Property, readProperty } from './properties.js';

/** Fields are always saved, so past this many of their objects it is cheaper to copy than to remember places. */
const MAX_FIELD_ORIGINS = 10_000;

/**
 * A shallow record of every value that the module initialisers and the constructor made. A save compares against it,
 * and names values by their place in it. A restore finds the same places in the new code's record.
 */
export class InitialState {
  readonly origins = new Map<unknown, Origin>();
  readonly agent: Origin;
  /** The initial value of each variable, by `identify`. */
  readonly values = new Map<string, unknown>();
  /** Variables that a snapshot, or the constructor's asynchronous work, set. They count as changed whatever they hold. */
  readonly overwritten = new Set<string>();
  private readonly children = new Map<Origin, Map<Step, Origin | undefined>>();
  private readonly fingerprints = new Map<Origin, Map<string, Origin>>();

  constructor(
    private readonly inspector: Inspector,
    agent: object,
  ) {
    this.agent = this.record(agent, undefined, undefined, '');
    for (const variable of inspector.declarations.variables()) {
      const value = variable.get();
      this.values.set(identify(variable), value);
      if (!hasIdentity(value) || this.origins.has(value)) continue;
      const root = this.record(value, variable, undefined, '');
      this.explore(root, Infinity);
    }
    this.explore(this.agent, MAX_FIELD_ORIGINS);
  }

  ofVariable(variable: Variable): Origin | undefined {
    return this.origins.get(this.values.get(identify(variable)));
  }

  /** The value at one step from `parent`. In a list, that is the one that looks the same, wherever it now is. */
  child(parent: Origin, step: Step, savedFingerprint: string): Origin | undefined {
    const children = this.childrenOf(parent);
    const atStep = children.get(step);
    if (typeof step === 'string' || (atStep && fingerprint(atStep) === savedFingerprint)) return atStep;
    let alike = this.fingerprints.get(parent);
    if (!alike) {
      const listed = [...children].flatMap(([at, child]) => (typeof at === 'number' && child ? [child] : []));
      this.fingerprints.set(parent, (alike = new Map(listed.map((child) => [fingerprint(child), child]))));
    }
    // An edited function is still that function. Edited data may be another entry altogether.
    return alike.get(savedFingerprint) ?? (atStep?.shape === 'code' ? atStep : undefined);
  }

  private childrenOf(parent: Origin): Map<Step, Origin | undefined> {
    const known = this.children.get(parent);
    if (known) return known;
    const children = new Map<Step, Origin | undefined>();
    // Symbols can share a description. Such a step names nothing.
    forEachChild(parent, (child, step) => children.set(step, children.has(step) ? undefined : this.origins.get(child)));
    this.children.set(parent, children);
    return children;
  }

  private explore(root: Origin, limit: number): void {
    const queue = [root];
    for (const holder of queue) {
      forEachChild(holder, (child, step) => {
        const known = this.origins.get(child);
        if (known) (known.otherHolders ??= []).push(holder);
        else if (queue.length < limit || holder === root || typeof child !== 'object') {
          queue.push(this.record(child, root.variable, holder, step));
        }
      });
    }
  }

  private record(
    value: object | symbol,
    variable: Variable | undefined,
    parent: Origin | undefined,
    step: Step,
  ): Origin {
    const shape = variable?.transient ? 'transient' : this.inspector.classify(value);
    const origin: Origin = {
      value,
      shape,
      variable,
      parent,
      step,
      args: [],
      items: [],
      properties: [],
      lock: undefined,
    };
    if (typeof shape !== 'string') {
      Object.assign(origin, this.inspector.contents(value as object, shape));
      origin.args = argsOf(value as object, shape);
      if (shape.kind === ARRAY_BUFFER && variable) origin.digest = digest(new Uint8Array(value as ArrayBuffer));
    } else if (shape === 'stateless' || (shape === 'code' && typeof value === 'function')) {
      origin.properties = settingsOf(value as object);
    }
    this.origins.set(value, origin);
    return origin;
  }
}

/** The visible properties of something that is not entered. */
export function settingsOf(value: object): Property[] {
  return Object.keys(value).flatMap((key) => readProperty(value, key) ?? []);
}
