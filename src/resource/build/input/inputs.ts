import { Column } from '../../../database/schema/column.js';
import type { EntityModel } from '../../../database/schema/entity-model.js';
import { declaredValueType } from '../../../database/value/declared-type.js';
import { jsonType } from '../../../database/value/json-types.js';
import { type Class, type ClassRef, resolveClass } from '../../../foundation/class.js';
import { joinPath } from '../../../foundation/dotted-path.js';
import { remember } from '../../../foundation/maps.js';
import { shownName } from '../../../foundation/transformer-metadata.js';
import {
  type Destination,
  type FieldShape,
  hasHooks,
  isDirect,
  type MappingDefinition,
  type Plan,
  sourceOf,
} from '../../../mapper/internals.js';
import { both, OPEN, type Permission } from '../../access/rule.js';
import { declaredRestFields } from '../../declare/declarations.js';
import type { InputType } from '../../declare/options.js';
import { standardSchemaOf } from '../../declare/standard-schema.js';
import {
  embeddedAt,
  followPath,
  followSteps,
  type PathEnd,
  type Place,
  relationIdAt,
  rootOf,
} from '../../model/entity-path.js';
import { type Input, type InputField, type InputObject, leavesOf } from '../../model/input.js';
import { nameIn } from '../../model/marks.js';
import { Validators } from '../../model/validators.js';
import type { BuildContext } from '../build-context.js';
import { checkFormLimits } from '../check/mapping-limits.js';
import { classAt, marksAt, namesAt } from '../view/entity-view.js';
import { accessAlong, marksInto } from '../view/json-path.js';
import { asValidated, formValueType } from './form-value-type.js';
import { SchemaForms } from './schema-form.js';

/** The group that a field is in. */
type Outer = Pick<InputField, 'path' | 'label' | 'write'>;

const TOP: Outer = { path: [], label: '', write: OPEN };

/** Works out what a body may hold, from an entity or from a form and its mapping. */
export class Inputs {
  private readonly inputs = new Map<EntityModel, Map<Destination, Input>>();
  private readonly documents = new Map<Class, InputObject>();
  private readonly schemaForms: SchemaForms;

  constructor(private readonly context: BuildContext) {
    this.schemaForms = new SchemaForms(context);
  }

  /** The form class for an `inputType`, or none where that is the entity itself. */
  formOf(entity: EntityModel, inputType: InputType | undefined): Class | undefined {
    const stated = standardSchemaOf(inputType) || !inputType ? inputType : resolveClass(inputType as ClassRef);
    return stated === entity.type
      ? undefined
      : (this.schemaForms.formOf(entity, stated) ?? (stated as Class | undefined));
  }

  of(entity: EntityModel, form: Class = entity.type, definition?: MappingDefinition<never, unknown>): Input {
    const byForm = remember(this.inputs, entity, () => new Map());
    const key = definition ?? form;
    if (!byForm.has(key)) {
      const plan =
        key === entity.type
          ? undefined
          : this.context.planner.check(form, definition ?? entity.type, this.context.findings, 'form');
      const object = plan ? this.formObject(form, plan, rootOf(entity), TOP) : this.entityObject(rootOf(entity), TOP);
      const leaves = leavesOf(object);
      const mapped = plan?.assignments.map(({ to }) => to.map(({ name }) => name).join('.')) ?? [];
      byForm.set(key, {
        ...object,
        entity,
        isForm: !!plan,
        definition: plan?.definition,
        schema: this.schemaForms.schemaOf(form),
        hasHooks: !!plan && hasHooks(plan),
        mapped,
        leaves,
      });
      // Now rather than on first use, so that their mistakes stop the start-up.
      for (const leaf of leaves) if (leaf.kind === 'relation') leaf.childInput?.();
    }
    return byForm.get(key)!;
  }

  /** A form that is handed over as it is, and sets nothing on the entity. */
  unmapped(entity: EntityModel, form: Class): Input {
    const object = this.document(form);
    return { ...object, entity, isForm: true, hasHooks: false, mapped: [], leaves: leavesOf(object) };
  }

  private entityObject(place: Place, outer: Outer): InputObject {
    const { rules, planner } = this.context;
    const type = classAt(place);
    const fields = namesAt(this.context, place).flatMap((name): InputField[] => {
      const inner = { ...place, prefix: joinPath(place.prefix, name) };
      const property = place.entity.property(inner.prefix);
      const { write } = property ? rules.ofProperty(property) : rules.ofMember(place.entity, type, name);
      if (!write) return [];
      const base = { ...within(outer, name, nameIn(marksAt(place, name))), write };
      if (property instanceof Column) {
        const isOwned = property.isServerOwned || property.isVirtual || property === place.entity.discriminator;
        return isOwned
          ? []
          : [
              {
                ...base,
                kind: 'value',
                type: asValidated(property.type, type, name),
                column: property,
                isNullable: property.isNullable,
              },
            ];
      }
      if (property) return [{ ...base, kind: 'relation', relation: property }];
      const relationId = relationIdAt(followPath(place, [name]));
      if (relationId) return [{ ...base, kind: 'relation', relation: relationId.relation, relationId }];
      if (embeddedAt(inner)) return [{ ...base, kind: 'group', object: this.entityObject(inner, base) }];
      const shape = planner.shapes.of(type).fields.get(name);
      if (!declaredRestFields(type).has(name) || shape?.writable === false) return [];
      return [{ ...base, kind: 'value', type: declaredValueType(shape ?? {}) ?? jsonType, isNullable: true }];
    });
    return objectOf(type, fields);
  }

  /** Without a plan and a place, it is a class inside a document. */
  private formObject(type: Class, plan: Plan | undefined, place: Place | undefined, outer: Outer): InputObject {
    checkFormLimits(this.context, type, plan);
    const closed = new Map<string, Column | undefined>();
    const fields = [...this.context.planner.shapes.of(type).fields.values()].flatMap((shape): InputField[] => {
      const readers = (plan?.assignments ?? []).filter(
        ({ from, name, declaredOn }) => (declaredOn === 'source' ? name : from?.[0]!.name) === shape.name,
      );
      const [assignment] = readers;
      if (!shape.writable || (assignment && !assignment.from)) return [];
      // A definition may pick the field apart, in which case no one column holds it.
      const whole = assignment?.from!.length === 1 ? assignment : undefined;
      const end = whole && place && followSteps(place, whole.to);
      const others = readers
        .filter((reader) => reader !== whole)
        .flatMap((reader) => endsInside(followSteps(place!, reader.to)));
      const column = end?.kind === 'column' && end.joins.length === 0 ? end.column : undefined;
      const write = [end, ...others].map((one) => this.writeOf(type, shape.name, one)).reduce(both, outer.write);
      if (!write || (end?.kind === 'column' && end.column.isServerOwned)) {
        if (assignment) closed.set(shape.name, column);
        return [];
      }
      const otherColumns = others.flatMap((one) =>
        one.kind === 'column' && one.joins.length === 0 ? [one.column] : [],
      );
      const base = {
        ...within(outer, shape.name, shownName(type, shape.name)),
        write,
        assignment: whole,
        otherColumns,
      };
      const field = this.formField(type, shape, base, end);
      return [
        field.kind === 'relation' ? { ...field, skipsNull: plan?.definition?.setting('nulls') === 'skip' } : field,
      ];
    });
    return { ...objectOf(type, fields), closed };
  }

  /** A form's field shares the rules of the property that it sets, unless it has a `@RestField` of its own. */
  private writeOf(type: Class, name: string, end: PathEnd | undefined): Permission {
    const { rules } = this.context;
    const own = rules.of(type, name);
    const property =
      end?.kind === 'column' ? end.column : end?.kind === 'relation' ? end.relation : relationIdAt(end)?.relation;
    if (own.isStated || !end || end.kind === 'embedded') return own.write;
    const steps = [...end.joins, ...(property ? [property] : [])].map((step) => rules.ofProperty(step));
    const member =
      end.kind === 'unmapped' && !property ? [rules.ofMember(end.place.entity, classAt(end.place), end.name)] : [];
    return [...steps, ...member, ...accessAlong(rules, marksInto(end))]
      .map((access) => rules.throughForm(access))
      .reduce(both, own.write);
  }

  private formField(
    form: Class,
    shape: FieldShape,
    base: Pick<InputField, 'name' | 'property' | 'path' | 'label' | 'write' | 'assignment' | 'otherColumns'>,
    end: PathEnd | undefined,
  ): InputField {
    const { planner, findings } = this.context;
    const { assignment } = base;
    const definition = assignment?.definition;
    const nested = definition ? sourceOf(definition) : planner.shapes.isStructured(shape.type) ? shape.type : undefined;
    const [through] = end?.joins ?? [];
    if (through && !through.metadata.isCascadeUpdate && !through.metadata.isCascadeInsert) {
      findings.problems.add(
        `${form.name}.${shape.name} writes into ${through.entity.name}.${through.name}, which has no cascade. Add one, or map it to the relation to link a row.`,
      );
    }
    if (end?.kind === 'relation' && !through && isDirect(assignment!)) {
      const { relation } = end;
      const childInput =
        nested && nested !== relation.target.type && relation.holdsChildren
          ? () => this.of(relation.target, nested, definition)
          : undefined;
      return { ...base, kind: 'relation', relation, childInput };
    }
    const relationId = through ? undefined : relationIdAt(end);
    if (relationId && isDirect(assignment!)) {
      return { ...base, kind: 'relation', relation: relationId.relation, relationId };
    }
    if (end?.kind === 'embedded' && !through && isDirect(assignment!)) {
      const isOwnClass = !nested || nested === classAt(end.place);
      const object = isOwnClass
        ? this.entityObject(end.place, base)
        : this.formObject(nested, planner.plan(...planner.nestedPair(assignment!)!), end.place, base);
      return { ...base, kind: 'group', object };
    }

    const target = end?.kind === 'column' && end.inside.length === 0 ? end.column : undefined;
    const column = through ? undefined : target;
    // Null on the way to a related row that is not there creates none.
    const acceptsNull = !column || column.isNullable || 'default' in assignment!.options;
    if (nested) {
      return {
        ...base,
        kind: 'document',
        object: this.document(nested),
        isMany: !!(shape.collection ?? (definition && assignment.collection)),
        column,
        isNullable: acceptsNull,
      };
    }
    return {
      ...base,
      kind: 'value',
      type: asValidated(formValueType(shape, assignment, target), form, shape.name),
      column,
      through: through && { relation: through, column: end!.joins.length === 1 ? target : undefined },
      links: end?.kind === 'relation' && !through ? end.relation : undefined,
      isNullable: acceptsNull,
    };
  }

  private document(type: Class): InputObject {
    if (!this.documents.has(type)) {
      // Registered before it is filled, since a document may contain its own kind.
      const fields = new Map<string, InputField>();
      this.documents.set(type, { type, fields, validators: Validators.of(type) });
      for (const [name, field] of this.formObject(type, undefined, undefined, TOP).fields) fields.set(name, field);
    }
    return this.documents.get(type)!;
  }
}

function within(
  outer: Outer,
  property: string,
  name: string,
): Pick<InputField, 'name' | 'property' | 'path' | 'label'> {
  return { name, property, path: [...outer.path, property], label: joinPath(outer.label, name) };
}

/** An embedded object stands for everything in it. */
function endsInside(end: PathEnd): PathEnd[] {
  if (end.kind !== 'embedded') return [end];
  const { place, joins } = end;
  return place.entity.namesUnder(place.prefix).flatMap((name) => endsInside(followPath(place, [name], joins)));
}

function objectOf(type: Class, fields: readonly InputField[]): InputObject {
  return { type, fields: new Map(fields.map((field) => [field.name, field])), validators: Validators.of(type) };
}
