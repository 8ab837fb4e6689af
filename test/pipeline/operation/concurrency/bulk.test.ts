import { RestField, RestResource } from 'restzilla';
import { Column, Entity, ManyToOne, PrimaryColumn, PrimaryGeneratedColumn, VersionColumn } from 'typeorm';
import { beforeEach, describe, expect, it } from 'vitest';
import { describeApp } from '../../../support/app.js';
import { expectAnswer, expectInvalid, expectProblem, type Problem } from '../../../support/assertions.js';

@Entity()
@RestResource({ bulk: true })
class Tag {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ unique: true }) name!: string;
  @Column({ default: 0 }) uses!: number;
  @Column({ default: false }) @RestField({ write: "hasRole('ADMIN')" }) pinned!: boolean;
  @VersionColumn() version!: number;
}

@Entity()
@RestResource()
class Article {
  @PrimaryGeneratedColumn() id!: number;
  @ManyToOne(() => Tag) tag!: Tag;
}

@Entity()
@RestResource({ bulk: true })
class Seat {
  @PrimaryColumn() aisle!: string;
  @PrimaryColumn() place!: number;
  @Column() price!: number;
}

const tag = (id: number, changes = {}) => ({ id, name: 'abc'[id - 1], uses: 0, pinned: false, version: 1, ...changes });
const invalid = (...fields: unknown[]): Problem => [400, 'validation_failed', fields];
const overLimit: Problem = [400, 'limit_exceeded', [], expect.stringContaining('"bulk" limit allows 3')];

describeApp('bulk writes', { entities: [Tag, Article, Seat], options: { limits: { bulk: 3 } } }, (app) => {
  const tags = () => app.dataSource.manager.find(Tag, { order: { id: 'ASC' } });
  const patch = (body: object) => app.http.patch('/tag').send(body);
  const remove = (query: string) => app.http.delete(`/tag${query}`);

  beforeEach(async () => {
    await app.reset();
    await app.dataSource.manager.insert(Tag, [{ name: 'a' }, { name: 'b' }, { name: 'c' }]);
    await app.dataSource.manager.insert(Article, { tag: { id: 3 } });
  });

  describe('PATCH', () => {
    it('merges each row, and answers them in the order sent', async () => {
      const changed = [tag(3, { uses: 5, version: 2 }), tag(1, { name: 'z', version: 2 }), tag(2)];
      expectAnswer(await patch([{ id: 3, uses: 5 }, { id: '1', name: 'z', version: 1 }, { id: 2 }]), 200, changed);
      expect(await tags()).toEqual([changed[1], changed[2], changed[0]]);
    });

    it('answers an empty array with one', async () => {
      expectAnswer(await patch([]), 200, []);
    });

    it.each<[string, unknown[], Problem]>([
      ['a missing row', [{ id: 9, uses: 1 }], [404, 'not_found', [], expect.stringContaining('9')]],
      ['a row without a key', [{ uses: 1 }], invalid(['1.id', 'is required'])],
      ['a key of the wrong type', [{ id: 'x' }], invalid(['1.id', 'must be a whole number'])],
      ['a repeated key', [{ id: '1', uses: 2 }], invalid('1.id')],
      ['an unknown property', [{ id: 2, usse: 1 }], invalid(['1.usse', /"uses"/])],
      [
        'bad values in several rows',
        [
          { id: 2, uses: 1.5 },
          { id: 3, name: null },
        ],
        invalid(['1.uses', 'must be a whole number'], '2.name'),
      ],
      [
        'a missing key and a bad value',
        [{ uses: 1 }, { id: 3, uses: 1.5 }],
        invalid(['1.id', 'is required'], ['2.uses', 'must be a whole number']),
      ],
      ['an item that is no object', [null], invalid('1')],
      ['a taken unique value', [{ id: 2, name: 'c' }], [409, 'unique_violation', ['1.name']]],
      ['a stale version', [{ id: 2, uses: 1, version: 0 }], [409, 'version_conflict', ['1.version']]],
      ['a field that the caller may not write', [{ id: 2, pinned: true }], [401, 'unauthorized']],
      ['too many rows', [{ id: 2 }, { id: 3 }, { id: 4 }], overLimit],
    ])('changes no row after %s', async (_name, rest, problem) => {
      expectProblem(await patch([{ id: 1, uses: 1 }, ...rest]), ...problem);
      expect(await tags()).toEqual([tag(1), tag(2), tag(3)]);
    });

    it('refuses a body that is no array, and a filter', async () => {
      expectProblem(await patch({ id: 1, uses: 1 }), 400, 'invalid_body', [], expect.stringContaining('array'));
      expectProblem(await app.http.patch('/tag?name=b').send([{ id: 1, uses: 1 }]), 400, 'invalid_query', ['name']);
      expect(await tags()).toEqual([tag(1), tag(2), tag(3)]);
    });
  });

  describe('DELETE', () => {
    it.each(['?id=1&id=2', '?id[in]=2,1', '?id=1&id=2&id=01'])('removes the rows of %s', async (query) => {
      expectAnswer(await remove(query), 204, {});
      expect(await tags()).toEqual([tag(3)]);
    });

    const noId: Problem = [400, 'invalid_query', ['id']];
    it.each<[string, Problem]>([
      ['', noId],
      ['?id=', noId],
      ['?id[in]=', noId],
      ['?id[gt]=0', noId],
      ['?name=a', noId],
      ['?id=1&name=b', [400, 'invalid_query', ['name']]],
      ['?id=1&id=9', [404, 'not_found', [], expect.stringContaining('9')]],
      ['?id=1&id=x', [404, 'not_found']],
      ['?id=1&id=3&id=2', [409, 'row_in_use']],
      ['?id[in]=1,2,3,4', overLimit],
    ])('removes no row for "%s"', async (query, problem) => {
      expectProblem(await remove(query), ...problem);
      expect(await tags()).toEqual([tag(1), tag(2), tag(3)]);
    });
  });

  it('takes every part of a composite key', async () => {
    const seat = (aisle: string, place: number, price = 5) => ({ aisle, place, price });
    await app.dataSource.manager.insert(Seat, [seat('a', 1), seat('a', 2), seat('b', 1), seat('b', 2)]);
    const changes = [seat('b', 1, 7), seat('a', 2, 6)];
    expectAnswer(await app.http.patch('/seat').send(changes), 200, changes);
    expectInvalid(await app.http.patch('/seat').send([{ aisle: 'a', price: 0 }]), { '0.place': 'is required' });
    expectProblem(await app.http.delete('/seat?aisle=a'), 400, 'invalid_query', ['place']);
    expectAnswer(await app.http.delete('/seat?aisle=a&place=1&aisle=b&place=2'), 204, {});
    expect(await app.dataSource.manager.find(Seat, { order: { aisle: 'DESC' } })).toEqual(changes);
  });

  it('has no bulk routes unless asked', async () => {
    await app.http
      .patch('/article')
      .send([{ id: 1, tag: 1 }])
      .expect(404);
    await app.http.delete('/article?id=1').expect(404);
    expectAnswer(await app.http.get('/article'), 200, [{ id: 1, tag: { id: 3 } }]);
  });
});
