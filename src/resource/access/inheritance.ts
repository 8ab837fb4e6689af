// In single-table inheritance a row has several classes, and so several ways in. None may get round the others' rules.
import type { EntityModel } from '../../database/schema/entity-model.js';
import { anyOf, compare, type Condition, EVERY_ROW, isNull, not } from '../../database/sql/condition.js';
import { lineage } from '../../foundation/class.js';
import { remember } from '../../foundation/maps.js';
import { declarations } from '../declare/declarations.js';
import { compiledRuleFor, narrowingFor } from '../declare/operation-rules.js';
import type { RestResourceOptions } from '../declare/options.js';
import type { OperationName, RowScope } from '../declare/request-info.js';
import type { Rule } from './rule.js';
import type { Narrowing } from './scope.js';

/** What it takes to reach the rows of one subclass through a class above it. */
export interface SubtypeAccess {
  readonly subtype: EntityModel;
  readonly rule: Rule;
  readonly scope?: RowScope;
  readonly narrowing?: Narrowing;
}

const known = new WeakMap<EntityModel, Partial<Record<OperationName, SubtypeAccess[]>>>();

/** The options that are declared on the classes above an entity in its table, nearest first. */
export function optionsAbove({ type, metadata }: EntityModel): RestResourceOptions[] {
  if (metadata.tableType !== 'entity-child') return [];
  let root = metadata;
  while (root.parentEntityMetadata) root = root.parentEntityMetadata;
  const classes = lineage(type);
  return optionsOf(classes.slice(1, classes.findIndex((ancestor) => ancestor === root.target) + 1));
}

/** The subclasses of an entity that state a rule or a scope which the entity itself does not have. */
export function guardedSubtypes(entity: EntityModel, name: OperationName): readonly SubtypeAccess[] {
  return (remember(known, entity, () => ({}))[name] ??= entity.subtypes.flatMap((subtype) => {
    const classes = lineage(subtype.type);
    const layers = optionsOf(classes.slice(0, classes.indexOf(entity.type)));
    const rule = compiledRuleFor(name, layers, []);
    const scope = layers.find((options) => options.scope)?.scope;
    const narrowing = narrowingFor(name, layers);
    return rule.length > 0 || scope || narrowing ? [{ subtype, rule, scope, narrowing }] : [];
  }));
}

/** The rows of an entity that meet a condition if they are of this subclass. */
export function ifSubtype({ discriminator }: EntityModel, { metadata }: EntityModel, condition: Condition): Condition {
  if (condition === EVERY_ROW) return condition;
  return anyOf(not(compare(discriminator!, '=', metadata.discriminatorValue)), isNull(discriminator!), condition);
}

function optionsOf(classes: ReturnType<typeof lineage>): RestResourceOptions[] {
  return classes.flatMap((type) => declarations.get(type)?.options ?? []);
}
