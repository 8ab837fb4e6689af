import { CrudRepository, type ListQuery, RestRepository, RestResource } from 'restzilla';
import { Column, DeleteDateColumn, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { beforeAll, expect, it } from 'vitest';
import { as, describeApp } from '../../../../support/app.js';
import { expectAnswer, expectProblem, pageOf } from '../../../../support/assertions.js';

@Entity()
@RestResource({
  scope: ({ user }) => ({ owner: user.name }),
  findAll: { secured: "hasRole('READER')" },
  queries: [
    { parameters: ['via=derived', 'kind'], method: 'findAllByKind' },
    { parameters: ['via=page', 'kind'], method: 'asPage' },
    { parameters: ['via=array', 'kind'], method: 'asArray' },
    { parameters: ['via=partial', 'kind'], method: 'asPartialRows' },
    { parameters: ['via=own-page'], method: 'asOwnPage' },
    { parameters: ['via=other-page'], method: 'asOtherPage' },
    { parameters: ['number'], method: 'findById', unique: true, secured: "hasRole('AUDITOR')" },
    { parameters: ['written'], method: 'asOne', unique: true },
  ],
})
class Note {
  @PrimaryGeneratedColumn() id!: number;
  @Column() owner!: string;
  @Column() kind!: string;
  @Column({ select: false, default: 'hidden' }) secret!: string;
  @DeleteDateColumn({ select: false }) deletedAt!: Date | null;
}

@RestRepository(Note)
class NoteRepository extends CrudRepository<Note> {
  asPage(kind: string, query: ListQuery<Note>) {
    return this.findPage(query.where([{ kind }, { owner: 'bob' }]));
  }

  asArray(kind: string) {
    return this.createQueryBuilder('note').addSelect('note.secret').withDeleted().where({ kind }).getMany();
  }

  asPartialRows(kind: string) {
    return this.find({ select: { id: true, kind: true }, where: { kind } });
  }

  async asOwnPage() {
    const [content, totalElements] = await this.findAndCount();
    return { content, totalElements };
  }

  asOtherPage() {
    return this.findPage();
  }

  asOne(id: string) {
    return this.findOneBy({ id: Number(id) });
  }
}

const reader = as({ name: 'ada', roles: ['READER'] });
const auditor = as({ name: 'ada', roles: ['AUDITOR'] });
const note = (id: number) => ({ id, owner: 'ada', kind: 'a' });

describeApp('access through custom queries', { entities: [Note], providers: [NoteRepository] }, (app) => {
  const get = (query: string, user = reader) => app.http.get(`/note?${query}`).set(user);

  beforeAll(async () => {
    const owners = ['bob', 'ada', 'bob', 'ada', 'ada'];
    await app.dataSource.manager.insert(
      Note,
      owners.map((owner) => ({ owner, kind: 'a' })),
    );
    await app.dataSource.manager.softDelete(Note, 5);
  });

  it.each(['derived', 'page', 'array'])('keeps other, deleted and hidden data out of a %s finder', async (via) => {
    expectAnswer(await get(`via=${via}&kind=a`), 200, [note(2), note(4)]);
    expectAnswer(await get(`via=${via}&kind=a&size=1&page=1`), 200, pageOf([note(4)], 1, 1, 2));
    expectAnswer(await get(`via=${via}&kind=a&cursor=`), 200, {
      content: [note(2), note(4)],
      size: 10,
      nextCursor: null,
    });
  });

  it('applies the scope to rows that were loaded without its column', async () => {
    expectAnswer(await get('via=partial&kind=a&fields=id'), 200, [{ id: 2 }, { id: 4 }]);
  });

  it('answers 404 for a unique row outside the scope', async () => {
    expectAnswer(await get('written=2'), 200, note(2));
    expectProblem(await get('written=1'), 404, 'not_found');
    expectProblem(await get('number=1', auditor), 404, 'not_found');
  });

  it.each([
    ['own-page', 'asOwnPage'],
    ['other-page', 'asOtherPage'],
  ])('refuses a page built without the scope (%s), and logs why', async (via, method) => {
    expectAnswer(await get(`via=${via}`), 500, { statusCode: 500, message: 'Internal server error' });
    expect(app.logs.error.at(-1)).toMatch(new RegExp(`NoteRepository.${method} .*without the scope`));
  });

  it('takes the rule of findAll, and checks it before the parameters or the database', async () => {
    const queries = await app.queriesOf(async () => {
      expectProblem(await get('via=array&kind=a', {}), 401, 'unauthorized');
      expectProblem(await get('via=array&kind=a&sort=nothing', auditor), 403, 'forbidden');
    });
    expect(queries).toEqual([]);
  });

  it('takes its own rule in place of that of findAll', async () => {
    expectAnswer(await get('number=2', auditor), 200, note(2));
    expectProblem(await get('number=2'), 403, 'forbidden');
    expectProblem(await get('number=x'), 403, 'forbidden');
    expectProblem(await get('id=2', auditor), 403, 'forbidden');
  });
});
