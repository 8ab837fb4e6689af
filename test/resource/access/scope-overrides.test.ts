import { DefaultCrudService, type EntityId, type ListQuery, RestResource, RestService } from 'restzilla';
import { Column, Entity, ManyToOne, PrimaryGeneratedColumn, type Relation } from 'typeorm';
import { expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectProblem, pageOf } from '../../support/assertions.js';
import { ids, ok, seeded } from '../../support/exchange.js';

@Entity()
@RestResource({
  scope: ({ user }) => ({ ownerId: user.id }),
  bulk: true,
  queries: ['array', 'page', 'widened', 'joined'].map((method) => ({ parameters: [`by=${method}`], method })),
})
class Ticket {
  @PrimaryGeneratedColumn() id!: number;
  @Column('int') ownerId!: number;
  @Column() title!: string;
  @ManyToOne(() => Ticket) parent!: Relation<Ticket> | null;
}

/** Forgets the scope in every way that it can. */
@RestService(Ticket)
class CarelessService extends DefaultCrudService<Ticket> {
  override findAll() {
    return super.findAll();
  }

  override findOne(id: EntityId) {
    return this.repository.findOne({ where: { id: id as number }, relations: { parent: true } });
  }

  override create(ticket: Ticket) {
    return super.create(Object.assign(ticket, { ownerId: 2 }));
  }

  override update(ticket: Ticket, previous: Ticket) {
    return super.update(Object.assign(ticket, ticket.title === 'hand over' && { ownerId: 2 }), previous);
  }

  array() {
    return this.repository.find({ order: { id: 'ASC' } });
  }

  async page() {
    return { content: await this.repository.find(), totalElements: 4 };
  }

  widened(query: ListQuery<Ticket>) {
    return this.repository.findPage(query.where([{ ownerId: 2 }, { title: 'c' }]));
  }

  joined() {
    return this.repository.find({ where: { id: 2 }, relations: { parent: true } });
  }
}

const seed = {
  ticket: [
    { ownerId: 2, title: 'secret' },
    { ownerId: 1, title: 'b', parent: { id: 1 } },
    { ownerId: 2, title: 'secret' },
    { ownerId: 1, title: 'c' },
  ],
};
const user = { id: 1 };
const second = { id: 2, ownerId: 1, title: 'b', parent: { id: 1 } };

describeApp('a scope under overrides that forget it', { entities: [Ticket], providers: [CarelessService] }, (app) => {
  const call = seeded(app, seed);

  it('removes foreign rows from an array before paging', async () => {
    expect(await call(user, 'GET /ticket?by=array&fields=id&page=1&size=1')).toEqual(
      ok({ ...pageOf(ids(4)), number: 1, size: 1, totalElements: 2, totalPages: 2, first: false }),
    );
  });

  it('holds around the alternatives that a finder adds', async () => {
    expect(await call(user, 'GET /ticket?by=widened&fields=id&page=0')).toEqual(ok(pageOf(ids(4))));
  });

  it('refuses a page that was built without it, and logs which method built it', async () => {
    const { status, body } = await call(user, 'GET /ticket?by=page&page=0');
    expect({ status, body }).toEqual({ status: 500, body: { statusCode: 500, message: 'Internal server error' } });
    expect(app.logs.error).toContainEqual(expect.stringContaining('CarelessService.page'));
  });

  it('shows no foreign row or total when findAll drops its query', async () => {
    const refused = { status: 500, body: { statusCode: 500, message: 'Internal server error' }, changes: {} };
    expect(await call(user, 'GET /ticket?fields=id&page=0')).toEqual(
      expect.toBeOneOf([refused, ok(pageOf(ids(2, 4)))]),
    );
  });

  it('makes a foreign row from findOne a 404 on every route', async () => {
    expectProblem(await call(user, 'GET /ticket/3'), 404, 'not_found');
    expectProblem(await call(user, 'PUT /ticket/3', { title: 'x' }), 404, 'not_found');
    expectProblem(await call(user, 'PATCH /ticket/3', { ownerId: 1 }), 404, 'not_found');
    expectProblem(await call(user, 'PATCH /ticket', [{ id: 3, title: 'x' }]), 404, 'not_found');
    expectProblem(await call(user, 'DELETE /ticket/3'), 404, 'not_found');
    expectProblem(await call(user, 'DELETE /ticket?id=4&id=3'), 404, 'not_found');
  });

  it('hides a foreign row that an override has joined', async () => {
    expect(await call(user, 'GET /ticket/2')).toEqual(ok(second));
    expect(await call(user, 'GET /ticket/2?include=parent')).toEqual(ok({ ...second, parent: null }));
    expect(await call(user, 'GET /ticket?by=joined&include=parent')).toEqual(ok([{ ...second, parent: null }]));
  });

  it('keeps the link to that row through an update', async () => {
    expect(await call(user, 'PATCH /ticket/2', { title: 'x' })).toEqual(
      ok({ ...second, title: 'x' }, { 'ticket 2': { title: 'x' } }),
    );
  });

  it('rolls back a row that an override moves out of it', async () => {
    expectProblem(await call(user, 'POST /ticket', { title: 'x' }), 403, 'forbidden');
    expectProblem(await call(user, 'PATCH /ticket/4', { title: 'hand over' }), 403, 'forbidden');
  });
});
