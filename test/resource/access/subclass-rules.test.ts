import { RestField, RestResource } from 'restzilla';
import { ChildEntity, Column, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn, TableInheritance } from 'typeorm';
import { beforeEach, describe, expect, it } from 'vitest';
import { as, describeApp } from '../../support/app.js';
import { expectAnswer, expectInvalid, expectProblem, pageOf } from '../../support/assertions.js';
import { ids } from '../../support/exchange.js';

@Entity()
@TableInheritance({ column: { type: 'varchar', name: 'type' } })
@RestResource({ secured: 'isAuthenticated()', scope: ({ user }) => ({ tenant: user.tenant }) })
class Doc {
  @PrimaryGeneratedColumn() id!: number;
  @Column() tenant!: number;
  @Column({ default: 't' }) title!: string;
}

@ChildEntity()
@RestResource()
class Memo extends Doc {
  @Column({ default: 'n' }) note!: string;
}

@ChildEntity()
@RestResource({
  secured: "hasRole('HR')",
  delete: { secured: 'denyAll' },
  scope: async ({ user }) => ({ author: user.id }),
})
class Payslip extends Doc {
  @Column() author!: number;
}

class Seal {
  @Column({ default: 'wax' }) kind!: string;
}

@ChildEntity()
class Secret extends Doc {
  @RestField({ read: "hasRole('HR')" }) override title: string = 't';
  @Column({ default: 'n' }) @RestField({ read: "hasRole('HR')" }) note!: string;
  @Column(() => Seal) @RestField({ read: false }) seal!: Seal;
}

@Entity()
@RestResource()
class Pin {
  @PrimaryGeneratedColumn() id!: number;
  @ManyToOne(() => Doc) doc!: Doc;
}

@Entity()
@RestResource({ include: ['items'] })
class Box {
  @PrimaryGeneratedColumn() id!: number;
  @OneToMany(() => Item, (item) => item.box, { cascade: true }) items!: Item[];
}

/** No resource itself. */
@Entity()
@TableInheritance({ column: { type: 'varchar', name: 'type' } })
class Item {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 0 }) size!: number;
  @ManyToOne(() => Box, (box) => box.items) box!: Box;
}

@ChildEntity()
@RestResource({ secured: "hasRole('HR')" })
class Badge extends Item {}

const clerk = as({ id: 5, tenant: 1 });
const hr = as({ id: 5, tenant: 1, role: 'HR' });
const otherHr = as({ id: 6, tenant: 1, role: 'HR' });
const entities = [Doc, Memo, Payslip, Secret, Pin, Box, Item, Badge];

describeApp('the rules of subclasses', { entities }, (app) => {
  const rows = (table = 'doc') => app.dataSource.query(`SELECT * FROM ${table} ORDER BY id`);

  beforeEach(async () => {
    const { manager } = app.dataSource;
    await app.reset();
    await manager.insert(Memo, [{ tenant: 1 }, { tenant: 2 }]);
    await manager.insert(Payslip, { tenant: 1, author: 5 });
    await manager.insert(Secret, { tenant: 1, title: 'closed', note: 'closed' });
    await manager.insert(Pin, { doc: { id: 3 } });
    await manager.insert(Box, {});
    await manager.insert(Item, { box: { id: 1 } });
    await manager.insert(Badge, { box: { id: 1 } });
  });

  it("gives a subclass that states nothing its parent's rule and scope", async () => {
    expectProblem(await app.http.get('/memo'), 401, 'unauthorized');
    expectAnswer(await app.http.get('/memo?fields=id').set(clerk), 200, ids(1));
  });

  describe.each([
    ['rule', clerk],
    ['scope', otherHr],
  ])("through the parent, for a caller whom a subclass's %s refuses", (_, user) => {
    it('has no such rows', async () => {
      expectAnswer(await app.http.get('/doc?size=5&fields=id').set(user), 200, pageOf(ids(1, 4), 0, 5, 2));
      expectProblem(await app.http.get('/doc/3').set(user), 404, 'not_found');
      expectAnswer(await app.http.get('/pin/1?include=doc').set(user), 200, { id: 1, doc: null });
      expectAnswer(await app.http.get('/pin?doc.author=5').set(user), 200, []);
      expectInvalid(await app.http.post('/pin').set(user).send({ doc: 3 }), { doc: expect.any(String) });
    });

    it('writes none', async () => {
      const before = await rows();
      expectProblem(await app.http.patch('/doc/3').set(user).send({ author: 6 }), 404, 'not_found');
      expectProblem(await app.http.delete('/doc/3').set(user), 404, 'not_found');
      expectProblem(await app.http.post('/doc').set(user).send({ type: 'Payslip', author: 5 }), 403, 'forbidden');
      expect(await rows()).toEqual(before);
    });
  });

  it("lets others do through the parent what each of the subclass's operations allows", async () => {
    expectAnswer(await app.http.get('/doc?fields=id').set(hr), 200, ids(1, 3, 4));
    expectAnswer(await app.http.patch('/doc/3?fields=title').set(hr).send({ title: 'x' }), 200, { title: 'x' });
    expectAnswer(await app.http.post('/doc?fields=author').set(hr).send({ type: 'Payslip', author: 5 }), 201, {
      author: 5,
    });
    expectProblem(await app.http.patch('/doc/3').set(hr).send({ author: 6 }), 403, 'forbidden');
    expectProblem(await app.http.delete('/doc/3').set(hr), 404, 'not_found');
  });

  it('holds where the parent is no resource', async () => {
    expectAnswer(await app.http.get('/box/1?include=items&fields=items.id').set(clerk), 200, { items: ids(1) });
    expectAnswer(await app.http.get('/box/1?include=items&fields=items.id').set(hr), 200, { items: ids(1, 2) });
    const before = await rows('item');
    const send = (item) =>
      app.http
        .patch('/box/1')
        .set(clerk)
        .send({ items: [{ id: 1 }, ...item] });
    expectInvalid(await send([{ id: 2, size: 9 }]), { 'items.1': expect.any(String) });
    expectProblem(await send([{ type: 'Badge' }]), 403, 'forbidden');
    await send([]).expect(200);
    expect(await rows('item')).toEqual(before);
  });

  it("applies a subclass's field rules to inherited, shared and embedded columns", async () => {
    const secret = { id: 4, tenant: 1, type: 'Secret' };
    expectAnswer(await app.http.get('/doc/4').set(clerk), 200, secret);
    expectAnswer(await app.http.get('/doc/4').set(hr), 200, { ...secret, title: 'closed', note: 'closed' });
    for (const name of ['title', 'note']) {
      expectProblem(await app.http.get(`/doc?${name}=closed`).set(clerk), 400, 'invalid_query', {
        [name]: expect.any(String),
      });
      expectProblem(
        await app.http
          .patch('/doc/4')
          .set(clerk)
          .send({ [name]: 'x' }),
        403,
        'forbidden',
      );
    }
  });

  it("leaves those fields open on another subclass's own routes", async () => {
    expectAnswer(await app.http.get('/memo/1').set(clerk), 200, {
      id: 1,
      tenant: 1,
      type: 'Memo',
      title: 't',
      note: 'n',
    });
  });

  it('writes a column that two subclasses declare on both', async () => {
    for (const id of [1, 4]) {
      expectAnswer(await app.http.patch(`/doc/${id}?fields=note`).set(hr).send({ note: 'x' }), 200, { note: 'x' });
    }
  });
});
