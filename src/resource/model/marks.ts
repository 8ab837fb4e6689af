import type { Column } from '../../database/schema/column.js';
import type { EntityModel } from '../../database/schema/entity-model.js';
import type { Relation } from '../../database/schema/relation.js';
import type { Class } from '../../foundation/class.js';
import { type Member, membersOf, shownName } from '../../foundation/transformer-metadata.js';

/** The decorators of one property, in a class and in those of its subclasses that a view shows too. */
export interface Marks {
  readonly classes: readonly Class[];
  readonly property: string;
  readonly isResult: boolean;
  /** The entity whose row a transform gets to see. */
  readonly entity?: EntityModel;
  /** The classes that a result is mapped from. */
  readonly sources?: readonly Class[];
  /** Its name, where that is not up to `classes`. */
  readonly name?: string;
}

export function marksOf({ entity, embeddeds, holder, propertyName }: Column | Relation): Marks {
  const classes = embeddeds.length > 0 ? [holder] : [holder, ...entity.subtypes.map(({ type }) => type)];
  return { classes, property: propertyName, isResult: false, entity, name: shownName(holder, propertyName) };
}

export function membersIn({ classes, property }: Pick<Marks, 'classes' | 'property'>): Member[] {
  return classes.flatMap((type) => membersOf(type).get(property) ?? []);
}

export function nameIn(marks: Marks): string {
  return marks.name ?? membersIn(marks).find(({ expose }) => expose?.name)?.expose!.name ?? marks.property;
}
