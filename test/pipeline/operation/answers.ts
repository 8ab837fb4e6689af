import type { Response } from 'supertest';
import { expect } from 'vitest';
import * as assertions from '../../support/assertions.js';

export { expectAnswer } from '../../support/assertions.js';

type Text = string | RegExp;

const matching = (text: Text) => (typeof text === 'string' ? text : expect.stringMatching(text));

/** Also asserts the problem's wording and its media type. */
export function expectProblem(
  response: Response,
  status: number,
  code: string,
  { detail = /\S/, errors }: { detail?: Text; errors?: Record<string, Text> } = {},
) {
  const fields = errors && Object.fromEntries(Object.entries(errors).map(([field, text]) => [field, matching(text)]));
  assertions.expectProblem(response, status, code, fields);
  expect(response.body.detail).toEqual(matching(detail));
  expect(response.type).toBe('application/problem+json');
}

export function expectInvalid(response: Response, errors: Record<string, Text>) {
  const count = Object.keys(errors).length;
  const detail = count === 1 ? '1 field is invalid.' : `${count} fields are invalid.`;
  expectProblem(response, 400, 'validation_failed', { detail, errors });
}

export function pageOf(content: unknown[], { number = 0, size = 10, total = content.length } = {}) {
  return assertions.pageOf(content, number, size, total);
}
