import { isObject } from '../model/rows';

export interface FieldError {
  readonly field: string;
  readonly message: string;
}

/** A refusal, in the format of any protocol or in Nest's own. */
export class ApiError extends Error {
  readonly fields: readonly FieldError[];
  /** Someone else has changed the row. */
  readonly isStale: boolean;

  constructor(
    readonly status: number,
    body: unknown,
  ) {
    const { detail, message, errors, errorList, code } = isObject(body) ? body : ({} as Record<string, unknown>);
    super([detail ?? message ?? `The server answered ${status}.`].flat().join(' '));
    const list = errorList ?? errors;
    this.fields = Array.isArray(list) ? list.filter(isFieldError) : [];
    this.isStale = status === 412 || code === 'version_conflict';
  }
}

const isFieldError = (one: unknown): one is FieldError =>
  isObject(one) && typeof one.field === 'string' && typeof one.message === 'string';

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));
