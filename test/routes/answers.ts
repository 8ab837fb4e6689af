import { STATUS_CODES } from 'node:http';
import type { Response } from 'supertest';
import { expect } from 'vitest';

type Text = string | RegExp;

const matching = (text: Text) => (typeof text === 'string' ? text : expect.stringMatching(text));

/** Asserts a whole problem document. `errors` gives the message for each field, in any order. */
export function expectProblem(
  response: Response,
  status: number,
  code: string,
  { detail = /\S/, errors }: { detail?: Text; errors?: Record<string, Text> } = {},
) {
  const named = Object.entries(errors ?? {}).map(([field, message]) => ({ field, message: matching(message) }));
  const byField = (a: { field: string }, b: { field: string }) => a.field.localeCompare(b.field);
  const body = { ...response.body, errors: response.body.errors?.toSorted(byField) };
  expect({ status: response.status, body }).toEqual({
    status,
    body: {
      title: STATUS_CODES[status],
      status,
      code,
      detail: matching(detail),
      errors: errors && named.sort(byField),
      statusCode: status,
      message: response.body.detail,
    },
  });
  expect(response.type).toBe('application/problem+json');
}

export function expectInvalid(response: Response, errors: Record<string, Text>) {
  const count = Object.keys(errors).length;
  const detail = count === 1 ? '1 field is invalid.' : `${count} fields are invalid.`;
  expectProblem(response, 400, 'validation_failed', { detail, errors });
}

export function expectAnswer(response: Response, status: number, body: unknown) {
  expect({ status: response.status, body: response.body }).toEqual({ status, body });
}

export function pageOf(content: unknown[], { number = 0, size = 10, total = content.length } = {}) {
  const totalPages = Math.ceil(total / size);
  return {
    content,
    number,
    size,
    numberOfElements: content.length,
    totalElements: total,
    totalPages,
    first: number === 0,
    last: number >= totalPages - 1,
    empty: content.length === 0,
  };
}
