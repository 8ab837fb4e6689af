import type { Properties } from '../../foundation/class.js';

class Adopter {
  constructor(row: object) {
    return row;
  }
}

/**
 * What was read with a row but has no property on it, such as the join column of a relation that is not loaded.
 * A private field is as invisible as a WeakMap entry, to users and to TypeORM's cascades, and far cheaper.
 */
export class HiddenValues extends Adopter {
  readonly #values: Properties;

  constructor(row: object, values: Properties) {
    super(row);
    this.#values = values;
  }

  static of(row: object): Properties | undefined {
    return #values in row ? row.#values : undefined;
  }

  static set(row: object, name: string, value: unknown): void {
    if (#values in row) row.#values[name] = value;
    else new HiddenValues(row, { [name]: value });
  }
}
