import type { Databases } from '../../database/connection/databases.js';
import { plainJson, unknownType } from '../../database/value/json-types.js';
import type { ValueType } from '../../database/value/value-type.js';
import { type Class, classOf, isPlainObject, type Properties } from '../../foundation/class.js';
import { type Member, membersOf, shownName } from '../../foundation/transformer-metadata.js';
import type { Caller } from '../access/caller.js';
import type { FieldRules } from '../access/field-rules.js';
import { convertTo, elementOf, isConvertedTo, isMap, statedType } from './stated-type.js';
import { runTransform } from './transforms.js';

/** Where a value is, if `@Type()` may say what it is. */
interface Origin {
  readonly member?: Member;
  readonly holder: object;
}

interface SerializerOptions {
  /** Gives the JSON of an object in the serializer's place, if it wants to. */
  readonly replace?: (object: object) => Properties | undefined;
  /** It runs inside `Caller.decide`, and so can wait for a rule. */
  readonly isDeciding?: boolean;
}

/** Makes the JSON of values that no view describes: those of getters and transforms, and the objects in JSON columns. */
export class Serializer {
  /** Shows what everyone may read. */
  readonly type: ValueType = { ...unknownType, format: (value) => this.toJson(value) };

  constructor(
    private readonly rules: FieldRules,
    private readonly databases: Databases,
    private readonly options: SerializerOptions = {},
  ) {}

  toJson(value: unknown, caller?: Caller, origin?: Origin, ancestors: readonly object[] = []): unknown {
    const stated = origin?.member && statedType(origin.member, value, origin.holder);
    if (typeof value !== 'object' || value === null || value instanceof Uint8Array || value instanceof Date) {
      return plainJson(convertTo(stated, value));
    }
    const replaced = this.options.replace?.(value);
    if (replaced) return replaced;
    if (ancestors.includes(value)) return null;
    const path = [...ancestors, value];
    if (Array.isArray(value) || value instanceof Set) {
      return [...value].map((item) => this.toJson(item, caller, origin, path));
    }
    if (value instanceof Map || (origin?.member && isMap(origin.member) && isPlainObject(value))) {
      const element = origin?.member && { ...origin, member: elementOf(origin.member) };
      const entries = value instanceof Map ? [...value] : Object.entries(value);
      return Object.fromEntries(entries.map(([key, item]) => [key, this.toJson(item, caller, element, path)]));
    }
    const own = classOf(value);
    const isOpaque =
      !isPlainObject(value) && 'toJSON' in value && !this.databases.find(own) && membersOf(own).size === 0;
    if (isOpaque) return plainJson(value);
    const type = stated && !isConvertedTo(stated) && !(value instanceof stated) ? stated : own;
    return this.objectToJson(value as Properties, type, caller, path);
  }

  /** Where `type` is not the object's own class, what that class hides or masks stays so. */
  private objectToJson(
    object: Properties,
    type: Class,
    caller: Caller | undefined,
    path: readonly object[],
  ): Properties {
    const own = isPlainObject(object) ? type : classOf(object);
    const members = membersOf(type);
    const exposed = [...members.values()].flatMap(({ name, expose }) => (expose ? [name] : []));
    const names = [...new Set([...Object.keys(object), ...exposed])].filter(
      (name) => this.mayRead(type, name, caller) && (own === type || this.mayRead(own, name, caller)),
    );
    const entries = names.map((key) => {
      const member = members.get(key);
      const transforms = member?.outward.length ? member.outward : (membersOf(own).get(key)?.outward ?? []);
      const value = transforms.reduce(
        (value, transform) => runTransform(transform, { value, key, obj: object }, 'read', caller),
        member ? propertyValue(object, key) : object[key],
      );
      return [shownName(type, key), this.toJson(value, caller, { member, holder: object }, path)];
    });
    return Object.fromEntries(entries);
  }

  /** Where a response cannot wait for a rule, only those that answer at once can show a property. */
  private mayRead(type: Class, name: string, caller: Caller | undefined): boolean {
    if (type === Object) return true;
    const property = this.databases.find(type)?.property(name);
    const { read } = property ? this.rules.ofProperty(property) : this.rules.of(type, name);
    // The underscores mark the inner state of a library, such as TypeORM's lazy relations.
    if (!read || name.startsWith('__')) return false;
    const canAsk = this.options.isDeciding || read.every(({ kind }) => kind !== 'function');
    return read.length === 0 || (!!caller && canAsk && caller.allows(read));
  }
}

/** The value of a property, or the result of a method, which `@Expose()` may be on too. */
export function propertyValue(object: object, name: string): unknown {
  const value = (object as Properties)[name];
  return typeof value === 'function' ? value.call(object) : value;
}
