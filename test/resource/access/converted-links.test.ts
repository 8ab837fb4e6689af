import { Mapping, RestResource } from 'restzilla';
import { Column, Entity, JoinTable, ManyToMany, ManyToOne, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { as, describeApp } from '../../support/app.js';
import { expectAnswer, expectInvalid, stored } from '../../support/assertions.js';

@Entity()
@RestResource({ scope: ({ user }) => ({ owner: user.id }) })
class Club {
  @PrimaryColumn() id!: number;
  @Column({ default: 5 }) owner!: number;
}

const byCode = (code: string) => ({ id: Number(code.slice(1)) });

class PersonForm {
  @Mapping({ path: 'club', convert: byCode }) clubCode?: string;
  @Mapping({ path: 'founded', convert: (codes: string[]) => codes.map(byCode) }) foundedCodes?: string[];
}

@Entity()
@RestResource({ inputType: PersonForm })
class Person {
  @PrimaryGeneratedColumn() id!: number;
  @ManyToOne(() => Club) club!: Club | null;
  @ManyToMany(() => Club, { cascade: ['insert'] }) @JoinTable() founded!: Club[];
}

const member = as({ id: 5 });
const missing = 'refers to a row that does not exist';

describeApp('a converter to a relation', { entities: [Club, Person] }, (app) => {
  const post = (body) => app.http.post('/person').set(member).send(body);

  beforeEach(async () => {
    await app.reset();
    await app.dataSource.manager.insert(Club, [
      { id: 1, owner: 5 },
      { id: 2, owner: 6 },
    ]);
  });

  it('links a row in the scope', async () => {
    expectAnswer(await post({ clubCode: 'c1' }), 201, { id: 1, club: { id: 1 } });
  });

  it('treats a row outside the scope like a missing one', async () => {
    for (const clubCode of ['c2', 'c9']) expectInvalid(await post({ clubCode }), { clubCode: missing });
    expectInvalid(await post({ foundedCodes: ['c1', 'c2'] }), { foundedCodes: missing });
    expect(await stored(app, Person)).toEqual([]);
  });

  it('accepts the link that a row already has', async () => {
    await app.dataSource.manager.insert(Person, { club: { id: 2 } });
    expectAnswer(await app.http.patch('/person/1').set(member).send({ clubCode: 'c2' }), 200, {
      id: 1,
      club: { id: 2 },
    });
  });

  it('may make a row that the relation inserts', async () => {
    await post({ foundedCodes: ['c3'] }).expect(201);
    expect((await stored(app, Person, 'founded'))[0]!.founded).toEqual([{ id: 3, owner: 5 }]);
  });
});
