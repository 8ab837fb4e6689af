import { HttpException } from '@nestjs/common';
import { STATUS_CODES } from 'node:http';

export const PROBLEM_STATUSES = {
  invalid_body: 400,
  validation_failed: 400,
  invalid_query: 400,
  invalid_cursor: 400,
  limit_exceeded: 400,
  check_violation: 400,
  mapping_failed: 400,
  unauthorized: 401,
  forbidden: 403,
  not_found: 404,
  unique_violation: 409,
  row_in_use: 409,
  version_conflict: 409,
  write_conflict: 409,
  precondition_failed: 412,
  unsupported_media_type: 415,
  database_unavailable: 503,
} as const;

export type ProblemCode = keyof typeof PROBLEM_STATUSES;

export interface FieldError {
  readonly field: string;
  readonly message: string;
}

/** An RFC 9457 answer to a client. */
export class Problem extends HttpException {
  constructor(
    readonly code: ProblemCode,
    detail: string,
    errors: readonly FieldError[] = [],
    cause?: unknown,
  ) {
    const status = PROBLEM_STATUSES[code];
    const named = errors.length > 0 ? { errors } : {};
    super(
      { title: STATUS_CODES[status], status, code, detail, ...named, statusCode: status, message: detail },
      status,
      { cause },
    );
  }
}

/** A problem with one field or parameter. The message continues a sentence that starts with its name. */
export function fieldProblem(code: ProblemCode, field: string, message: string, cause?: unknown): Problem {
  return new Problem(code, `"${field}" ${message}${/[.?]$/.test(message) ? '' : '.'}`, [{ field, message }], cause);
}

export function validationProblem(errors: readonly FieldError[]): Problem {
  const count = new Set(errors.map(({ field }) => field)).size;
  return new Problem('validation_failed', count === 1 ? '1 field is invalid.' : `${count} fields are invalid.`, errors);
}

export function limitProblem(limit: string, value: number, what: string, wayOut: string): Problem {
  return new Problem('limit_exceeded', `The "${limit}" limit allows ${value} ${what}. ${wayOut}`);
}
