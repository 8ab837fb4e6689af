import { RestField, RestResource } from 'restzilla';
import { ChildEntity, Column, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn, TableInheritance } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { as, describeApp } from '../../support/app.js';
import { expectAnswer, expectInvalid, expectProblem, pageOf } from '../../support/assertions.js';

@Entity()
@RestResource()
class Home {
  @PrimaryGeneratedColumn() id!: number;
  @OneToMany(() => Pet, (pet) => pet.home) pets!: Pet[];
}

@Entity()
@TableInheritance({ column: { type: 'varchar', name: 'type' } })
@RestResource({ scope: ({ user }) => ({ tenant: user.tenant }) })
class Pet {
  @PrimaryGeneratedColumn() id!: number;
  @Column() tenant!: number;
  @Column({ default: 0 }) @RestField({ read: "hasRole('VET')" }) weight!: number;
  @ManyToOne(() => Home, (home) => home.pets) home!: Home | null;
}

@ChildEntity()
@RestResource({ scope: ({ user }) => ({ tenant: user.tenant }) })
class Cat extends Pet {
  @Column({ default: '' }) @RestField({ read: "hasRole('VET')" }) chip!: string;
  @Column({ default: 9 }) @RestField({ write: "hasRole('VET')" }) lives!: number;
}

@ChildEntity()
class Dog extends Pet {
  @Column({ default: '' }) @RestField({ read: false }) code!: string;
}

@Entity()
@RestResource()
class Leash {
  @PrimaryGeneratedColumn() id!: number;
  @ManyToOne(() => Dog) dog!: Dog;
}

const owner = as({ tenant: 1 });
const vet = as({ tenant: 1, role: 'VET' });
const home = { id: 1 };
const cat = { id: 1, type: 'Cat', tenant: 1, home, lives: 9 };
const dog = { id: 2, type: 'Dog', tenant: 1, home };
const fullCat = { ...cat, weight: 4, chip: 'c' };

describeApp('access to single-table inheritance', { entities: [Home, Pet, Cat, Dog, Leash] }, (app) => {
  const rows = () => app.dataSource.query('SELECT * FROM pet ORDER BY id');

  beforeEach(async () => {
    const { manager } = app.dataSource;
    await app.reset();
    await manager.insert(Home, {});
    for (const tenant of [1, 2]) {
      await manager.insert(Cat, { tenant, home, weight: 4, chip: 'c' });
      await manager.insert(Dog, { tenant, home, weight: 8, code: 'd' });
    }
    await manager.insert(Leash, [{ dog: { id: 2 } }, { dog: { id: 4 } }]);
  });

  it('scopes the rows of the parent and of a child', async () => {
    expectAnswer(await app.http.get('/pet?size=5').set(owner), 200, pageOf([cat, dog], 0, 5, 2));
    expectAnswer(await app.http.get('/cat?size=5').set(owner), 200, pageOf([cat], 0, 5, 1));
    for (const path of ['/pet/3', '/pet/4', '/cat/2', '/cat/3']) {
      expectProblem(await app.http.get(path).set(vet), 404, 'not_found');
      expectProblem(await app.http.patch(path).set(vet).send({ weight: 1 }), 404, 'not_found');
      expectProblem(await app.http.delete(path).set(vet), 404, 'not_found');
    }
  });

  it.each([
    ['/pet', { type: 'Cat' }],
    ['/cat', {}],
  ])('stamps a new child at %s, and keeps it in scope', async (path, body) => {
    expectAnswer(await app.http.post(path).set(owner).send(body), 201, { ...cat, id: 5, home: null });
    const before = await rows();
    const moved = { ...body, tenant: 2 };
    expectProblem(await app.http.post(path).set(owner).send(moved), 403, 'forbidden');
    expectProblem(await app.http.patch(`${path}/1`).set(owner).send(moved), 403, 'forbidden');
    expect(await rows()).toEqual(before);
  });

  it.each(['/pet', '/cat'])("shows the parent's and the child's fields at %s by their rules", async (path) => {
    expectAnswer(await app.http.get(`${path}/1`).set(owner), 200, cat);
    expectAnswer(await app.http.get(`${path}?chip=c&sort=weight`).set(vet), 200, [fullCat]);
    for (const field of ['weight', 'chip', 'code']) {
      for (const query of [`sort=${field}`, `${field}=1`, `filter=${field}==1`, `fields=${field}`]) {
        expectProblem(await app.http.get(`${path}?${query}`).set(owner), 400, 'invalid_query', [expect.any(String)]);
      }
    }
  });

  it.each(['/pet', '/cat'])('guards writes to those fields at %s', async (path) => {
    const before = await rows();
    for (const change of [{ weight: 1 }, { chip: 'x' }, { lives: 1 }]) {
      const created = { type: 'Cat', ...change };
      expectProblem(await app.http.patch(`${path}/1`).set(owner).send(change), 403, 'forbidden');
      expectProblem(await app.http.post(path).set(owner).send(created), 403, 'forbidden');
    }
    expectAnswer(await app.http.put(`${path}/1`).set(owner).send(cat), 200, cat);
    expect(await rows()).toEqual(before);
    expectAnswer(await app.http.patch(`${path}/1`).set(vet).send({ lives: 1 }), 200, { ...fullCat, lives: 1 });
  });

  it("takes a child's write-only field through the parent, and does not show it", async () => {
    expectAnswer(await app.http.patch('/pet/2').set(owner).send({ code: 'new' }), 200, dog);
    expect((await rows())[1].code).toBe('new');
  });

  it('applies scope and field rules to included children', async () => {
    expectAnswer(await app.http.get('/home/1?include=pets').set(owner), 200, { id: 1, pets: [cat, dog] });
    expectAnswer(await app.http.get('/home/1?include=pets').set(vet), 200, {
      id: 1,
      pets: [fullCat, { ...dog, weight: 8 }],
    });
    await app.http.get('/home?pets.chip=c').set(owner).expect(400);
  });

  it("gives a child that is no resource the parent's scope", async () => {
    expectAnswer(await app.http.get('/leash?include=dog').set(owner), 200, [
      { id: 1, dog },
      { id: 2, dog: null },
    ]);
    for (const id of [1, 4]) {
      expectInvalid(await app.http.post('/leash').set(owner).send({ dog: id }), { dog: expect.any(String) });
    }
  });
});
