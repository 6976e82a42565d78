import { PROMISE } from './builtin-kinds.js';
import { identify, type Variable } from './declarations.js';
import type { InitialState } from './initial-state.js';
import { argsOf, type Inspector, isTransientField } from './inspector.js';
import { digest, type Origin } from './origin.js';
import type { Property } from './properties.js';
import { standInFor } from './rebuildable.js';

const { is } = Object;

/**
 * The variables whose value is not, all the way down, what initialisation gave them. What cannot be compared counts as
 * changed. Yields the amount of work done, from time to time.
 */
export function* changedVariables(inspector: Inspector, initial: InitialState): Generator<number, Variable[]> {
  const changed = new Set<Origin>([initial.agent]);
  for (const origin of initial.origins.values()) {
    if (!origin.variable) continue;
    if (hasChanged(inspector, origin)) changed.add(origin);
    yield 1 + origin.items.length + origin.properties.length;
  }
  for (const origin of changed) {
    if (origin.parent) changed.add(origin.parent);
    for (const holder of origin.otherHolders ?? []) changed.add(holder);
  }
  return inspector.declarations.variables().filter((variable) => {
    const id = identify(variable);
    if (variable.transient) return false;
    if (initial.overwritten.has(id) || !initial.values.has(id) || !is(variable.get(), initial.values.get(id)))
      return true;
    const origin = initial.ofVariable(variable);
    return origin !== undefined && changed.has(origin);
  });
}

function hasChanged(inspector: Inspector, origin: Origin): boolean {
  const { shape } = origin;
  if (typeof origin.value === 'symbol') return false;
  if (typeof shape === 'string') return standInFor(inspector, origin.value, shape, origin).by === 'nothing';
  // A promise made by initialisation does not settle again, since a restore suppresses effects.
  if (shape.kind === PROMISE) return true;
  const current = inspector.classify(origin.value);
  if (typeof current === 'string' || current.prototype !== shape.prototype) return true;
  if (origin.digest !== undefined && origin.digest !== digest(new Uint8Array(origin.value as ArrayBuffer))) return true;
  const now = inspector.contents(origin.value, shape);
  const saved = (properties: Property[]): Property[] => properties.filter((each) => !isTransientField(shape, each));
  return (
    now.lock !== origin.lock ||
    !sameList(argsOf(origin.value, shape), origin.args, is) ||
    !sameList(now.items, origin.items, is) ||
    !sameList(saved(now.properties), saved(origin.properties), sameProperty)
  );
}

function sameProperty(a: Property, b: Property): boolean {
  return a.key === b.key && a.flags === b.flags && is(a.value, b.value) && a.setter === b.setter;
}

function sameList<T>(a: readonly T[], b: readonly T[], same: (a: T, b: T) => boolean): boolean {
  return a.length === b.length && a.every((item, index) => same(item, b[index] as T));
}
