// Look-ups by key that arrive together share one query.
import { setImmediate } from 'node:timers/promises';
import { remember } from '../../foundation/maps.js';
import type { Database } from '../connection/database.js';
import { hasDirectQuery } from '../connection/direct-query.js';
import { hasInterchangeableConnections } from '../connection/interchangeable.js';
import { DatabaseUnavailable } from '../dialect/dialects.js';
import { postgres } from '../dialect/postgres.js';
import { allOf, type Condition, conjunctsOf, isEquality } from '../sql/condition.js';
import { totalOrder } from '../sql/order.js';
import { type RawRow, Statement } from '../sql/statement.js';
import { queryPlan } from './query-plan.js';
import { Reader, type RowQuery } from './reader.js';
import type { Selection } from './selection.js';

/** A query for the row with this key, if that meets the rest of the condition. */
interface LookUp {
  readonly selection: Selection;
  readonly key: unknown;
  readonly rest: Condition;
}

interface Batch {
  readonly keys: Set<string>;
  /** By the text of their key. */
  readonly rows: Promise<Map<unknown, RawRow>>;
}

const ofDatabase = new WeakMap<Database, LookUps>();

/** Gives nothing for a query that is no look-up by key, or that needs more than one plain statement. */
export function lookUp(query: RowQuery, readAlone: () => Promise<object[]>): Promise<object[]> | undefined {
  const { selection, where } = query;
  const { database, keys, metadata } = selection.entity;
  if (database.dialect !== postgres || keys.length !== 1 || metadata.tableType === 'view') return undefined;
  if (selection.joins.size > 0 || selection.hasLoadListeners || database.currentTransaction) return undefined;
  const [first, ...rest] = conjunctsOf(where);
  if (!isEquality(first, keys[0]!)) return undefined;
  const lookUps = remember(ofDatabase, database, () => new LookUps(database));
  return lookUps.read({ selection, key: first.value, rest: allOf(...rest) }, readAlone);
}

class LookUps {
  private running = 0;
  /** Those that are still gathering keys, by their selection and the rest of their condition. */
  private readonly batches = new Map<Selection, Map<string, Batch>>();

  constructor(private readonly database: Database) {}

  /** A lone look-up goes at once. Whatever a batch does not find is also read alone, so no key can fail another. */
  async read(wanted: LookUp, readAlone: () => Promise<object[]>): Promise<object[]> {
    const batch = this.running > 0 ? this.join(wanted) : undefined;
    this.running++;
    try {
      const raw = batch && (await batch.rows).get(String(wanted.key));
      // Constructors and transformers run here, in the context of their own request.
      return raw ? [queryPlan(wanted.selection, 'joined').hydrate(raw)] : await readAlone();
    } finally {
      this.running--;
    }
  }

  private join(wanted: LookUp): Batch | undefined {
    const { selection, key, rest } = wanted;
    const condition = new Statement(this.database.dialect).identify(rest);
    if (condition === undefined || typeof key === 'object') return undefined;
    if (this.batches.size === 0 && !hasInterchangeableConnections(this.database)) return undefined;
    const gathering = remember(this.batches, selection, () => new Map<string, Batch>());
    const batch = remember(gathering, condition, () => {
      const keys = new Set<string>();
      return { keys, rows: this.gather(wanted, keys) };
    });
    // Two requests must not hold the same JSON value or date.
    if (batch.keys.has(String(key))) return undefined;
    batch.keys.add(String(key));
    return batch;
  }

  private async gather({ selection, rest }: LookUp, keys: ReadonlySet<string>): Promise<Map<unknown, RawRow>> {
    await setImmediate();
    this.batches.clear();
    const { database } = this;
    const { entity } = selection;
    const rows = new Map<unknown, RawRow>();
    if (keys.size === 1) return rows;
    const where = allOf({ kind: 'in', column: entity.keys[0]!, values: [...keys] }, rest);
    const order = totalOrder(entity, []);
    try {
      await database.connect('read', async (runner) => {
        // The app may have wrapped this one client.
        if (!hasDirectQuery(runner)) return;
        const reader = new Reader(runner, {});
        for (const raw of await reader.select({ selection, where, order, withPositions: true })) {
          rows.set(reader.positionOf(raw, order)[0], raw);
        }
      });
    } catch (error) {
      // Each would only wait for a connection again.
      if (error instanceof DatabaseUnavailable) throw error;
    }
    return rows;
  }
}
