import type { Properties } from '../../foundation/class.js';
import { keyIn } from './column.js';
import { relatedRows, type Relation } from './relation.js';

/** A `@RelationId` property that is not simply a column: the keys of a collection, of an inverse side, or of several parts. */
export class RelationId {
  constructor(
    readonly name: string,
    readonly relation: Relation,
  ) {}

  /** It repeats a foreign key, so it is there without a look at the related table. */
  get isInRow(): boolean {
    return this.relation.isOwner && this.relation.sourceColumns.length === 1;
  }

  /** Sets the property from the related rows, if they are loaded. */
  fill(row: object): void {
    const { name, relation } = this;
    if (relation.get(row) === undefined) return;
    const idOf = (related: object): unknown => {
      const key = keyIn(related, relation.keys);
      return key.length === 1
        ? key[0]
        : Object.fromEntries(relation.keys.map(({ keyName }, index) => [keyName, key[index]]));
    };
    const ids = relatedRows(relation, row).map((related) => (typeof related === 'object' ? idOf(related) : related));
    (row as Properties)[name] = relation.isMany ? ids : (ids[0] ?? null);
  }
}
