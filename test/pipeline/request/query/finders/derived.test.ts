import { Mapping, RestResource } from 'restzilla';
import { Column, DeleteDateColumn, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
import { beforeAll, expect, it } from 'vitest';
import { describeApp } from '../../../../support/app.js';
import { expectAnswer, expectProblem, pageOf } from '../../../../support/assertions.js';

@Entity()
class Team {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
}

class Address {
  @Column() city!: string;
}

class PlayerRow {
  id!: number;
  @Mapping('email') contact!: string;
}

class PlayerCard {
  name!: string;
  @Mapping('team.title') team!: string;
}

@Entity()
@RestResource({
  findAll: { resultType: PlayerRow },
  queries: [
    { parameters: ['active'], method: 'findAllByActive' },
    { parameters: ['team', 'name'], method: 'findByNameAndTeam' },
    { parameters: ['club'], method: 'findAllByTeamTitle' },
    { parameters: ['from'], method: 'findAllByAddressCity' },
    { parameters: ['agreed', 'called'], method: 'findAllByTermsAndConditionsAndName' },
    { parameters: ['email'], method: 'findByEmail', unique: true, resultType: PlayerCard },
    { parameters: ['name', 'view=cards'], method: 'findAllByName', resultType: PlayerCard },
  ],
})
class Player {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column() email!: string;
  @Column() active!: boolean;
  @Column() termsAndConditions!: boolean;
  @Column(() => Address) address!: Address;
  @ManyToOne(() => Team) team!: Team;
  @DeleteDateColumn() deletedAt!: Date | null;
}

const rows = (...ids: number[]) => ids.map((id) => ({ id, contact: `p${id}@x.org` }));

describeApp('derived queries', { entities: [Team, Player] }, (app) => {
  const get = (query: string) => app.http.get(`/player?${query}`);

  beforeAll(async () => {
    await app.dataSource.manager.insert(Team, [{ title: 'Red' }, { title: 'Blue' }]);
    const players = [
      { name: 'Ada', active: true, team: { id: 1 }, address: { city: 'Oslo' } },
      { name: 'Ada', active: false, team: { id: 2 }, address: { city: 'Rome' } },
      { name: "O'Hara", active: true, team: { id: 2 }, address: { city: 'Oslo' } },
      { name: 'Ada', active: true, team: { id: 2 }, address: { city: 'Oslo' }, deletedAt: new Date() },
    ];
    await app.dataSource.manager.insert(
      Player,
      players.map((player, index) => ({ ...player, email: `p${index + 1}@x.org`, termsAndConditions: player.active })),
    );
  });

  it.each([
    ['active=true', rows(1, 3)],
    ['active=0', rows(2)],
    ['name=Ada&team=2', rows(2)],
    ["name=O'Hara&team=2", rows(3)],
    ['name=A%25&team=2', []],
    ['name=&team=2', []],
    ['club=Blue', rows(2, 3)],
    ['from=Oslo', rows(1, 3)],
    ['called=Ada&agreed=true', rows(1)],
    ['active=true&contact[startsWith]=p3', rows(3)],
    ['active=true&sort=contact,desc&size=1', pageOf(rows(3), 0, 1, 2)],
    ['name=Ada&view=cards&sort=team', ['Blue', 'Red'].map((team) => ({ name: 'Ada', team }))],
    ['email=p2@x.org', { name: 'Ada', team: 'Blue' }],
  ])('answers ?%s', async (query, body) => {
    expectAnswer(await get(query), 200, body);
  });

  it.each(['p4@x.org', 'nobody'])('answers 404 for the deleted or missing row %s', async (email) => {
    expectProblem(await get(`email=${email}`), 404, 'not_found');
  });

  it('converts a parameter by its property, whatever it is called', async () => {
    expectProblem(await get('name=Ada&team=red'), 400, 'invalid_query', { team: 'must be a whole number' });
    expectProblem(await get('agreed=yes&called=Ada'), 400, 'invalid_query', { agreed: 'must be true or false' });
  });

  it('runs as one statement with a condition', async () => {
    expect(await app.queriesOf(() => get('from=Oslo').expect(200))).toEqual([
      expect.stringMatching(/WHERE .*addressCity/i),
    ]);
    expect(await app.queriesOf(() => get('email=p2@x.org').expect(200))).toEqual([
      expect.stringMatching(/WHERE .*email/),
    ]);
  });
});
