import { STATUS_CODES } from 'node:http';
import { RestzillaConfigurationError } from 'restzilla';
import type { EntityTarget, ObjectLiteral } from 'typeorm';
import { expect } from 'vitest';
import { type AppSetup, startApp, type TestApp } from './app.js';

/** A response of supertest, or an `Exchange`. */
interface Answer {
  status: number;
  body: unknown;
  type?: string;
  changes?: object;
  request?: { method: string; url: string };
}

/** The exact text, a pattern, or a matcher such as `expect.stringContaining()`. */
type Text = unknown;

/** Messages by field, in any order. Or a list, in the response's order, of names and of `[name, message]` pairs. */
type Fields = Record<string, Text> | readonly (Text | [name: Text, message: Text])[];

/** What `expectProblem` takes after the response, for tables of cases. */
export type Problem = [status: number, code: string, fields?: Fields, detail?: Text];

export const PROBLEM_TYPE = 'application/problem+json';

const matching = (text: Text) => (text instanceof RegExp ? expect.stringMatching(text) : text);
const labelOf = ({ request }: Answer) => request && `${request.method} ${request.url}`.slice(0, 300);

/** The `errors` that `fields` stands for. Where their order is free, it is that of `actual`. */
function errorsOf(fields: Fields, actual: { field: string }[] = []) {
  const error = ([field, message]: Text[]) => ({ field: matching(field), message: matching(message) });
  if (Array.isArray(fields)) {
    const errors = fields.map((item) => error(Array.isArray(item) ? item : [item, expect.any(String)]));
    return errors.length > 0 ? errors : undefined;
  }
  const position = (name: string) => actual.findIndex(({ field }) => field === name);
  return Object.entries(fields)
    .sort(([one], [other]) => position(one) - position(other))
    .map(error);
}

/** Asserts a whole problem response with its media type, and of an `Exchange` that no table has changed. */
export function expectProblem(response: Answer, ...[status, code, fields = [], detail = /\S/]: Problem) {
  const body = response.body as { detail?: string; errors?: { field: string }[] } | undefined;
  expect(
    { status: response.status, type: response.type, body, changes: response.changes ?? {} },
    labelOf(response),
  ).toEqual({
    status,
    type: PROBLEM_TYPE,
    body: {
      title: STATUS_CODES[status],
      status,
      code,
      detail: matching(detail),
      errors: errorsOf(fields, body?.errors),
      statusCode: status,
      message: body?.detail,
    },
    changes: {},
  });
}

export function expectInvalid(response: Answer, fields: Fields) {
  const count = Object.keys(fields).length;
  const detail = count === 1 ? '1 field is invalid.' : `${count} fields are invalid.`;
  expectProblem(response, 400, 'validation_failed', fields, detail);
}

export function expectAnswer(response: Answer, status: number, body: unknown) {
  expect({ status: response.status, body: response.body }, labelOf(response)).toEqual({ status, body });
}

export function pageOf(content: unknown[], number = 0, size = 10, totalElements = content.length) {
  const totalPages = Math.ceil(totalElements / size);
  return {
    content,
    number,
    size,
    numberOfElements: content.length,
    totalElements,
    totalPages,
    first: number === 0,
    last: number >= totalPages - 1,
    empty: content.length === 0,
  };
}

/** Every row of an entity whose key is `id`, read past the library. */
export function stored(app: TestApp, entity: EntityTarget<ObjectLiteral>, ...relations: string[]) {
  return app.dataSource.getRepository(entity).find({
    order: { id: 'ASC' },
    relations: Object.fromEntries(relations.map((name) => [name, true])),
    withDeleted: true,
  });
}

/** The mistakes that stop an app's start-up. They do not depend on the database or the adapter. */
export async function startUpProblems(setup: AppSetup): Promise<readonly string[]> {
  try {
    await (await startApp({ database: 'sqlite', adapter: 'express' }, setup)).close();
    return [];
  } catch (error) {
    if (error instanceof RestzillaConfigurationError) return error.problems;
    throw error;
  }
}
