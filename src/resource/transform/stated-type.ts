// What `@Type()` does to a value.
import { type Class, construct, isClass, isPlainObject, type Properties } from '../../foundation/class.js';
import { type Member, membersOf } from '../../foundation/transformer-metadata.js';

const CONVERSIONS = new Map<unknown, (value: unknown) => unknown>([
  [String, String],
  [Number, Number],
  [Boolean, Boolean],
  [Date, (value) => new Date(value as string)],
]);

const BUILT_IN = new Set<unknown>([Object, Array, Set, Map, Buffer, Promise, BigInt]);

export function isConvertedTo(type: unknown): boolean {
  return CONVERSIONS.has(type);
}

/** Converts a scalar as class-transformer does. Anything else stays as it is, for its column to refuse. */
export function convertTo(type: unknown, value: unknown): unknown {
  const isScalar = value !== undefined && (typeof value !== 'object' || value instanceof Date);
  const converted = isScalar && CONVERSIONS.has(type) ? CONVERSIONS.get(type)!(value) : value;
  return converted instanceof Date && Number.isNaN(converted.getTime()) ? value : converted;
}

/** The class that `@Type()` names for one value of a property. Without `holder`, only if it is the same for all. */
export function statedType({ name, type }: Member, value?: unknown, holder?: object): Class | undefined {
  const { typeFunction, reflectedType, options } = type ?? {};
  const { property = '', subTypes = [] } = options?.discriminator ?? {};
  const subtype = subTypes.find((one) => one.name === (value as Properties | null | undefined)?.[property])?.value;
  if (!holder && typeFunction?.length) return undefined;
  const stated =
    subtype ?? (typeFunction ? typeFunction({ newObject: {}, object: holder ?? {}, property: name }) : reflectedType);
  return isClass(stated) && !BUILT_IN.has(stated) ? stated : undefined;
}

/** Whether the class is chosen by a function of the value's holder, so that start-up cannot know it. */
export function isDynamic({ type }: Member): boolean {
  return !!type?.typeFunction?.length;
}

/** A `Map` travels as an object, in which each value has the stated type. */
export function isMap({ type }: Member): boolean {
  return type?.reflectedType === Map;
}

/** The decorators for one value of a `Map`. */
export function elementOf(member: Member): Member {
  return { ...member, type: { ...member.type, reflectedType: undefined } };
}

/** The classes that `@Type()` may make of a property's own objects. */
export function statedClasses(member: Member): Class[] {
  const subtypes = member.type?.options?.discriminator?.subTypes.map(({ value }) => value) ?? [];
  return [statedType(member), ...subtypes].filter((type): type is Class => !!type && !isConvertedTo(type));
}

/** The classes that `@Type()` puts inside a property, at any depth. */
export function classesInside(member: Member, found = new Set<Class>()): Set<Class> {
  for (const type of statedClasses(member)) {
    if (found.has(type)) continue;
    found.add(type);
    for (const inner of membersOf(type).values()) classesInside(inner, found);
  }
  return found;
}

/** The values that a new instance starts with. */
export function initialValues(type: Class): Properties {
  try {
    return Object.fromEntries(Object.entries(construct(type)).filter(([, value]) => value !== undefined));
  } catch {
    return {};
  }
}

/** Stored JSON as instances of its classes, which `@ValidateNested()` needs. No transform runs again. */
export function instantiate(member: Member | undefined, value: unknown, holder: object, isElement = false): unknown {
  if (!member?.type) return value;
  if (Array.isArray(value)) return value.map((item) => instantiate(member, item, holder, true));
  if (isMap(member) && !isElement && isPlainObject(value)) {
    return new Map(Object.entries(value).map(([key, item]) => [key, instantiate(member, item, holder, true)]));
  }
  const type = statedType(member, value, holder);
  if (!type || isConvertedTo(type) || !isPlainObject(value)) return convertTo(type, value);
  const entries = Object.entries(value)
    .filter(([name]) => name !== 'constructor')
    .map(([name, item]) => [name, instantiate(membersOf(type).get(name), item, value)]);
  return Object.setPrototypeOf({ ...initialValues(type), ...Object.fromEntries(entries) }, type.prototype as object);
}
