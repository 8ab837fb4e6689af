import { both, type Caller, EVERYONE } from './callers.js';
import { LONGEST } from './hiding.js';

/** Requests guess the values of the first world, so that they are right in one and wrong in the other. */
export const WORLDS = ['guessed', 'other'] as const;

/** Makes the values of one world. Only those that `caller` may not read differ from the guessed world. */
export class Marks {
  readonly hidden = new Set<string>();
  readonly readable = new Set<string>();
  private readonly fields: string[] = [];

  constructor(
    private readonly world: (typeof WORLDS)[number],
    private readonly caller: Caller,
  ) {}

  /** For what cannot hold a marker, such as null, a link or whether a row exists. */
  either(readers, guessed, other) {
    return this.world === 'other' && !readers.includes(this.caller) ? other : guessed;
  }

  /** The makers of a row's values. Each takes those who may read the field. */
  row(table, id, rowReaders) {
    const either = (readers, guessed, other) => this.either(both(readers, rowReaders), guessed, other);
    const note = (readers, marker) => {
      (both(readers, rowReaders).includes(this.caller) ? this.readable : this.hidden).add(String(marker));
      return marker;
    };
    // Even, since a view shows one of them plus one.
    const number = (field, readers, otherRank) => {
      if (!this.fields.includes(table + field)) this.fields.push(table + field);
      return note(
        readers,
        either(readers, 7_100_000 + id * 2, 7_200_000 + otherRank * 2) + this.fields.indexOf(table + field) * 20,
      );
    };
    return {
      either,
      // The worlds differ in order and in length. The end is the same, since a mask shows it.
      text: (field, readers = EVERYONE) =>
        note(readers, `${either(readers, `mka${id}`, `mkb${9 - id}`)}${table}-${field}-`) +
        either(readers, id, `${'x'.repeat(LONGEST)}-${id}`),
      number: (field, readers = EVERYONE) => number(field, readers, 9 - id),
      // A default sort shows the order of a hidden column, so that is the same in both worlds.
      rank: (field, readers) => number(field, readers, id),
    };
  }
}
