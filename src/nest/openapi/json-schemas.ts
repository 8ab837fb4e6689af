// The schemas of JSON values whose class `@Type()` names.
import { declaredValueType } from '../../database/value/declared-type.js';
import { nullable } from '../../database/value/json-types.js';
import type { Schema } from '../../database/value/value-type.js';
import { type Class, readMetadata } from '../../foundation/class.js';
import { membersOf, shownName } from '../../foundation/transformer-metadata.js';
import { describeClass, type TypeShape } from '../../mapper/internals.js';
import type { FieldRules } from '../../resource/access/field-rules.js';
import { statedCount } from '../../resource/build/classes/nested-counts.js';
import { declaredRestFields } from '../../resource/declare/declarations.js';
import type { Marks } from '../../resource/model/marks.js';
import { withValidators } from '../../resource/model/validator-schema.js';
import { type Grouping, Validators } from '../../resource/model/validators.js';
import { initialValues, isConvertedTo, isMap, statedType } from '../../resource/transform/stated-type.js';
import type { Components } from './components.js';
import { annotated, arrayOf, objectSchema, ruleNote } from './schema-parts.js';
import { statedSchema } from './swagger-metadata.js';

/** How a body has the value. */
interface Writing {
  readonly isPatch: boolean;
  /** The groups in which the validators of its class run, if they do. */
  readonly grouping?: Grouping;
}

export class JsonSchemas {
  constructor(
    private readonly rules: FieldRules,
    private readonly components: Components,
  ) {}

  /** By the first of `sources` that has a `@Type()`. Without `writing`, as responses show it. */
  of(sources: readonly Pick<Marks, 'classes' | 'property'>[], writing?: Writing): Schema {
    for (const { classes, property } of sources) {
      const holder = classes.find((type) => membersOf(type).get(property)?.type);
      if (holder) return this.valueOf(holder, property, writing);
    }
    return {};
  }

  private valueOf(holder: Class, name: string, writing: Writing | undefined): Schema {
    if (statedSchema(holder, name, {}).type) return {};
    const member = membersOf(holder).get(name)!;
    const count = member.type?.reflectedType === Set ? 'list' : statedCount(holder, name);
    const { property = '', subTypes = [] } = member.type?.options?.discriminator ?? {};
    const stated = statedType(member);
    if (!stated && subTypes.length === 0) return {};
    const element = (inner: Writing | undefined): Schema => {
      const subtypes = subTypes.map(({ name: kind, value }) => ({
        allOf: [this.classOf(value, inner), objectSchema([[property, { type: 'string', enum: [kind] }]], [])],
      }));
      const forms = [...subtypes, ...(stated ? [this.classOf(stated, inner)] : [])];
      return forms.length > 1 ? { anyOf: forms } : forms[0]!;
    };
    if (isMap(member)) {
      return { type: 'object', additionalProperties: writing?.isPatch ? nullable(element(writing)) : element(writing) };
    }
    if (count === 'one' || (!count && isConvertedTo(stated))) return count ? element(writing) : {};
    // A patch replaces a list whole.
    const list = arrayOf(element(writing && { ...writing, isPatch: false }));
    return count ? list : { anyOf: [element(writing), list] };
  }

  private classOf(type: Class, writing: Writing | undefined): Schema {
    if (isConvertedTo(type)) return declaredValueType({ type })!.schema;
    const shapes = describeClass(type).fields;
    const marked = [...membersOf(type).keys(), ...declaredRestFields(type).keys()];
    // What is stored has no getters.
    const names = [...new Set([...shapes.keys(), ...marked])].filter((name) => shapes.get(name)?.writable !== false);
    if (names.length === 0) return {};
    const validators = writing?.grouping && Validators.of(type).in(writing.grouping);
    const prefix = !writing ? '' : writing.isPatch ? 'Patch' : 'Create';
    const grouping = Validators.of(type).groups.length > 0 ? JSON.stringify(writing?.grouping) : !!validators;
    return this.components.refer(type, `json ${prefix} ${grouping}`, prefix + type.name, () => {
      const keys = names.flatMap((name) => {
        const { read, write } = this.rules.of(type, name);
        const rule = writing ? write : read;
        if (!rule) return [];
        const rules = validators?.of(name) ?? [];
        const inner = writing && {
          ...writing,
          grouping: validators?.validatesInside(name) ? writing.grouping : undefined,
        };
        const base = this.keyOf(type, name, shapes.get(name), inner);
        const notes = { ...ruleNote(rule, writing ? 'write' : 'read'), ...statedSchema(type, name, base) };
        const schema = annotated(withValidators(base, rules), notes);
        const isNeeded = !!validators?.requires(name);
        // What a caller cannot see or write stays as it is stored, and an initializer fills in.
        const isOpen = rule.length === 0 && !!read && read.length === 0 && !(name in initialValues(type));
        return {
          name: shownName(type, name),
          schema: writing && !isNeeded ? nullable(schema) : schema,
          isRequired: isNeeded && isOpen && !writing?.isPatch,
        };
      });
      return objectSchema(
        keys.map(({ name, schema }) => [name, schema]),
        keys.filter(({ isRequired }) => isRequired).map(({ name }) => name),
      );
    });
  }

  private keyOf(type: Class, name: string, shape: TypeShape | undefined, writing: Writing | undefined): Schema {
    const member = membersOf(type).get(name);
    // A transform may take and give anything.
    if (member?.[writing ? 'inward' : 'outward'].length) return {};
    if (member?.type) return this.valueOf(type, name, writing);
    const reflected = readMetadata<Class>('design:type', type.prototype as object, name);
    return declaredValueType(shape ?? { type: reflected })?.schema ?? {};
  }
}
