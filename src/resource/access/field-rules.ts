import { isDeepStrictEqual } from 'node:util';
import { Column } from '../../database/schema/column.js';
import type { EntityModel } from '../../database/schema/entity-model.js';
import type { Relation } from '../../database/schema/relation.js';
import { accessorOf, type Class } from '../../foundation/class.js';
import { remember } from '../../foundation/maps.js';
import { exclusionOf, groupsOf, membersOf } from '../../foundation/transformer-metadata.js';
import { checkNames } from '../declare/check-options.js';
import { declaredRestFields } from '../declare/declarations.js';
import { both, CLOSED, compileRule, groupRule, OPEN, type Permission, type Rule } from './rule.js';

export interface FieldAccess {
  readonly read: Permission;
  readonly write: Permission;
  /** It is closed for writing only by `select: false` or `@Exclude()`, which a form that names it overrules. */
  readonly opensToForms: boolean;
  /** It has a `@RestField`. */
  readonly isStated: boolean;
  /** It has a `@RestField` or groups, which also hold for the other ways to the same foreign key. */
  readonly isRuled: boolean;
}

const UNRULED: FieldAccess = { read: OPEN, write: OPEN, opensToForms: false, isStated: false, isRuled: false };
const READ_ONLY: FieldAccess = { ...UNRULED, write: false };

/** Works out who may read and write each property. */
export class FieldRules {
  private readonly known = new Map<Class, Map<string, FieldAccess>>();
  private readonly marked = new Map<Class, ReadonlySet<string>>();

  constructor(
    private readonly report: (problem: string) => void,
    /** The module has the `groups` option. */
    private readonly hasGroups: boolean,
  ) {}

  /** A property of any class, by its own decorators. */
  of(holder: Class, name: string, isUnselected = false): FieldAccess {
    if (!this.known.has(holder)) {
      this.known.set(holder, new Map());
      const stated = [...declaredRestFields(holder).keys()].flatMap((one) => [one, otherNameOf(holder, one) ?? one]);
      this.marked.set(holder, new Set([...membersOf(holder).keys(), ...stated]));
    }
    const byName = this.known.get(holder)!;
    // The keys of a JSON value come from clients, so all unmarked names share one entry.
    const key = `${isUnselected} ${this.marked.get(holder)!.has(name) ? name : ''}`;
    return remember(byName, key, () => this.resolve(holder, name, isUnselected));
  }

  /** A column or relation, with the embedded objects around it. A foreign key and its relation share a `@RestField`. */
  ofProperty(property: Column | Relation): FieldAccess {
    const isColumn = property instanceof Column;
    const own = this.of(property.holder, property.propertyName, isColumn && !property.metadata.isSelect);
    const twins = isColumn
      ? relationsOver(property)
      : property.sourceColumns.filter(({ isRelationId }) => property.isOwner && !isRelationId);
    const shared = own.isStated
      ? []
      : twins.map((twin) => this.of(twin.holder, twin.propertyName)).filter(({ isRuled }) => isRuled);
    const further = !isColumn
      ? [
          ...this.fromOtherSide(property),
          ...(own.isStated ? [] : this.fromIds(property)),
          ...(property.isPersisted ? [] : [READ_ONLY]),
        ]
      : property.isRelationId
        ? relationsOver(property).map((relation) => ({
            ...UNRULED,
            write: this.throughForm(this.ofProperty(relation)),
          }))
        : [];
    const below = [property, ...twins].flatMap(({ entity, embeddeds, holder, propertyName }) =>
      embeddeds.length === 0 ? this.ofSubtypes(entity, holder, propertyName) : [],
    );
    return [own, ...shared, ...further, ...below, ...this.ofEmbeddeds(property.entity, property.embeddeds)].reduce(
      combine,
    );
  }

  /** What a form that names a property may do with it. */
  throughForm(access: FieldAccess): Permission {
    return this.acrossClasses(formWrite(access));
  }

  /** What a result's field asks of those who write the property that it shows. */
  guardOf(result: Class, name: string): Rule {
    const { isStated, write } = this.of(result, name);
    return this.acrossClasses(isStated ? write : groupRule(groupsOf(result, name), 'write')) || CLOSED;
  }

  /** Without the `groups` option nobody has a group to write with, so one class's groups do not close another's field. */
  private acrossClasses(write: Permission): Permission {
    return write && write.filter(({ kind }) => kind !== 'groups' || this.hasGroups);
  }

  /** Writing a relation that has no foreign key of its own changes the other side, so that side's rule applies too. */
  private fromOtherSide({ isOwner, inverse, holdsChildren }: Relation): FieldAccess[] {
    const other =
      isOwner || !inverse
        ? undefined
        : inverse.isOwner
          ? this.ofProperty(inverse)
          : this.of(inverse.holder, inverse.propertyName);
    // Children whose parent the server sets are still created through it.
    return other?.isRuled && (other.write || !holdsChildren)
      ? [{ ...other, read: OPEN, isStated: false, isRuled: false }]
      : [];
  }

  /** A rule on a `@RelationId` holds for its relation too. `false` closes only that name. */
  private fromIds({ entity, holder, name }: Relation): FieldAccess[] {
    return entity.metadata.relationIds
      .filter(({ relation }) => relation.propertyPath === name)
      .map(({ propertyName }) => this.of(holder, propertyName))
      .filter(({ isRuled }) => isRuled)
      .map(({ read, write }) => ({ ...UNRULED, read: read || OPEN, write: write || OPEN, isRuled: true }));
  }

  ofEmbeddeds(entity: EntityModel, embeddeds: Column['embeddeds']): FieldAccess[] {
    return embeddeds.map(({ propertyName }, index) =>
      this.ofMember(entity, (embeddeds[index - 1]?.type ?? entity.type) as Class, propertyName),
    );
  }

  /** A property that is no column or relation, of an entity or of an object that is embedded in it. */
  ofMember(entity: EntityModel, holder: Class, name: string): FieldAccess {
    const own = this.of(holder, name);
    if (holder !== entity.type) return own;
    const relation = entity.relationIds.find((relationId) => relationId.name === name)?.relation;
    const linked = relation && this.ofProperty(relation);
    // A `@RelationId` is another way to its relation.
    const shared = linked
      ? [{ ...UNRULED, read: linked.isRuled && !own.isStated ? linked.read : OPEN, write: this.throughForm(linked) }]
      : [];
    return [...shared, ...this.ofSubtypes(entity, holder, name)].reduce(combine, own);
  }

  /** A filter or a sort spans the rows of all subclasses, so what one of them adds to a field holds for all. */
  private ofSubtypes(entity: EntityModel, holder: Class, name: string): FieldAccess[] {
    if (!entity.discriminator) return [];
    const marksOf = (type: Class): unknown => [
      declaredRestFields(type).get(name) ?? exclusionOf(type, name),
      groupsOf(type, name),
      declaredRestFields(type).get(otherNameOf(type, name) ?? ''),
    ];
    const has = (subtype: EntityModel): boolean =>
      subtype.namesUnder('').includes(name) ||
      declaredRestFields(subtype.type).has(name) ||
      membersOf(subtype.type).has(name);
    return entity.subtypes
      .slice(1)
      .filter((subtype) => has(subtype) && !isDeepStrictEqual(marksOf(subtype.type), marksOf(holder)))
      .map(({ type }) => this.of(type, name));
  }

  private resolve(holder: Class, name: string, isUnselected: boolean): FieldAccess {
    const groups = groupsOf(holder, name);
    const { read, write, ...rest } = this.withoutGroups(holder, name, isUnselected);
    const own = {
      ...rest,
      read: both(read, groupRule(groups, 'read')),
      write: both(write, groupRule(groups, 'write')),
      isRuled: rest.isStated || (groups.length > 0 && !!read && !!write),
    };
    const shared = this.fromOtherName(holder, name, rest.isStated);
    return shared ? combine(own, shared) : own;
  }

  /** `_name` and the accessor `name` share a `@RestField`. Only its `false` gives way to one on the other name. */
  private fromOtherName(holder: Class, name: string, isStated: boolean): FieldAccess | undefined {
    const other = otherNameOf(holder, name);
    const stated = other && declaredRestFields(holder).get(other);
    if (!stated) return undefined;
    const { read, write } = this.withoutGroups(holder, other, false);
    // That a getter cannot be written says nothing about its column.
    const isGetter = name.startsWith('_') && !accessorOf(holder, other)?.set;
    return {
      ...UNRULED,
      read: read || ((isStated || stated.read !== false) && OPEN),
      write: write || ((isStated || isGetter) && OPEN),
      isRuled: true,
    };
  }

  private withoutGroups(holder: Class, name: string, isUnselected: boolean): Omit<FieldAccess, 'isRuled'> {
    const excluded = exclusionOf(holder, name);
    const hidden = { read: isUnselected || excluded.read, write: isUnselected || excluded.write };
    const stated = declaredRestFields(holder).get(name);
    if (!stated) {
      return { read: !hidden.read && OPEN, write: !hidden.write && OPEN, opensToForms: hidden.write, isStated: false };
    }

    const report = (problem: string): void => this.report(`${holder.name}.${name} ${problem}`);
    checkNames(stated, ['read', 'write'], report);
    // Saying who may write a hidden field does not reveal it.
    const staysHidden = hidden.read && stated.read === undefined && stated.write !== undefined;
    const read = stated.read !== false && !staysHidden && compileRule(stated.read, report);
    const write =
      stated.write === undefined ? read || OPEN : stated.write !== false && compileRule(stated.write, report);
    return { read, write, opensToForms: false, isStated: true };
  }
}

/** `_name` for an accessor `name`, and the other way round. */
export function otherNameOf(holder: Class, name: string): string | undefined {
  if (name.startsWith('_') && accessorOf(holder, name.slice(1))) return name.slice(1);
  return accessorOf(holder, name) && `_${name}`;
}

function formWrite({ write, opensToForms }: FieldAccess): Permission {
  return write || (opensToForms && OPEN);
}

function combine(one: FieldAccess, other: FieldAccess): FieldAccess {
  const write = both(one.write, other.write);
  const throughForm = both(formWrite(one), formWrite(other));
  return {
    read: both(one.read, other.read),
    write,
    opensToForms: !write && !!throughForm && throughForm.length === 0,
    isStated: one.isStated || other.isStated,
    isRuled: one.isRuled || other.isRuled,
  };
}

/** The owning relations whose foreign key this column is part of. */
export function relationsOver(column: Column): Relation[] {
  return column.entity.relations.filter(({ isOwner, sourceColumns }) => isOwner && sourceColumns.includes(column));
}
