import { RestResource } from 'restzilla';
import {
  ChildEntity,
  Column,
  Entity,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  OneToOne,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  type Relation,
  RelationId,
  TableInheritance,
  VersionColumn,
} from 'typeorm';
import { expect, it } from 'vitest';
import { describeShapes } from './shapes.js';

@Entity()
@RestResource({ bulk: true })
@TableInheritance({ column: { name: 'type', type: 'varchar' } })
class Person {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @VersionColumn() version!: number;
  @OneToMany(() => Badge, (badge) => badge.holder, { cascade: true }) badges!: Badge[];
}

@Entity()
@RestResource()
class Badge {
  @PrimaryColumn() code!: string;
  @VersionColumn() version!: number;
  @ManyToOne(() => Person, (person) => person.badges, { onDelete: 'CASCADE' }) holder!: Relation<Person>;
}

@Entity()
@RestResource()
class Field {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @ManyToOne(() => Teacher, (teacher) => teacher.fields, { onDelete: 'SET NULL' }) teacher!: Relation<Teacher>;
  @OneToMany(() => Student, (student) => student.major) students!: Student[];
}

@ChildEntity()
@RestResource()
class Employee extends Person {
  @Column() salary!: number;
}

class Office {
  @Column({ nullable: true }) room: string = 'hall';
  @Column({ nullable: true }) floor!: number;
}

@ChildEntity()
@RestResource()
class Teacher extends Employee {
  @Column(() => Office) office!: Office;
  @OneToMany(() => Field, (field) => field.teacher, { cascade: true }) fields!: Field[];
}

@ChildEntity()
@RestResource()
class Accountant extends Employee {
  @ManyToMany(() => Field) @JoinTable() audits!: Field[];
  @Column({ nullable: true }) deputyKey!: number;
  @OneToOne(() => Person) @JoinColumn({ name: 'deputyKey' }) deputy!: Promise<Person>;
  @RelationId((row: Accountant) => row.deputy) deputyRef!: number;
}

@ChildEntity()
@RestResource()
class Student extends Person {
  @ManyToOne(() => Field, (field) => field.students) major!: Relation<Field>;
  @RelationId((row: Student) => row.major) majorId!: number;
}

@Entity()
@RestResource()
@TableInheritance({ column: { name: 'kind', type: 'int' } })
abstract class Shape {
  @PrimaryGeneratedColumn('uuid') id!: string;
  @Column() kind!: number;
}

@ChildEntity(0)
@RestResource()
class Dot extends Shape {
  @Column({ default: 1 }) size!: number;
}

@ChildEntity(1)
@RestResource()
class Ring extends Shape {
  @Column({ default: 1 }) size!: number;
  @Column() hole!: number;
}

@Entity()
@RestResource()
class Article {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
}

@Entity()
@RestResource()
class Review extends Article {
  @Column() stars!: number;
}

describeShapes('an entity that extends another', { entities: [Article, Review] }, ({ echo, postExample }) => {
  it('has a table of its own', async () => {
    await postExample('/article');
    await postExample('/review');
    expect(await echo('/article/1')).toEqual({ id: 1, title: 'title' });
    expect(await echo('/review/1')).toEqual({ id: 1, title: 'title', stars: 1 });
  });
});

const entities = [Person, Badge, Field, Employee, Teacher, Accountant, Student, Shape, Dot, Ring];

describeShapes('single-table inheritance', { entities }, ({ send, echo, postExample }) => {
  it.each(['person', 'employee', 'teacher', 'accountant', 'student'])('serves a %s on each route', async (name) => {
    const { id, type } = await postExample(`/${name}`);
    expect(type.toLowerCase()).toBe(name);
    await echo(`/${name}/${id}`);
    expect(await echo(`/person/${id}`)).toMatchObject(await send(`GET /${name}/${id}`));
    expect(await send(`PUT /person/${id}`, { name: 'b', ...(/e[er]$|ant/.test(name) && { salary: 1 }) })).toMatchObject(
      {
        name: 'b',
        type,
      },
    );
    await send(`DELETE /person/${id}`);
  });

  it('lists a class with those below it', async () => {
    const types = ['Person', 'Employee', 'Teacher', 'Student'];
    await send(
      'POST /person',
      types.map((type) => ({ type, name: 'listed' })),
    );
    expect(await send('GET /employee?name=listed')).toMatchObject([{ type: 'Employee' }, { type: 'Teacher' }]);
  });

  it("writes a subclass's children once through the route of a class above it", async () => {
    const body = { type: 'Teacher', name: 'a', badges: [{ code: 'x' }], fields: [{ name: 'maths' }] };
    const { id, badges, fields } = await send('POST /person?include=badges,fields', body);
    expect([badges, fields]).toMatchObject([[{ code: 'x', version: 1 }], [{ name: 'maths' }]]);
    const changed = await send(`PATCH /employee/${id}?include=badges`, { badges: [{ code: 'y' }] });
    expect(changed).toMatchObject({ version: 2, badges: [{ code: 'y', version: 1 }] });
    expect(await send('GET /badge/x')).toMatchObject({ holder: null, version: 2 });
  });

  it("links through a subclass's relations", async () => {
    const field = (await postExample('/field')).id;
    const student = await send('POST /person', { type: 'Student', name: 'a', majorId: field });
    expect(student).toMatchObject({ major: { id: field }, majorId: field });
    const body = { type: 'Accountant', name: 'a', audits: [field], deputy: student.id };
    const accountant = await send('POST /person?include=audits', body);
    expect(accountant).toMatchObject({ audits: [{ id: field }], deputyRef: student.id });
    await echo(`/person/${accountant.id}?include=audits,deputy`);
    await echo(`/person/${student.id}?include=audits,fields,major`);
    await echo(`/field/${field}?include=students,teacher`);
    await send(`DELETE /person/${accountant.id}`);
  });

  it("keeps a subclass's embedded object to that subclass", async () => {
    expect((await send('POST /person', { type: 'Teacher', name: 'a' })).office).toEqual({ room: 'hall', floor: null });
    const { id, office } = await send('POST /person', { type: 'Student', name: 'a' });
    expect(office?.room ?? null).toBeNull();
    expect((await send(`PUT /person/${id}`, { name: 'a' })).version).toBe(1);
  });

  it('takes numbers for a discriminator that is a property', async () => {
    const dot = await postExample('/dot');
    const ring = await send('POST /shape', { kind: 1, hole: 2 });
    expect([dot, ring]).toMatchObject([
      { kind: 0, size: 1 },
      { kind: 1, size: 1, hole: 2 },
    ]);
    for (const { id } of [dot, ring]) await echo(`/shape/${id}`);
    expect(await send('GET /dot')).toEqual([dot]);
    expect(await send(`PATCH /shape/${dot.id}`, { size: 3 })).toMatchObject({ size: 3 });
  });
});
