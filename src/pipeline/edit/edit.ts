import type { EntityModel } from '../../database/schema/entity-model.js';
import type { Relation } from '../../database/schema/relation.js';
import type { NestedWrite } from '../../database/write/save-plan.js';
import type { FieldError } from '../../foundation/problem.js';
import type { CrudService } from '../../layers/crud.service.js';
import type { Caller } from '../../resource/access/caller.js';
import { canRead, passing, requireRule } from '../../resource/access/permissions.js';
import type { Scope } from '../../resource/access/scope.js';
import type { Leaf } from '../../resource/model/input.js';
import type { View } from '../../resource/model/view.js';
import { type Draft, fieldOf } from '../request/body/draft.js';

/** One row on its way from a body to its service. */
export interface Edit {
  readonly draft: Draft;
  /** The row's own class, in single-table inheritance. */
  readonly entity: EntityModel;
  readonly row: object;
  /** The row as it was locked. A new row has none. */
  readonly previous?: object;
  readonly scope: Scope;
  /** What responses show of the row. */
  readonly view: View;
  readonly parent?: Edit;
  /** For a child, the relation to its parent, which the parent fills. */
  readonly inverse?: Relation;
  readonly service: CrudService<object>;
  readonly nested: NestedWrite[];
  /** The owning relations that the body has pointed at another row. */
  readonly relinked: Map<Relation, object | null>;
  /** Fields that were left out and take a default or keep their value, so that their validators have nothing to check. */
  readonly exempt: Set<Leaf>;
  /** The children that are dropped from it, by the name of the relation and the text of their keys. */
  readonly dropped: Map<string, ReadonlySet<string>>;
}

/** What all edits of one request share. */
export interface Changeset {
  readonly caller: Caller;
  readonly errors: FieldError[];
  /** Writes that have to wait until the whole body has proved valid. They get its outermost rows that change. */
  readonly before: ((changed: readonly Edit[]) => Promise<void>)[];
  readonly after: ((changed: readonly Edit[]) => Promise<void>)[];
  /** Rows in the body so far, children included. */
  rowCount: number;
  serviceOf(entity: EntityModel): Promise<CrudService<object>>;
}

/** Refuses a field whose rule the caller fails, unless they only send back the value that they can see. */
export async function requireWrite(
  { caller }: Changeset,
  { view, draft }: Edit,
  leaf: Leaf,
  isSame: boolean,
): Promise<void> {
  if (leaf.write.length === 0) return;
  const [sentBack] = await passing(caller, isSame ? [leaf] : [], () => canRead(caller, view, leaf));
  if (!sentBack) await requireRule(caller, leaf.write, `change "${fieldOf(draft, leaf)}"`);
}
