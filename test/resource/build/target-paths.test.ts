import { defineMapping, Mapping, RestField, RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { as, describeApp } from '../../support/app.js';
import { expectAnswer, stored } from '../../support/assertions.js';

class Role {
  @Column() name!: string;
  @RestField({ read: "hasRole('HR')", write: "hasRole('HR')" }) @Column({ default: 1 }) level!: number;
}

class StaffForm {
  title!: string;
  grade?: number;
}

class StaffResult {
  id!: number;
  job!: { level: number; name: string };
  label!: { text: string };
}

@Entity()
@RestResource({ inputType: StaffForm, resultType: StaffResult })
class Staff {
  @PrimaryGeneratedColumn() id!: number;
  @Column(() => Role) role!: Role;
}

const mappings = [
  defineMapping(StaffForm, Staff, { unmapped: 'ignore', fields: { 'role.name': 'title', 'role.level': 'grade' } }),
  defineMapping(Staff, StaffResult, {
    fields: { 'job.level': 'role.level', 'job.name': 'role.name', 'label.text': 'role.name' },
  }),
];
const [hr, guest] = [as({ roles: ['HR'] }), as({ roles: [] })];

describeApp('paths on the target of a definition', { entities: [Staff], options: { mapper: { mappings } } }, (app) => {
  beforeEach(async () => {
    await app.reset();
    await app.http.post('/staff').send({ title: 'clerk' }).expect(201);
  });

  it('write the columns that they name, by their rules', async () => {
    await app.http.patch('/staff/1').set(guest).send({ grade: 3 }).expect(403);
    await app.http.patch('/staff/1').set(hr).send({ grade: 2 }).expect(200);
    expect(await stored(app, Staff)).toEqual([{ id: 1, role: { name: 'clerk', level: 2 } }]);
  });

  it('build a field that is shown only to a caller who may read all of its parts', async () => {
    const open = { id: 1, label: { text: 'clerk' } };
    expectAnswer(await app.http.get('/staff/1').set(hr), 200, { ...open, job: { level: 1, name: 'clerk' } });
    expectAnswer(await app.http.get('/staff/1').set(guest), 200, open);
  });
});

class Part {
  @Column() name!: string;
  @Column() type!: string;
}

class PartForm {
  name!: string;
}

class KitForm {
  @Mapping('part.type') kind!: string;
  @Mapping({ type: () => PartForm }) part!: PartForm;
}

@Entity()
@RestResource({ inputType: KitForm })
class Kit {
  @PrimaryGeneratedColumn() id!: number;
  @Column(() => Part) part!: Part;
}

describeApp('a form with a nested form and a path into it', { entities: [Kit] }, (app) => {
  it('writes both', async () => {
    expectAnswer(await app.http.post('/kit').send({ kind: 'tool', part: { name: 'Saw' } }), 201, {
      id: 1,
      part: { name: 'Saw', type: 'tool' },
    });
    expectAnswer(await app.http.patch('/kit/1').send({ kind: 'toy' }), 200, {
      id: 1,
      part: { name: 'Saw', type: 'toy' },
    });
  });
});
