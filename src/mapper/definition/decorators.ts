import { type Class, type ClassRef, lineage } from '../../foundation/class.js';
import { remember } from '../../foundation/maps.js';
import type { FieldOptions } from './options.js';

export const HOOK_KINDS = ['before', 'after', 'afterAll'] as const;
export type HookKind = (typeof HOOK_KINDS)[number];

interface Declarations extends Record<HookKind, string[]> {
  readonly fields: Map<string, FieldOptions>;
}

export interface MarkedPair {
  readonly role: 'form' | 'result';
  readonly marked: Class;
  readonly other: ClassRef;
}

const declared = new WeakMap<object, Declarations>();

/** Every class that carries `@MapsTo` or `@MapsFrom`. */
export const markedPairs: MarkedPair[] = [];

function declarationsOf(target: object): Declarations {
  const type = typeof target === 'function' ? target : target.constructor;
  return remember(declared, type, () => ({ fields: new Map(), before: [], after: [], afterAll: [] }));
}

function inherited(type: Class): Declarations[] {
  return lineage(type)
    .reverse()
    .flatMap((ancestor) => declared.get(ancestor) ?? []);
}

export function declaredFields(type: Class): Map<string, FieldOptions> {
  return new Map(inherited(type).flatMap(({ fields }) => [...fields]));
}

/** Method names, those of ancestors first. An overridden hook runs once. */
export function declaredHooks(type: Class, kind: HookKind): string[] {
  return [...new Set(inherited(type).flatMap((declarations) => declarations[kind]))];
}

export function declaresHooks(type: Class): boolean {
  return HOOK_KINDS.some((kind) => declaredHooks(type, kind).length > 0);
}

/** Says how a field of a form or result relates to the other side. A string is the `path`. */
export function Mapping(options: string | FieldOptions = {}): PropertyDecorator {
  return (target, name) => {
    declarationsOf(target).fields.set(String(name), typeof options === 'string' ? { path: options } : options);
  };
}

function hook(kind: HookKind): MethodDecorator {
  return (target, name) => {
    if ((typeof target === 'function') !== (kind === 'afterAll')) {
      const remedy = kind === 'afterAll' ? 'must be static' : 'must not be static';
      throw new TypeError(`The mapping hook ${String(name)} ${remedy}.`);
    }
    declarationsOf(target)[kind].push(String(name));
  };
}

/** Runs the method with `(other, { parent, context })` before any field is mapped. */
export function BeforeMapping(): MethodDecorator {
  return hook('before');
}

/** Runs the method with `(other, { parent, context })` once every field is mapped. */
export function AfterMapping(): MethodDecorator {
  return hook('after');
}

/** Runs the static method with `(targets, sources, { context })` once per call, so that a look-up can be batched. */
export function AfterMappingAll(): MethodDecorator {
  return hook('afterAll');
}

function mark(role: MarkedPair['role'], other: ClassRef): ClassDecorator {
  return (marked) => void markedPairs.push({ role, marked: marked as unknown as Class, other });
}

/** Makes the class a strict form of `target`, checked at start-up. */
export function MapsTo(target: ClassRef): ClassDecorator {
  return mark('form', target);
}

/** Makes the class a strict result of `source`, checked at start-up. */
export function MapsFrom(source: ClassRef): ClassDecorator {
  return mark('result', source);
}
