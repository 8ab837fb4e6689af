import { Controller } from '@nestjs/common';
import {
  DefaultCrudService,
  type ListQuery,
  Mapping,
  RestAction,
  RestField,
  RestResource,
  RestService,
} from 'restzilla';
import {
  Column,
  DeleteDateColumn,
  Entity,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
  type Relation,
  VersionColumn,
} from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectProblem } from '../../support/assertions.js';
import { DELETED, ids, noContent, ok, seeded } from '../../support/exchange.js';

const ofOrg = ({ user }) => ({ org: user.org });

@Entity()
@RestResource({ scope: ofOrg })
class Agent {
  @PrimaryGeneratedColumn() id!: number;
  @Column() org!: number;
}

@Entity()
class Invoice {
  @PrimaryGeneratedColumn() id!: number;
  @Column() org!: number;
}

@Controller('invoice')
@RestResource({ entityType: Invoice, scope: ofOrg })
class InvoiceController {}

@Entity()
@RestResource({ scope: ofOrg })
class Ticket {
  @PrimaryGeneratedColumn() id!: number;
  @Column() org!: number;
  @Column({ default: '' }) reason!: string;
  @VersionColumn({ default: 1 }) version!: number;
  @DeleteDateColumn({ select: false }) deletedAt!: Date;
  @ManyToOne(() => Agent) agent!: Agent | null;
  @ManyToOne(() => Agent, { lazy: true }) backup!: Promise<Agent>;
  @OneToMany(() => Step, (step) => step.ticket, { cascade: true, eager: true }) steps!: Step[];
}

@Entity()
class Step {
  @PrimaryGeneratedColumn() id!: number;
  @ManyToOne(() => Ticket, (ticket) => ticket.steps) ticket!: Relation<Ticket>;
  @ManyToOne(() => Agent) agent!: Agent;
}

class Costs {
  @Mapping() hours!: number;
  @Mapping() @RestField({ read: async ({ user }) => user?.isLead }) rate!: number;
}

let updates = 0;

@RestService(Ticket)
class TicketService extends DefaultCrudService<Ticket> {
  private agent(id: number) {
    return this.repository.manager.findOneByOrFail(Agent, { id });
  }

  override update(ticket: Ticket, previous: Ticket) {
    updates++;
    return super.update(ticket, previous);
  }

  @RestAction() async assign(ticket: Ticket) {
    ticket.agent = await this.agent(1);
  }

  @RestAction() release(ticket: Ticket) {
    ticket.agent = null;
  }

  @RestAction() async cover(ticket: Ticket) {
    ticket.backup = Promise.resolve(await this.agent(1));
  }

  @RestAction() async delegate(ticket: Ticket) {
    ticket.steps[0]!.agent = await this.agent(1);
  }

  @RestAction() async drop(ticket: Ticket) {
    await this.delete(ticket);
  }

  @RestAction() async reject(ticket: Ticket) {
    ticket.reason = 'spam';
    await this.delete(ticket);
  }

  @RestAction({ on: 'list' }) async outsource(query: ListQuery<Ticket>) {
    const page = await this.findAll(query);
    const agent = await this.agent(2);
    for (const ticket of page.content) await this.repository.save(Object.assign(ticket, { agent }));
    return page;
  }

  @RestAction({ method: 'GET', on: 'list' }) async rows(query: ListQuery<Ticket>) {
    return (await this.findAll(query)).content;
  }

  @RestAction({ method: 'GET' }) invoices() {
    return this.repository.manager.find(Invoice);
  }

  @RestAction({ method: 'GET' }) rival() {
    return this.agent(2);
  }

  @RestAction({ method: 'GET', resultType: Costs }) costs() {
    return { hours: 2, rate: 90 };
  }
}

const setup = {
  entities: [Agent, Invoice, Ticket, Step],
  controllers: [InvoiceController],
  providers: [TicketService],
};
const user = { org: 1 };

describeApp('actions together with other features', setup, (app) => {
  const call = seeded(app, {
    agent: [{ org: 1 }, { org: 2 }],
    invoice: [{ org: 1 }, { org: 2 }],
    ticket: [{ org: 1 }, { org: 1 }],
    step: [{ ticket: { id: 2 } }],
  });
  beforeEach(() => void (updates = 0));

  it('save a to-one relation that is all they have changed', async () => {
    const post = (action: string) => call(user, `POST /ticket/1/${action}?fields=agent`);
    const assigned = { agent: { id: 1 } };
    expect(await post('release')).toEqual(ok({ agent: null }));
    expect(await post('assign')).toEqual(ok(assigned, { 'ticket 1': { agentId: 1, version: 2 } }));
    expect(await post('assign')).toEqual(ok(assigned));
    expect(await post('release')).toEqual(ok({ agent: null }, { 'ticket 1': { agentId: null, version: 3 } }));
    expect(await post('cover')).toEqual(ok({ agent: null }, { 'ticket 1': { backupId: 1, version: 4 } }));
    expect(updates).toBe(3);
  });

  it('save that of a child which cascades', async () => {
    const changes = { 'step 1': { agentId: 1 }, 'ticket 2': { version: 2 } };
    expect(await call(user, 'POST /ticket/2/delegate?fields=id')).toEqual(ok({ id: 2 }, changes));
  });

  it('answer 204 after a soft delete, which is no update', async () => {
    const changes = { 'ticket 1': { deletedAt: DELETED, version: 2 } };
    expect(await call(user, 'POST /ticket/1/drop')).toEqual(noContent(changes));
    expect(updates).toBe(0);
  });

  it('save what they have set beside a soft delete', async () => {
    const changes = { 'ticket 1': { deletedAt: DELETED, reason: 'spam', version: 3 } };
    expect(await call(user, 'POST /ticket/1/reject')).toEqual(noContent(changes));
  });

  it('on the list do not show a hidden row that they have linked', async () => {
    expect(await call(user, 'POST /ticket/outsource?id=1&include=agent&fields=agent')).toEqual(
      ok([{ agent: null }], { 'ticket 1': { agentId: 2, version: 2 } }),
    );
  });

  it('on the list may return the rows of a page as an array', async () => {
    expect(await call(user, 'GET /ticket/rows?fields=id&page=1&size=1')).toEqual(ok(ids(2)));
    expect(await call(user, 'GET /ticket/rows?fields=id&page=5')).toEqual(ok([]));
  });

  it('hold an entity that only a controller serves to the scope of that', async () => {
    expect(await call(user, 'GET /ticket/1/invoices')).toEqual(ok([{ id: 1, org: 1 }]));
  });

  it("are 404 if they return another resource's row that the caller does not have", async () => {
    expectProblem(await call(user, 'GET /ticket/1/rival'), 404, 'not_found', [], 'There is no Agent with that key.');
  });

  it('ask a rule of their result that is a function', async () => {
    expect(await call(user, 'GET /ticket/1/costs')).toEqual(ok({ hours: 2 }));
    expect(await call({ ...user, isLead: true }, 'GET /ticket/1/costs')).toEqual(ok({ hours: 2, rate: 90 }));
  });
});
