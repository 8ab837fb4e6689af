import { MappingConfigurationError, MappingError } from 'restzilla/mapper';

export function make<T extends object>(type: new () => T, values: Partial<T> = {}): T {
  return Object.assign(new type(), values);
}

/** A class with fields whose names are only known when the test runs. */
export function classWith(names: readonly string[]): new () => Record<string, unknown> {
  return class {
    [name: string]: unknown;

    constructor() {
      for (const name of names)
        Object.defineProperty(this, name, { writable: true, enumerable: true, configurable: true });
    }
  };
}

function thrownBy<E>(type: new (...args: never[]) => E, action: () => unknown): E {
  try {
    action();
  } catch (error) {
    if (error instanceof type) return error;
    throw error;
  }
  throw new Error(`Expected a ${type.name}, but nothing was thrown.`);
}

export const problemsOf = (action: () => unknown): readonly string[] =>
  thrownBy(MappingConfigurationError, action).problems;

export const refusalOf = (action: () => unknown): string => thrownBy(MappingError, action).message;
