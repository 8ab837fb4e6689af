import { RestResource } from 'restzilla';
import { ChildEntity, DeleteDateColumn, Entity, PrimaryGeneratedColumn, TableInheritance } from 'typeorm';
import { beforeEach, it } from 'vitest';
import { as, describeApp } from '../../support/app.js';
import { expectAnswer, expectProblem } from '../../support/assertions.js';

@Entity()
@TableInheritance({ column: { type: 'varchar', name: 'type', nullable: true } })
@RestResource({ restore: { enabled: true } })
class Doc {
  @PrimaryGeneratedColumn() id!: number;
  @DeleteDateColumn() deletedAt!: Date | null;
}

@ChildEntity()
@RestResource({ restore: { enabled: true, secured: "hasRole('HR')" }, findOne: { secured: 'isAuthenticated()' } })
class Payslip extends Doc {}

const clerk = as({ id: 5 });

describeApp('deleted and untyped rows through the parent', { entities: [Doc, Payslip] }, (app) => {
  beforeEach(() => app.reset());

  it("keeps deleted rows from a caller whom the subclass's restore rule refuses", async () => {
    await app.dataSource.manager.insert(Payslip, { deletedAt: new Date() });
    expectProblem(await app.http.get('/payslip?deleted=only').set(clerk), 403, 'forbidden');
    expectAnswer(await app.http.get('/doc?deleted=only&fields=id').set(clerk), 200, []);
    expectProblem(await app.http.get('/doc/1?deleted=include').set(clerk), 404, 'not_found');
    expectAnswer(await app.http.get('/doc?deleted=only&fields=id').set(as({ role: 'HR' })), 200, [{ id: 1 }]);
  });

  it('keeps a row without a discriminator for a caller whom a subclass refuses', async () => {
    await app.dataSource.query('INSERT INTO doc (type) VALUES (NULL)');
    expectAnswer(await app.http.get('/doc/1?fields=type').set(clerk), 200, { type: 'Doc' });
    expectAnswer(await app.http.get('/doc/1?fields=type'), 200, { type: 'Doc' });
  });
});
