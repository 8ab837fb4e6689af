import { RestResource } from 'restzilla';
import {
  Column,
  DefaultNamingStrategy,
  DeleteDateColumn,
  Entity,
  JoinTable,
  ManyToMany,
  ManyToOne,
  PrimaryGeneratedColumn,
  VersionColumn,
} from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectInvalid, expectProblem } from '../../support/assertions.js';

const snakeCase = (...words: string[]) =>
  words
    .join('_')
    .replace(/([a-z])([A-Z])/g, '$1_$2')
    .toLowerCase();

class SnakeCaseStrategy extends DefaultNamingStrategy {
  override columnName(property: string, custom: string | undefined, prefixes: string[]) {
    return snakeCase(...prefixes, custom ?? property);
  }
  override joinColumnName(relation: string, column: string) {
    return snakeCase(relation, column);
  }
  override joinTableColumnName(table: string, property: string, column?: string) {
    return snakeCase(table, column ?? property);
  }
}

class Address {
  @Column() postalCode!: string;
}

@Entity()
@RestResource()
class SalesTeam {
  @PrimaryGeneratedColumn() teamId!: number;
  @Column() displayName!: string;
}

@Entity()
@RestResource()
class SalesAgent {
  @PrimaryGeneratedColumn() agentId!: number;
  @Column({ unique: true }) fullName!: string;
  @Column(() => Address) homeAddress!: Address;
  @ManyToOne(() => SalesTeam) mainTeam!: SalesTeam;
  @ManyToMany(() => SalesTeam) @JoinTable() otherTeams!: SalesTeam[];
  @VersionColumn() rowVersion!: number;
  @DeleteDateColumn({ select: false }) deletedAt!: Date;
}

const setup = { entities: [SalesTeam, SalesAgent], dataSource: { namingStrategy: new SnakeCaseStrategy() } };

describeApp('a snake-case naming strategy', setup, (app) => {
  const north = { teamId: 1, displayName: 'North' };
  const south = { teamId: 2, displayName: 'South' };
  const form = { fullName: 'Ann', homeAddress: { postalCode: '1011' }, mainTeam: { teamId: 1 } };
  const ann = { ...form, agentId: 1, rowVersion: 1 };
  const namesAt = async (path: string) =>
    (await app.http.get(path).expect(200)).body.map(({ fullName }: SalesAgent) => fullName);

  beforeEach(async () => {
    await app.reset();
    await app.http
      .post('/sales-team')
      .send([{ displayName: 'North' }, { displayName: 'South' }])
      .expect(201);
    await app.http
      .post('/sales-agent')
      .send({ ...form, otherTeams: [2] })
      .expect(201, ann);
    await app.http
      .post('/sales-agent')
      .send({ fullName: 'Bo', homeAddress: { postalCode: '9000' }, mainTeam: 2 })
      .expect(201);
  });

  it('stores under the names of the database', async () => {
    await app.http
      .patch('/sales-agent/1')
      .send({ homeAddress: { postalCode: '2022' } })
      .expect(200);
    expect(
      await app.dataSource.query(
        'SELECT home_address_postal_code, main_team_team_id, row_version FROM sales_agent WHERE agent_id = 1',
      ),
    ).toEqual([{ home_address_postal_code: '2022', main_team_team_id: 1, row_version: 2 }]);
  });

  it('includes, filters and sorts by the names of the properties', async () => {
    await app.http
      .get('/sales-agent/1?include=mainTeam,otherTeams')
      .expect(200, { ...ann, mainTeam: north, otherTeams: [south] });
    expect(await namesAt('/sales-agent?homeAddress.postalCode=9000')).toEqual(['Bo']);
    expect(await namesAt('/sales-agent?otherTeams.displayName=South')).toEqual(['Ann']);
    expect(await namesAt('/sales-agent?sort=mainTeam.displayName,desc')).toEqual(['Bo', 'Ann']);
  });

  it('names the property in an error of the database', async () => {
    expectProblem(await app.http.post('/sales-agent').send(form), 409, 'unique_violation', ['fullName']);
    expectInvalid(await app.http.patch('/sales-agent/1').send({ mainTeam: 9 }), ['mainTeam']);
  });

  it('hides a deleted row', async () => {
    await app.http.delete('/sales-agent/2').expect(204);
    expect(await namesAt('/sales-agent')).toEqual(['Ann']);
  });
});
