import type { Databases } from '../../../database/connection/databases.js';
import { Column } from '../../../database/schema/column.js';
import { type Class, construct, lineage } from '../../../foundation/class.js';
import { remember } from '../../../foundation/maps.js';
import { exclusionOf, type Member, membersOf } from '../../../foundation/transformer-metadata.js';
import {
  type ClassShape,
  declaredFields,
  declaresHooks,
  describeClass,
  type FieldShape,
  Mapping,
} from '../../../mapper/internals.js';
import { declaredRestFields, RestField } from '../../declare/declarations.js';
import { standardSchemaOf } from '../../declare/standard-schema.js';
import { type Findings, warning } from '../../declare/warning.js';
import { isConvertedTo, statedType } from '../../transform/stated-type.js';
import { type Borrowing, type MappedType, mappedTypeOf } from './mapped-types.js';
import { NestedCounts } from './nested-counts.js';

interface Description extends ClassShape {
  /** Relations and hidden columns of an entity, which a mapped type has only where it names them. */
  readonly withheld: ReadonlyMap<string, FieldShape>;
}

const ANY_FIELD = { readable: true, writable: true };

/** Tells the mapper the fields that it cannot see by itself: those of mapped types, and those that class-transformer marks. */
export class ClassDescriptions {
  /** A class has got a field or a type from here. */
  hasAdded = false;
  private readonly known = new Map<Class, Description>();
  private counts?: NestedCounts;

  constructor(
    private readonly databases: Databases,
    private readonly findings: Findings,
  ) {}

  readonly of = (type: Class): Description => {
    return remember(this.known, type, () => this.describe(type));
  };

  private describe(type: Class): Description {
    const mapped = mappedTypeOf(type, (source) => [
      ...this.offerOf(source).fields.keys(),
      ...this.offerOf(source).withheld.keys(),
    ]);
    for (const borrowing of mapped?.borrowings ?? []) this.copyDeclarations(mapped!, borrowing);
    const shape = describeClass(type);
    const fields = new Map(shape.fields);
    const withheld = new Map<string, FieldShape>();
    const add = (field: FieldShape): void => {
      const own = fields.get(field.name);
      this.hasAdded ||= !own || (!own.type && !!field.type) || !!field.isDerived;
      fields.set(field.name, {
        ...field,
        ...own,
        type: own?.type ?? field.type,
        collection: own?.collection ?? field.collection,
      });
    };

    for (const { source, property } of mapped?.borrowings ?? []) {
      const offer = this.offerOf(source);
      const field = offer.fields.get(property) ?? (mapped!.isPicked ? offer.withheld.get(property) : undefined);
      if (field) add(field);
      else withheld.set(property, offer.withheld.get(property)!);
    }
    for (const member of membersOf(type).values()) {
      const { read, write } = exclusionOf(type, member.name);
      if (fields.has(member.name) || !(read && write)) add(this.markedField(type, member));
    }
    // A mapped type copies the decorators of a getter, but no getter. So no body sets it, and a result gets it if it can.
    for (const field of fields.values()) {
      const isCode = (source: Class): boolean => this.of(source).fields.get(field.name)?.writable === false;
      if (!mapped?.sources.some(isCode) || field.name in type.prototype || declaredFields(type).has(field.name)) {
        continue;
      }
      if (!shape.fields.has(field.name)) fields.set(field.name, { ...field, readable: false, isDerived: true });
    }
    return {
      ...shape,
      fields,
      withheld,
      hidesPlainFields: mapped ? this.losesFields(shape, mapped) : shape.hidesPlainFields,
    };
  }

  /** What a mapped type can take from a class. */
  private offerOf(source: Class): Pick<Description, 'fields' | 'withheld'> {
    const entity = this.databases.find(source);
    if (!entity) {
      const { fields, withheld } = this.of(source);
      return { fields: new Map([...fields].filter(([, { writable }]) => writable)), withheld };
    }
    const offer = { fields: new Map<string, FieldShape>(), withheld: new Map<string, FieldShape>() };
    for (const name of entity.namesUnder('')) {
      const property = entity.property(name);
      if (property instanceof Column && property.isVirtual) continue;
      const isPlain = !property || (property instanceof Column && property.metadata.isSelect);
      const related = property &&
        !(property instanceof Column) && {
          type: property.target.type,
          collection: property.isMany ? ('array' as const) : undefined,
        };
      offer[isPlain ? 'fields' : 'withheld'].set(name, { name, ...ANY_FIELD, ...related });
    }
    return offer;
  }

  /** Mapped types know nothing of our own decorators. Losing one would store a password without its converter. */
  private copyDeclarations({ base }: MappedType, { source, property }: Borrowing): void {
    const [mapping, rules] = [declaredFields(source).get(property), declaredRestFields(source).get(property)];
    const isEntity = !!this.databases.find(source);
    if (mapping && !isEntity) Mapping(mapping)(base.prototype as object, property);
    // An entity's other rules hold for its forms and results anyway.
    if (rules && (!isEntity || rules.read === false)) RestField(rules)(base.prototype as object, property);
    if (declaresHooks(source) && !isEntity) {
      this.findings.warnings.add(
        warning(
          'metadata-ignored',
          `${base.name}.hooks`,
          `are missing: a mapped type has no methods, so the mapping hooks of ${source.name} do not run for it. Extend ${source.name} instead.`,
        ),
      );
    }
  }

  /** A mapped type's instance has none of its borrowed fields, which says nothing about how it was compiled. */
  private losesFields({ type, fields, open }: ClassShape, { borrowings, sources }: MappedType): boolean {
    const carrier = sources.find(standardSchemaOf);
    if (carrier) {
      this.findings.warnings.add(
        warning(
          'metadata-ignored',
          `${type.name}.schema`,
          `is missing: a mapped type does not take over the schema of ${carrier.name}, so nothing is checked by it. Derive a schema instead, as in createZodDto(${carrier.name}.schema.partial()).`,
        ),
      );
      return false;
    }
    if (borrowings.length === 0) {
      this.findings.warnings.add(
        warning(
          'fields-lost',
          type.name,
          'is a mapped type of a class that cannot be constructed without arguments, so it has only the fields with validators or @ApiProperty(). Declare the others in a subclass.',
        ),
      );
      return false;
    }
    const sample = open ? {} : construct(type);
    const isBorrowed = (name: string): boolean => borrowings.some(({ property }) => property === name);
    const isDeclared = (name: string): boolean =>
      lineage(type)
        .slice(0, -1)
        .some(({ prototype }) => Reflect.hasOwnMetadata('design:type', prototype as object, name));
    return (
      [...fields.keys()].some((name) => !(name in sample) && !isBorrowed(name) && isDeclared(name)) ||
      borrowings.some(({ source }) => !this.databases.find(source) && this.of(source).hidesPlainFields)
    );
  }

  private markedField(type: Class, member: Member): FieldShape {
    const { name, inward, outward } = member;
    const isMethod = lineage(type).some(
      ({ prototype }) => typeof Object.getOwnPropertyDescriptor(prototype, name)?.value === 'function',
    );
    if (isMethod) return { name, readable: true, writable: false };
    const field = { name, ...ANY_FIELD, isDerived: inward.length + outward.length > 0 };
    const stated = member.type?.options?.discriminator ? undefined : statedType(member);
    // The mapper could make nothing of a class without fields, such as a Decimal.
    if (!stated || !(isConvertedTo(stated) || describeClass(stated).fields.size + membersOf(stated).size > 0)) {
      return field;
    }
    const count = (this.counts ??= new NestedCounts(this.databases)).of(type, member);
    if (count !== 'unknown') return { ...field, type: stated, collection: count === 'list' ? 'array' : undefined };
    // Like an entity's JSON column it passes whole, and the decorators of its class hold inside.
    if (!isConvertedTo(stated) && !this.databases.find(type)) {
      this.findings.warnings.add(
        warning(
          'list-unknown',
          `${type.name}.${name}`,
          `may be one ${stated.name} or a list of them, since its type is not known at run time. So it is not limited to the fields of that class, and OpenAPI lacks them. Add @Mapping({ type: () => ${stated.name} }), or [${stated.name}] for a list.`,
        ),
      );
    }
    return field;
  }
}
