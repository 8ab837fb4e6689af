import { context } from '../connection/context.js';
import type { Transaction } from '../connection/transaction.js';
import type { Query, QueryLog } from '../read/query.js';
import type { Key } from '../schema/column.js';
import type { EntityModel } from '../schema/entity-model.js';
import { planForCopy, type PlannedRow } from './copied-row.js';
import type { SavePlan } from './save-plan.js';

/** How a route wants the row that it is asking a service's `findOne` for. */
export interface Lookup {
  readonly query: Query;
  readonly log: QueryLog;
  /** That row, if the write just before has returned it. It is in scope. */
  readonly written?: object;
}

// Plans hang on their rows, so that they also get through code that loses the async context.
const savePlans = new WeakMap<object, SavePlan>();
const removals = new WeakSet<object>();

/**
 * What a route and the built-in repository have to tell each other. Between them stands a service that the app may have
 * written, whose methods take only rows and ids. So one side leaves it here, and the other takes it from `current`.
 */
export class UnitOfWork {
  lookup?: Lookup;
  /** The rows that are with a service, and have yet to reach their repository. */
  private readonly awaited = new Set<PlannedRow>();
  private written: { readonly rows: readonly (object | undefined)[]; readonly transaction?: Transaction } = {
    rows: [],
  };

  /** That of the running route. Outside of one, only plans are kept. */
  static get current(): UnitOfWork {
    return context.getStore()?.work ?? new UnitOfWork();
  }

  /** The plan holds for the row's next save through a `CrudRepository`, and while `callService` runs, for a copy's. */
  async saveThrough<T>(planned: PlannedRow, callService: () => Promise<T>): Promise<T> {
    savePlans.set(planned.row, planned.plan);
    this.awaited.add(planned);
    try {
      return await callService();
    } finally {
      this.awaited.delete(planned);
    }
  }

  takeSavePlan(entity: EntityModel, row: object): SavePlan | undefined {
    let plan = savePlans.get(row);
    savePlans.delete(row);
    for (const planned of this.awaited) {
      const copied = !plan && planned.entity.base === entity.base ? planForCopy(planned, row) : undefined;
      // Once the row is written, its plan no longer says what is stored.
      if (copied || planned.row === row) this.awaited.delete(planned);
      plan ??= copied;
    }
    return plan;
  }

  /** The row is about to go to its repository, to be removed or recovered. */
  planRemoval(row: object): void {
    removals.add(row);
  }

  takeRemoval(row: object): boolean {
    return removals.delete(row);
  }

  /** Notes the rows that a statement has given back. With none, it may have changed any. */
  noteWritten({ database }: EntityModel, rows: readonly (object | undefined)[] = []): void {
    this.written = { rows, transaction: database.currentTransaction };
  }

  /** The rows of the latest write, if they have these keys and nothing else can have changed them since. */
  writtenRows(entity: EntityModel, keys: readonly Key[]): readonly object[] | undefined {
    const { rows, transaction } = this.written;
    const hasKey = (row: object | undefined, position: number): row is object =>
      !!row &&
      row instanceof entity.type &&
      entity.keys.every((column, index) => column.isSame(column.get(row), keys[position]![index]));
    const isFresh = !!transaction && transaction === entity.database.currentTransaction && !transaction.isShared;
    return isFresh && rows.length === keys.length && rows.every(hasKey) ? rows : undefined;
  }
}
