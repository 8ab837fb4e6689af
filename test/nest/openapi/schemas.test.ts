import { expect, it } from 'vitest';
import { schemaChecker } from '../../support/conformance.js';
import { databases } from '../../support/databases.js';
import { ref } from '../../support/document.js';
import { everyFeature, SECRET, UUIDS } from '../../support/fixtures/every-feature.js';
import { describeDocument, documentOf } from './describe-document.js';

it.each(databases)('describes each column type, with no decorator (%s)', async (database) => {
  const { schemas } = await documentOf(everyFeature, { database, adapter: 'express' });
  for (const name of ['Specimen', 'CreateSpecimen', 'ReplaceSpecimen', 'PatchSpecimen']) {
    expect(schemas[name]!.properties, name).toMatchObject({
      small: { type: 'integer', minimum: -32768, maximum: 32767, nullable: true },
      whole: { type: 'integer', minimum: -2147483648, maximum: 2147483647 },
      big: { type: 'string', pattern: '^-?\\d+$' },
      double: { type: 'number', format: 'double' },
      exact: { type: 'string', format: 'decimal' },
      flag: { type: 'boolean' },
      short: { type: 'string', maxLength: 10 },
      day: { type: 'string', format: 'date' },
      clock: { type: 'string' },
      instant: { type: 'string', format: 'date-time' },
      token: { type: 'string', format: 'uuid' },
      colour: { type: 'string', enum: ['red', 'green', null] },
      words: { type: 'array', items: { type: 'string' } },
      bytes: { type: 'string', format: 'byte' },
      amount: { type: 'number' },
    });
    expect(schemas[name]!.properties!.json).toEqual({});
  }
});

describeDocument('schemas', everyFeature, (document) => {
  const fields = (name: string) => document.schemas[name]!.properties!;

  it('are separate for create, replace, patch and read', () => {
    expect(document.body('POST /book').oneOf![0]).toEqual(ref('CreateBook'));
    expect(document.body('PUT /book/{id}')).toEqual(ref('ReplaceBook'));
    expect(document.body('PATCH /book/{id}')).toEqual(ref('PatchBook'));
    expect(document.answer('GET /book/{id}')).toEqual(ref('Book'));
  });

  it('require what has no default on create, no key on replace, and nothing on patch', () => {
    expect(document.schemas.CreateSeat!.required).toEqual(['aisle', 'place']);
    expect(document.schemas.CreateCountry!.required).toEqual(['code', 'name']);
    expect(document.schemas.ReplaceCountry!.required).toEqual(['name']);
    expect(document.schemas.PatchCountry!.required).toBeUndefined();
    expect(document.schemas.Seat!.required).toEqual(['aisle', 'place', 'taken']);
  });

  it('are nullable only where the column is', () => {
    expect(fields('Address')).toEqual({
      street: { type: 'string', maxLength: 20, nullable: true },
      city: { type: 'string', maxLength: 20 },
    });
  });

  it('take the tighter bound of a column and its validators', () => {
    expect(fields('CreateAuthor')).toMatchObject({
      name: { minLength: 2, maxLength: 20 },
      email: { format: 'email', nullable: true },
      age: { type: 'integer', minimum: 0, maximum: 150 },
    });
  });

  it('mark what the server owns as read-only, and leave it out of bodies', () => {
    for (const name of ['id', 'createdAt', 'updatedAt']) {
      expect(fields('Author')[name]).toMatchObject({ readOnly: true });
      expect(fields('CreateAuthor')).not.toHaveProperty(name);
    }
  });

  it('take a version in updates only', () => {
    expect(fields('PatchBook').version).toMatchObject({ type: 'integer' });
    expect(fields('ReplaceBook').version).toMatchObject({ type: 'integer' });
    expect(fields('CreateBook')).not.toHaveProperty('version');
  });

  it('never name a hidden field', () => {
    expect(JSON.stringify(document.json)).not.toContain('secret');
  });

  it('have a field that cannot be read in bodies only, as write-only', () => {
    expect(fields('CreateAuthor').pin).toMatchObject({ writeOnly: true });
    expect(fields('Author')).not.toHaveProperty('pin');
    expect(document.parameterNames('GET /author')).not.toContain('pin');
  });

  it('do not give away the default of a field that cannot be read', () => {
    expect(JSON.stringify(document.json).includes(SECRET)).toBe(false);
  });

  it('do not require a field that only some may read, and say who may', () => {
    expect(fields('Author').salary!.description).toContain("hasRole('ADMIN')");
    expect(document.schemas.Author!.required).not.toContain('salary');
  });

  it("show a form under the form's names, with its validators and its columns' bounds", () => {
    expect(document.fieldNames(document.body('PUT /review/{id}'))).toEqual(['comment', 'stars', 'language', 'bookId']);
    expect(fields('CreateReviewForm')).toMatchObject({
      comment: { type: 'string', maxLength: 40 },
      stars: { type: 'number', minimum: 0, exclusiveMinimum: true },
      language: { enum: ['en', 'nl', null] },
    });
    expect(document.schemas.CreateReviewForm!.required).toContain('comment');
    expect(document.schemas.CreateReviewForm!.required).not.toContain('stars');
  });

  it("show a result under the result's names, with the types of its sources", () => {
    expect(document.answer('GET /review/{id}')).toEqual(ref('ReviewResult'));
    expect(fields('ReviewResult')).toMatchObject({
      comment: { type: 'string' },
      bookTitle: { type: 'string', maxLength: 30 },
      labelNames: { type: 'array', items: { type: 'string' } },
      isPraise: { type: 'boolean' },
    });
    expect(document.fieldNames(fields('ReviewResult').writer!.anyOf![0]!)).toEqual(['id', 'title']);
    expect(JSON.stringify(document.json)).not.toContain('ownerId');
  });

  it('take a link as a key or a reference, and a nested row only under a cascade', () => {
    const fits = (body: object) => schemaChecker(document)(ref('PatchBook'), body).length === 0;
    expect(fits({ author: 1, labels: [UUIDS[0], { id: UUIDS[1] }], chapters: [{ heading: 'New' }] })).toBe(true);
    expect(fits({ author: { id: 1 } })).toBe(true);
    expect(fits({ author: { name: 'New' } })).toBe(false);
    expect(fits({ author: null })).toBe(false);
  });

  it('list the subtypes of an inherited entity, and require none of their own fields', () => {
    expect(fields('CreatePet').type!.enum).toEqual(expect.arrayContaining(['Cat', 'Dog']));
    expect(Object.keys(fields('Pet'))).toEqual(expect.arrayContaining(['lives', 'barks']));
    expect(document.schemas.Pet!.required).toEqual(['id', 'name', 'type']);
  });

  it('include a typed page and a typed cursor page for each resource', () => {
    expect(document.answer('GET /book').oneOf).toEqual([
      { type: 'array', items: ref('Book') },
      ref('BookPage'),
      ref('BookCursorPage'),
    ]);
    const counts = ['number', 'size', 'numberOfElements', 'totalElements', 'totalPages'];
    expect(document.schemas.BookPage!.required).toEqual(['content', ...counts, 'first', 'last', 'empty']);
    expect(fields('BookPage').content).toEqual({ type: 'array', items: ref('Book') });
    expect(fields('ReviewResultCursorPage')).toEqual({
      content: { type: 'array', items: ref('ReviewResult') },
      size: { type: 'integer' },
      nextCursor: { type: 'string', nullable: true },
    });
  });

  it('offer no plain array where a list is always a page', () => {
    expect(document.answer('GET /label').oneOf).toEqual([ref('LabelPage'), ref('LabelCursorPage')]);
  });
});
