import { RestzillaConfigurationError } from 'restzilla';
import type { Response } from 'supertest';
import type { EntityTarget, ObjectLiteral } from 'typeorm';
import { expect } from 'vitest';
import { type AppSetup, startApp, type TestApp } from './app.js';
import { problemBody } from './problems.js';

type FieldMessages = Record<string, unknown>;

/** Asserts a whole problem response. The order of its fields is free. */
export function expectProblem(response: Response, status: number, code: string, fields?: FieldMessages) {
  const sorted = (body) => ({ ...body, errors: body.errors?.toSorted((a, b) => a.field.localeCompare(b.field)) });
  expect(response.body.detail).toEqual(expect.any(String));
  expect(sorted(response.body)).toEqual(sorted(problemBody(status, code, response.body.detail, fields)));
  expect(response.status).toBe(status);
}

export const expectInvalid = (response: Response, fields: FieldMessages) =>
  expectProblem(response, 400, 'validation_failed', fields);

export function expectAnswer(response: Response, status: number, body: unknown) {
  expect({ status: response.status, body: response.body }).toEqual({ status, body });
}

export function pageOf(content: unknown[], number: number, size: number, totalElements: number) {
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
