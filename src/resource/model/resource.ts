import type { Selection } from '../../database/read/selection.js';
import type { Column } from '../../database/schema/column.js';
import type { EntityModel } from '../../database/schema/entity-model.js';
import type { Relation } from '../../database/schema/relation.js';
import type { SortKey } from '../../database/sql/order.js';
import type { ValueType } from '../../database/value/value-type.js';
import type { Class } from '../../foundation/class.js';
import type { Permission, Rule } from '../access/rule.js';
import type { Narrowing } from '../access/scope.js';
import type { DeclaredAction } from '../declare/actions.js';
import type { Declaration } from '../declare/declarations.js';
import type { OperationName, RowScope } from '../declare/request-info.js';
import type { Catalog } from './catalog.js';
import type { PathEnd } from './entity-path.js';
import type { FormSchema, Input } from './input.js';
import type { View } from './view.js';

/** Everything about one resource that is known at start-up. Routes, validation, SQL and OpenAPI all read it. */
export interface Resource {
  readonly name: string;
  readonly catalog: Catalog;
  readonly declaration: Declaration;
  readonly entity: EntityModel;
  readonly operations: Readonly<Record<OperationName, Operation>>;
  readonly scope?: RowScope;
  /** The segments that name a row in a path: those of its key, or that of `lookup`. */
  readonly address: readonly PathParameter[];
  /** The parameters of its own path that are bound to a property. */
  readonly params: readonly BoundParameter[];
  readonly nestings: readonly Nesting[];
  readonly actions: readonly ActionOperation[];
  readonly order: readonly SortKey[];
  /** The relation paths of the `include` option. */
  readonly includes: readonly string[];
  readonly searchable: readonly string[];
  /** Those with the most parameters first. */
  readonly finders: readonly Finder[];
  /** Other resources may include it without being told to. */
  readonly isOpenToIncludes: boolean;
}

export interface Operation {
  readonly name: OperationName;
  readonly resource: Resource;
  readonly isEnabled: boolean;
  readonly rule: Rule;
  readonly narrowing?: Narrowing;
  /** The Nest guards in front of its routes. */
  readonly guards: readonly unknown[];
  /** The groups that `@SerializeOptions()` gives every reader of its routes. */
  readonly serializedGroups: readonly string[];
  readonly validationGroups?: readonly string[];
  readonly view: View;
  readonly hasOwnResult: boolean;
  /** Absent where the entity is the form. */
  readonly form?: Class;
  readonly action?: Action;
}

export interface PathParameter {
  readonly name: string;
  readonly column: Column;
}

export interface BoundParameter extends PathParameter {
  /** The relations that lead to the column. */
  readonly joins: readonly Relation[];
  /** No two rows of the column's entity have one value. */
  readonly isUnique: boolean;
}

/** The routes of one relation, below the path of a row. */
export interface Nesting {
  readonly relation: Relation;
  /** The resource whose operations they run. */
  readonly child: Resource;
  /** The child is no resource of its own, so writing it is an update of the parent. */
  readonly isOwned: boolean;
  readonly read: Rule;
  /** Who may change the relation in an update of the parent. */
  readonly write: Permission;
  /** For each segment of the child's address, the parameter that has it here. One may be the parent's. */
  readonly address: readonly PathParameter[];
  /** What to load of the parent to find its children, and to update it, and of a child to link it. */
  readonly selections: Readonly<Record<'find' | 'update' | 'link', Selection>>;
}

export type ActionOperation = Operation & { readonly action: Action };

export interface Action {
  readonly declared: DeclaredAction;
  readonly form?: Input | FormSchema;
  /** The stated class. The operation's view is of that class too if rows can be mapped to it. */
  readonly resultType?: Class;
}

interface FinderParameter {
  readonly name: string;
  /** The text that selects the finder. Such a parameter is not passed on. */
  readonly fixed?: string;
  readonly type: ValueType;
}

export interface Finder {
  readonly method: string;
  readonly parameters: readonly FinderParameter[];
  readonly isUnique: boolean;
  readonly rule: Rule;
  readonly view: View;
  readonly implementation:
    | { readonly kind: 'service' | 'repository' }
    /** One property for each parameter that is passed on. */
    | { readonly kind: 'derived'; readonly properties: readonly PathEnd[] };
}

export const LIST_PARAMETERS = ['page', 'size', 'sort', 'cursor', 'filter', 'q', 'fields', 'include', 'deleted'];

export function fieldNamesOf(form: Action['form']): string[] {
  return form ? [...('standard' in form ? form.properties : form.fields).keys()] : [];
}

/** The row's own column that holds the value of a parameter, if it has one. */
export function stampedBy({ column, joins: [first, further] }: BoundParameter): Column | undefined {
  if (!first) return column;
  return first.isOwner && !further ? first.sourceColumns[first.targetColumns.indexOf(column)] : undefined;
}
