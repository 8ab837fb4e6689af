import { Mapping, RestField, RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn, VersionColumn } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectAnswer, expectProblem, stored } from '../../support/assertions.js';

class TicketForm {
  title!: string;
  @RestField({ write: false }) status = 'open';
  @Mapping('version') revision: number = 7;
}

class TicketResult {
  title!: string;
  status!: string;
}

@Entity()
@RestResource({ inputType: TicketForm, resultType: TicketResult })
class Ticket {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
  @Column() status!: string;
  @VersionColumn() version!: number;
}

describeApp('fields of a form that no body can set', { entities: [Ticket] }, (app) => {
  beforeEach(async () => {
    await app.reset();
    await app.dataSource.manager.save(Ticket, { title: 'a', status: 'closed' });
  });

  it('give a new row their initializer, unless the database owns the column', async () => {
    expectAnswer(await app.http.post('/ticket').send({ title: 'b' }), 201, { title: 'b', status: 'open' });
    expect((await stored(app, Ticket))[1]).toEqual({ id: 2, title: 'b', status: 'open', version: 1 });
  });

  it.each(['patch', 'put'] as const)('leave a stored row alone in a %s', async (method) => {
    expectAnswer(await app.http[method]('/ticket/1').send({ title: 'b' }), 200, { title: 'b', status: 'closed' });
    expect(await stored(app, Ticket)).toEqual([{ id: 1, title: 'b', status: 'closed', version: 2 }]);
  });

  it('state the version under their own name', async () => {
    const patch = () => app.http.patch('/ticket/1').send({ title: 'b', revision: 1 });
    expectAnswer(await patch(), 200, { title: 'b', status: 'closed' });
    expectProblem(await patch(), 409, 'version_conflict', { revision: expect.stringContaining('stale') });
  });
});
