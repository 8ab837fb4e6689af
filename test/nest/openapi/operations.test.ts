import { expect, it } from 'vitest';
import { type ApiDocument, ref } from '../../support/document.js';
import { everyFeature } from '../../support/fixtures/every-feature.js';
import { describeDocument, documentOf } from './describe-document.js';

const idsOf = ({ operations }: ApiDocument, prefix = '/') =>
  Object.fromEntries(
    operations.filter(({ path }) => path.startsWith(prefix)).map((o) => [`${o.method} ${o.path}`, o.operationId]),
  );

describeDocument('operations', everyFeature, (document) => {
  const statusesOf = (route: string) => Object.keys(document.operation(route).responses).map(Number);

  it('cover every generated route', () => {
    expect(idsOf(document, '/book')).toEqual({
      'GET /book': 'Book_findAll',
      'POST /book': 'Book_create',
      'PATCH /book': 'Book_patchAll',
      'DELETE /book': 'Book_deleteAll',
      'GET /book/{id}': 'Book_findOne',
      'PUT /book/{id}': 'Book_replace',
      'PATCH /book/{id}': 'Book_patch',
      'DELETE /book/{id}': 'Book_delete',
      'POST /book/{id}/restore': 'Book_restore',
    });
  });

  it('leave out the routes that are off', () => {
    expect(Object.values(idsOf(document, '/ledger')).sort()).toEqual(
      ['create', 'delete', 'findAll', 'findOne', 'replace'].map((name) => `Ledger_${name}`),
    );
  });

  it('have unique ids, which depend on neither the order of entities nor the adapter', async () => {
    const ids = Object.values(idsOf(document));
    expect(new Set(ids).size).toBe(ids.length);

    const target = { database: 'sqlite', adapter: 'fastify' } as const;
    const setup = everyFeature(target);
    const reversed = await documentOf({ ...setup, entities: (setup.entities as []).toReversed() }, target);
    expect(idsOf(reversed)).toEqual(idsOf(document));
  });

  it('type each part of a key', () => {
    const keysOf = (path: string) =>
      document.operations
        .find((operation) => operation.path.startsWith(path))!
        .parameters.filter((parameter) => parameter.in === 'path');
    const integer = { required: true, schema: { type: 'integer' } };
    expect(keysOf('/seat/')).toMatchObject([
      { name: 'aisle', ...integer },
      { name: 'place', ...integer },
    ]);
    expect(keysOf('/label/')).toMatchObject([{ schema: { type: 'string', format: 'uuid' } }]);
    expect(keysOf('/ledger/')).toMatchObject([{ schema: { type: 'string' } }]);
  });

  it('document paging, cursors and sorting', () => {
    const parameter = (name: string) => document.parameter('GET /book', name);
    expect(parameter('page')).toMatchObject({ required: false, schema: { type: 'integer', minimum: 0 } });
    expect(parameter('size')!.description).toMatch(/10 by default.*250/);
    expect(parameter('cursor')).toMatchObject({ allowEmptyValue: true, schema: { type: 'string' } });
    expect(parameter('sort')!.schema).toEqual({ type: 'array', items: { type: 'string' } });
    expect(document.operation('GET /book').responses[200]!.headers).toHaveProperty('X-Total-Count');
  });

  it('document filters by the names and types of the response', () => {
    expect(document.parameterNames('GET /author')).toEqual(
      expect.arrayContaining(['filter', 'fields', 'name', 'address.city', 'country']),
    );
    expect(document.parameter('GET /specimen', 'day')!.schema).toEqual({ type: 'string', format: 'date' });
    expect(document.parameterNames('GET /review')).toContain('comment');
    expect(document.parameterNames('GET /review')).not.toContain('text');
    expect(document.operation('GET /author').description).toContain('gte, lt, lte, in, nin, null, contains');
  });

  it('document search and includes only where there are any', () => {
    expect(document.parameter('GET /author', 'q')!.description).toContain('name or address.city');
    expect(document.parameter('GET /book/{id}', 'include')!.description).toContain('author, labels, chapters');
    expect(document.parameterNames('GET /seat')).not.toContain('q');
    expect(document.parameterNames('GET /seat')).not.toContain('include');
  });

  it('document custom queries with their parameters, results and rules', () => {
    const { description } = document.operation('GET /author');
    expect(description).toMatch(/`email`.*findByEmail.*one row.*hasRole\('ADMIN'\)/);
    expect(description).toMatch(/`age` and `older=true`.*findAllOlder/);
    expect(document.parameter('GET /author', 'older')).toMatchObject({ in: 'query', required: false });
    expect(document.answer('GET /author').anyOf).toContainEqual(ref('AuthorCard'));
    expect(statusesOf('GET /author')).toContain(404);
    expect(statusesOf('GET /book')).not.toContain(404);
  });

  it('say which roles they require', () => {
    expect(document.operation('DELETE /author/{id}').description).toBe("Requires: hasRole('ADMIN').");
    expect(document.operation('POST /book/{id}/restore').description).toBe("Requires: hasRole('ADMIN').");
    expect(document.operation('PUT /book/{id}').description).toBe('Requires: isAuthenticated().');
    expect(document.operation('GET /book/{id}').description).toBeUndefined();
  });

  it('document errors as problems', () => {
    expect(statusesOf('PUT /book/{id}')).toEqual(expect.arrayContaining([400, 401, 403, 404, 409, 412, 413, 415, 503]));
    for (const { responses } of document.operations)
      expect(responses[400]!.content!['application/problem+json']).toEqual({ schema: ref('Problem') });
    expect(document.schemas.Problem!.required).toEqual(['title', 'status', 'code', 'detail', 'statusCode', 'message']);
    expect(document.schemas.Problem!.properties!.code!.enum).toContain('validation_failed');
  });

  it('take one row or several to create, up to the limit', () => {
    const several = { type: 'array', items: ref('CreateBook'), maxItems: 20 };
    expect(document.body('POST /book')).toEqual({ oneOf: [ref('CreateBook'), several] });
    expect(document.answer('POST /book', 201)).toEqual({ oneOf: [ref('Book'), { type: 'array', items: ref('Book') }] });
    expect(document.operation('POST /book').responses[201]!.headers).toHaveProperty('Location');
  });

  it('need the key of each row in bulk', () => {
    expect(document.body('PATCH /seat')).toEqual({
      type: 'array',
      maxItems: 20,
      items: { allOf: [ref('SeatReference'), ref('PatchSeat')] },
    });
    expect(document.schemas.SeatReference!.required).toEqual(['aisle', 'place']);
    expect(document.operation('DELETE /book').parameters).toMatchObject([
      { name: 'id', in: 'query', required: true, schema: { type: 'array', items: { type: 'integer' } } },
    ]);
  });

  it('take a merge patch for PATCH only', () => {
    const typesOf = (route: string) => Object.keys(document.operation(route).requestBody!.content);
    expect(typesOf('PATCH /book/{id}')).toEqual(['application/json', 'application/merge-patch+json']);
    expect(typesOf('PUT /book/{id}')).toEqual(['application/json']);
  });

  it('answer a delete with nothing, or with its own result type', () => {
    expect(document.operation('DELETE /book/{id}').responses[204]).toEqual({ description: 'Deleted.' });
    expect(document.answer('DELETE /author/{id}')).toEqual(ref('AuthorCard'));
    expect(statusesOf('DELETE /author/{id}')).not.toContain(204);
  });

  it('document restoring, and the way to see deleted rows', () => {
    expect(document.answer('POST /book/{id}/restore')).toEqual(ref('Book'));
    expect(document.operation('POST /book/{id}/restore').requestBody).toBeUndefined();
    expect(document.parameter('GET /book', 'deleted')!.schema.enum).toEqual(['only', 'include']);
    expect(document.parameterNames('GET /author')).not.toContain('deleted');
  });

  it('document ETags where rows have a version', () => {
    expect(document.operation('GET /book/{id}').responses[200]!.headers).toHaveProperty('ETag');
    expect(document.parameter('GET /book/{id}', 'If-None-Match')).toMatchObject({ in: 'header', required: false });
    expect(document.parameter('PATCH /book/{id}', 'If-Match')).toMatchObject({ in: 'header', required: false });
    expect(document.parameterNames('PATCH /author/{id}')).not.toContain('If-Match');
  });
});
