import type { EntityModel } from '../../database/schema/entity-model.js';
import type { SortKey } from '../../database/sql/order.js';
import type { ValueType } from '../../database/value/value-type.js';
import type { Class } from '../../foundation/class.js';
import type { Rule } from '../access/rule.js';
import type { Declaration } from '../declare/declarations.js';
import type { OperationName, RowScope } from '../declare/request-info.js';
import type { Catalog } from './catalog.js';
import type { PathEnd } from './entity-path.js';
import type { View } from './view.js';

/** Everything about one resource that is known at start-up. Routes, validation, SQL and OpenAPI all read it. */
export interface Resource {
  readonly name: string;
  readonly catalog: Catalog;
  readonly declaration: Declaration;
  readonly entity: EntityModel;
  readonly operations: Readonly<Record<OperationName, Operation>>;
  readonly scope?: RowScope;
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
  /** The Nest guards in front of its routes. */
  readonly guards: readonly unknown[];
  /** The groups that `@SerializeOptions()` gives every reader of its routes. */
  readonly serializedGroups: readonly string[];
  readonly validationGroups?: readonly string[];
  readonly view: View;
  readonly hasOwnResult: boolean;
  /** Absent where the entity is the form. */
  readonly form?: Class;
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
