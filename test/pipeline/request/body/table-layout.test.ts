import { RestResource } from 'restzilla';
import { Column, DefaultNamingStrategy, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
import { beforeEach, describe, expect, it, onTestFinished } from 'vitest';
import { describeApp, startApp } from '../../../support/app.js';
import { expectProblem, pageOf } from '../../../support/assertions.js';
import { databases } from '../../../support/databases.js';

const snake = (name: string) => name.replace(/(?<=.)[A-Z]/g, '_$&').toLowerCase();

class SnakeCase extends DefaultNamingStrategy {
  override columnName(property: string, custom: string | undefined, prefixes: string[]) {
    return [...prefixes, custom ?? property].map(snake).join('_');
  }
  override joinColumnName(relation: string, referenced: string) {
    return snake(`${relation}_${referenced}`);
  }
}

abstract class Identified {
  @PrimaryGeneratedColumn() rowId!: number;
}

abstract class Named extends Identified {
  @Column({ unique: true }) fullName!: string;
}

class Address {
  @Column({ nullable: true }) zipCode!: string;
}

@Entity()
@RestResource()
class StaffMember extends Named {
  @Column({ name: 'order by' }) rank!: number;
  @Column(() => Address) homeAddress!: Address;
  @Column(() => Address, { prefix: false }) office!: Address;
  @ManyToOne(() => StaffMember) lineManager!: StaffMember;
}

const ada = { fullName: 'Ada', rank: 1, homeAddress: { zipCode: 'a' }, office: { zipCode: 'b' }, lineManager: null };
const bo = { ...ada, fullName: 'Bo', homeAddress: { zipCode: null }, lineManager: { rowId: 1 } };

describeApp(
  'inherited and embedded columns under a naming strategy',
  { entities: [StaffMember], dataSource: { namingStrategy: new SnakeCase(), entityPrefix: 'app_' } },
  (app) => {
    beforeEach(async () => {
      await app.reset();
      for (const [index, row] of [ada, bo].entries())
        await app.http
          .post('/staff-member')
          .send(row)
          .expect(201, { rowId: index + 1, ...row });
    });

    it('are written under their database names', async () => {
      await app.http
        .patch('/staff-member/2')
        .send({ rank: 2, office: { zipCode: 'c' } })
        .expect(200, { rowId: 2, ...bo, rank: 2, office: { zipCode: 'c' } });
      expect(await app.dataSource.query('SELECT * FROM app_staff_member WHERE row_id = 2')).toEqual([
        {
          row_id: 2,
          full_name: 'Bo',
          'order by': 2,
          home_address_zip_code: null,
          zip_code: 'c',
          line_manager_row_id: 1,
        },
      ]);
    });

    it('are sorted and reported under their property names', async () => {
      await app.http
        .get('/staff-member?sort=office.zipCode,rank,fullName,desc&size=1')
        .expect(200, pageOf([{ rowId: 2, ...bo }], 0, 1, 2));
      const response = await app.http.post('/staff-member').send(ada);
      expectProblem(response, 409, 'unique_violation', { fullName: /taken/ });
    });
  },
);

// Only PostgreSQL has schemas within a database.
describe.runIf(databases.includes('postgres'))('schemas', () => {
  @Entity({ schema: 'Sales', name: 'client' })
  @RestResource()
  class Buyer extends Named {}

  @Entity({ name: 'client' })
  @RestResource()
  class Client extends Named {}

  it('keep tables with the same name apart', async () => {
    const { http, dataSource, close } = await startApp(
      { database: 'postgres', adapter: 'express' },
      { entities: [Buyer, Client], dataSource: { synchronize: false, schema: 'crm' } },
    );
    onTestFinished(close);
    await dataSource.query('CREATE SCHEMA "Sales"; CREATE SCHEMA crm');
    await dataSource.synchronize();

    await http.post('/client').send({ fullName: 'Ada' }).expect(201, { rowId: 1, fullName: 'Ada' });
    await http.post('/buyer').send({ fullName: 'Ada' }).expect(201, { rowId: 1, fullName: 'Ada' });
    await http.put('/buyer/1').send({ fullName: 'Bo' }).expect(200, { rowId: 1, fullName: 'Bo' });
    const response = await http.post('/buyer').send({ fullName: 'Bo' });
    expectProblem(response, 409, 'unique_violation', { fullName: /taken/ });
    await http.delete('/client/1').expect(204);
    await http.get('/buyer?page=0').expect(200, pageOf([{ rowId: 1, fullName: 'Bo' }]));
    expect(await dataSource.query('SELECT * FROM "Sales".client')).toEqual([{ rowId: 1, fullName: 'Bo' }]);
    expect(await dataSource.query('SELECT * FROM crm.client')).toEqual([]);
  });
});
